"""Savage's scores."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Savage(rc.Score):
    """Exponential scores, which weigh the largest values most: optimal for proportional hazards.

    ``phi(u) = -log(1 - u)``. ``expected(savage)`` has the scores of the log-rank test with no censoring.

    References
    ----------
    Savage, I. R. (1956). Annals of Mathematical Statistics 27, 590-615.
    """

    name = "savage"

    def phi(self, u: rc.Floats) -> rc.Floats:
        return -np.log1p(-u)

    def derivative(self, u: rc.Floats) -> rc.Floats:
        return 1 / (1 - u)

    def mean(self) -> float:
        return 1.0

    def variance(self) -> float:
        return 1.0

    def J(self, u: rc.Floats, dim: int = 1) -> rc.Floats:
        return np.arctanh(u)


@rc.hookimpl(trylast=True)
def rankcore_scores() -> list[type[rc.Score]]:
    return [Savage]
