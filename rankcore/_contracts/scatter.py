"""The contract of a scatter estimator."""

import abc
from typing import ClassVar

from rankcore._arrays import Floats
from rankcore._component import Component
from rankcore._results.scatter import ScatterResult


class Scatter(Component):
    """An estimator of the shape of a cloud of points.

    Attributes
    ----------
    sign_invariant : bool
        True only if reflecting rows through a given centre cannot change the matrix. A sign-flip
        test then fits it once; otherwise the test fits it again for each flip.
    affine_equivariant : bool
        False for one that follows only rotations of the data.
    needs_full_rank : bool
        Whether `rankcore.estimate_scatter` refuses collinear columns and too few rows for it.
    """

    __slots__ = ()

    kind = "scatter"
    sign_invariant: ClassVar[bool] = False
    affine_equivariant: ClassVar[bool] = True
    needs_full_rank: ClassVar[bool] = True

    @abc.abstractmethod
    def fit(self, x: Floats, center: Floats | None) -> ScatterResult:
        """Estimate the scatter, or raise `rankcore.DataError` where it does not exist.

        Parameters
        ----------
        x : ndarray, shape (n, k)
            Finite data.
        center : ndarray of shape (k,), or None
            The centre, if it is known. A scatter that is always about its own centre ignores it.
        """

    def work(self, n: int, dim: int) -> float:
        """Estimate the cost of one fit, in additions of two floats, for the ``auto`` rule."""
        return 1e7 + 100.0 * n * dim**2
