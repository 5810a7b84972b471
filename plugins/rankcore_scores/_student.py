"""Student scores."""

import attrs
import numpy as np

import rankcore as rc
from rankcore_scores._densities.closed_form import beta_pair


@attrs.frozen
class Student(rc.Score):
    """Optimal for Student errors. They fall back toward zero, so outliers count for little.

    ``J(u, k) = (k + df) T / (df + T²)``, where ``T² / k`` is the quantile of the F distribution
    with ``k`` and ``df`` degrees of freedom. ``phi`` is the odd extension of ``J(., 1)`` about 1/2.

    Parameters
    ----------
    df : float
        The degrees of freedom.

    References
    ----------
    Hallin, M. and Paindaveine, D. (2002). Annals of Statistics 30, 1103-1133, Section 3.3.
    """

    name = "student"
    df: float = attrs.field(default=3, validator=rc.between(0))

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.asarray(np.sign(u - 0.5) * self.J(np.abs(2 * u - 1)))

    def mean(self) -> float:
        return 0.0

    def variance(self) -> float:
        return self.J_squared_integral(1)

    def is_monotone(self, dim: int = 1) -> bool:
        return False

    def J(self, u: rc.Floats, dim: int = 1) -> rc.Floats:
        # In terms of B = T² / (df + T²), which cannot overflow.
        share, rest = beta_pair(dim / 2, self.df / 2, u)
        return np.asarray((dim + self.df) * np.sqrt(share * rest / self.df))

    def J_squared_integral(self, dim: int = 1) -> float:
        return dim * (dim + self.df) / (dim + self.df + 2)


@rc.hookimpl
def rankcore_scores() -> list[type[rc.Score]]:
    return [Student]
