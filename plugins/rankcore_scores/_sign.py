"""Sign scores."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Sign(rc.Score):
    """Above or below the middle: the sign test and Mood's median test, optimal for Laplace errors.

    ``phi(u) = sign(u - 1/2)`` and ``J(u) = 1``.

    References
    ----------
    Mood, A. M. (1950). Introduction to the Theory of Statistics. McGraw-Hill.
    """

    name = "sign"

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.sign(u - 0.5)

    def derivative(self, u: rc.Floats) -> rc.Floats:
        return np.zeros_like(u)

    def mean(self) -> float:
        return 0.0

    def variance(self) -> float:
        return 1.0

    def is_monotone(self, dim: int = 1) -> bool:
        return True

    def J(self, u: rc.Floats, dim: int = 1) -> rc.Floats:
        return np.ones_like(u)

    def J_squared_integral(self, dim: int = 1) -> float:
        return 1.0


@rc.hookimpl
def rankcore_scores() -> list[type[rc.Score]]:
    return [Sign]
