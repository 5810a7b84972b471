"""The result of a scatter estimate."""

from typing import Any

import attrs
import numpy as np

from rankcore._arrays import Floats
from rankcore._errors import DataError
from rankcore._results.base import Result
from rankcore._results.summary import Summary

_SINGULAR = 1e-14


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class ScatterResult(Result):
    """The result of `rankcore.estimate_scatter`. It also has the attributes of `Result`.

    Attributes
    ----------
    center : ndarray, shape (k,)
    matrix : ndarray, shape (k, k)
    names : tuple of str
        The names of the columns.
    scatter : str
        The spec string of the scatter.
    """

    center: Floats
    matrix: Floats
    names: tuple[str, ...] = ()
    scatter: str = ""

    def inverse_root(self) -> Floats:
        """Return ``W`` with ``W' matrix W = I``, so that ``x @ W`` is standardised.

        The units of the columns do not affect its accuracy.

        Raises
        ------
        DataError
            If the matrix is singular to working precision.
        """
        variances = np.diag(self.matrix)
        if np.isfinite(self.matrix).all() and (variances > 0).all():
            scales = np.sqrt(variances)
            values, vectors = np.linalg.eigh(self.matrix / scales / scales[:, None])
            if values[0] > _SINGULAR * values[-1]:
                return np.asarray((vectors / np.sqrt(values)) @ vectors.T / scales[:, None])
        raise DataError(
            "The scatter matrix is singular to working precision: the columns are nearly "
            "collinear, or some values (or the centre) are so extreme that they hide the rest."
        )

    def summary(self) -> Summary:
        """Return what the result shows when it is printed."""
        names = self.names or tuple(f"x{j + 1}" for j in range(len(self.center)))
        table: list[list[Any]] = [["", "center", *names]]
        table += ([n, c, *row] for n, c, row in zip(names, self.center, self.matrix, strict=True))
        return self.summarize(f"{self.scatter} scatter", [], table)

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON."""
        keys = ("scatter", "names", "center", "matrix")
        return self.record("scatter", **{key: getattr(self, key) for key in keys})
