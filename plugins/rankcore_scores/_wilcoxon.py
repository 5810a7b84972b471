"""Wilcoxon scores."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Wilcoxon(rc.Score):
    """The ranks themselves: optimal for logistic errors, and good for most.

    ``phi(u) = u - 1/2`` and ``J(u) = u``.

    References
    ----------
    Wilcoxon, F. (1945). Biometrics Bulletin 1, 80-83.
    """

    name = "wilcoxon"

    def phi(self, u: rc.Floats) -> rc.Floats:
        return u - 0.5

    def derivative(self, u: rc.Floats) -> rc.Floats:
        return np.ones_like(u)

    def mean(self) -> float:
        return 0.0

    def variance(self) -> float:
        return 1 / 12

    def is_monotone(self, dim: int = 1) -> bool:
        return True

    def J(self, u: rc.Floats, dim: int = 1) -> rc.Floats:
        return u

    def J_squared_integral(self, dim: int = 1) -> float:
        return 1 / 3


@rc.hookimpl
def rankcore_scores() -> list[type[rc.Score]]:
    return [Wilcoxon]
