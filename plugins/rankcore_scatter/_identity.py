"""The identity matrix as a scatter."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Identity(rc.Scatter):
    """No standardisation, for spherical data whose columns share one unit.

    The matrix is ``I``; the centre is the given one, or else the sample mean.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, (1.5).
    """

    name = "identity"
    sign_invariant = True
    affine_equivariant = False
    needs_full_rank = False

    def fit(self, x: rc.Floats, center: rc.Floats | None) -> rc.ScatterResult:
        center = x.mean(axis=0) if center is None else center
        return rc.ScatterResult(center=center, matrix=np.eye(x.shape[1]))


@rc.hookimpl
def rankcore_scatters() -> list[type[rc.Scatter]]:
    return [Identity]
