"""Klotz's scale score."""

import attrs
import numpy as np
import scipy

import rankcore as rc


@attrs.frozen
class Klotz(rc.Score):
    """The best scale score for normal data. It compares spreads, and assumes equal centres.

    ``phi(u)`` is the square of the standard normal quantile.

    References
    ----------
    Klotz, J. (1962). Annals of Mathematical Statistics 33, 498-512.
    """

    name = "klotz"

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.asarray(np.square(scipy.special.ndtri(u)))

    def mean(self) -> float:
        return 1.0

    def variance(self) -> float:
        return 2.0


@rc.hookimpl(trylast=True)
def rankcore_scores() -> list[type[rc.Score]]:
    return [Klotz]
