"""A matrix that is known, as a scatter."""

from typing import Any, Self

import attrs
import numpy as np

import rankcore as rc


def _as_matrix(value: Any) -> tuple[tuple[float, ...], ...]:
    try:
        matrix = np.array(value, dtype=float, ndmin=2)
        is_valid = matrix.shape == (len(matrix),) * 2 and np.allclose(matrix, matrix.T, atol=0)
        if is_valid:
            rc.ScatterResult(center=matrix[0], matrix=matrix).inverse_root()
    except (TypeError, ValueError, rc.DataError):
        is_valid = False
    if not is_valid:
        raise rc.OptionError("A known scatter must be a symmetric, positive definite matrix.")
    return tuple(map(tuple, matrix.tolist()))


@attrs.frozen
class Known(rc.Scatter):
    """A scatter matrix from outside the data. The centre is the given one, or else the sample mean.

    Wherever a scatter is wanted, the matrix alone will do.

    Parameters
    ----------
    matrix : array_like, shape (k, k)
        In the order of the columns. For a test, only its shape counts.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, Section 1.
    """

    name = "known"
    sign_invariant = True
    affine_equivariant = False
    needs_full_rank = False
    matrix: tuple[tuple[float, ...], ...] = attrs.field(converter=_as_matrix)

    @classmethod
    def adapt(cls, candidate: object) -> Self | None:
        is_matrix = isinstance(candidate, list | tuple) or getattr(candidate, "ndim", 0) == 2
        return cls(candidate) if is_matrix else None

    def fit(self, x: rc.Floats, center: rc.Floats | None) -> rc.ScatterResult:
        if len(self.matrix) != x.shape[1]:
            raise rc.OptionError(
                f"The known scatter is for {len(self.matrix)} column(s), but the data have {x.shape[1]}."
            )
        center = x.mean(axis=0) if center is None else center
        return rc.ScatterResult(center=center, matrix=np.array(self.matrix))


@rc.hookimpl(trylast=True)
def rankcore_scatters() -> list[type[rc.Scatter]]:
    return [Known]
