"""The sample covariance matrix."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Covariance(rc.Scatter):
    """The sample covariance, always about the sample mean.

    ``sum (x_i - mean)(x_i - mean)' / (n - 1)``.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, Section 6.
    """

    name = "covariance"

    def fit(self, x: rc.Floats, center: rc.Floats | None) -> rc.ScatterResult:
        # Measured from a row, a constant column has a variance of exactly zero.
        shifted = x - x[0]
        mean = shifted.mean(axis=0)
        deviations = shifted - mean
        with np.errstate(over="ignore", invalid="ignore"):
            matrix = deviations.T @ deviations / (len(x) - 1)
        return rc.ScatterResult(center=x[0] + mean, matrix=matrix)

    def work(self, n: int, dim: int) -> float:
        return 10.0 * n * dim**2


@rc.hookimpl
def rankcore_scatters() -> list[type[rc.Scatter]]:
    return [Covariance]
