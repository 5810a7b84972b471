"""The matrix of second moments."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Moments(rc.Scatter):
    """Second moments about the given centre, or else about the sample mean.

    ``sum (x_i - center)(x_i - center)' / n``.

    References
    ----------
    Hallin, M. and Paindaveine, D. (2002). Annals of Statistics 30, 1103-1133, Section 1.
    """

    name = "moments"
    sign_invariant = True

    def fit(self, x: rc.Floats, center: rc.Floats | None) -> rc.ScatterResult:
        center = x.mean(axis=0) if center is None else center
        deviations = x - center
        with np.errstate(over="ignore", invalid="ignore"):
            matrix = deviations.T @ deviations / len(x)
        return rc.ScatterResult(center=center, matrix=matrix)


@rc.hookimpl
def rankcore_scatters() -> list[type[rc.Scatter]]:
    return [Moments]
