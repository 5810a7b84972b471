"""Normal scores."""

import attrs
import numpy as np

import rankcore as rc
from rankcore_scores._densities.closed_form import NormalDensity


@attrs.frozen
class Normal(rc.Score):
    """Van der Waerden's scores: optimal for normal errors.

    ``phi(u)`` is the standard normal quantile, and ``J(u, dim)`` the quantile of the chi
    distribution with ``dim`` degrees of freedom.

    References
    ----------
    Hallin, M. and Paindaveine, D. (2002). Annals of Statistics 30, 1103-1133, formula (7).
    """

    name = "normal"

    def phi(self, u: rc.Floats) -> rc.Floats:
        return NormalDensity().quantile(u)

    def derivative(self, u: rc.Floats) -> rc.Floats:
        return np.asarray(np.sqrt(2 * np.pi) * np.exp(self.phi(u) ** 2 / 2))

    def mean(self) -> float:
        return 0.0

    def variance(self) -> float:
        return 1.0

    def is_monotone(self, dim: int = 1) -> bool:
        return True

    def J(self, u: rc.Floats, dim: int = 1) -> rc.Floats:
        return NormalDensity().radial_quantile(u, dim)

    def J_squared_integral(self, dim: int = 1) -> float:
        return float(dim)


@rc.hookimpl
def rankcore_scores() -> list[type[rc.Score]]:
    return [Normal]
