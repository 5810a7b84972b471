"""Finding columns that are linear functions of others."""

import contextlib

import numpy as np

from rankcore import DataError, Floats
from rankcore.data import listing

_TOLERANCE = 1e-7
_SAMPLE = 200


def require_full_rank(x: Floats, names: tuple[str, ...]) -> None:
    """Refuse a cloud of points that lies in a hyperplane, naming the columns at fault.

    Neither the units of the columns nor gross outliers affect the verdict.

    Parameters
    ----------
    x : ndarray, shape (n, k)
    names : tuple of str
        The names of the columns.

    Raises
    ------
    DataError
        If there are no more rows than columns, or a column is a linear function of the others
        to within a relative 1e-7.
    """
    n, k = x.shape
    if n <= k:
        raise DataError(
            f"There must be more rows than columns; found {n} row(s) and {k} column(s). "
            "Each row is one observation. To test the columns one by one, use 'each-column'."
        )
    if n > 4 * _SAMPLE * k:
        with contextlib.suppress(DataError):  # If some rows have full rank, so have all.
            return require_full_rank(x[:: n // (_SAMPLE * k)], names)
    columns = np.ones((k + 1, n))
    for name, values, column in zip(names, x.T, columns[1:], strict=True):
        np.subtract(values, np.median(values), out=column)
        sizes = np.abs(column[column != 0])
        if not sizes.size:
            raise DataError(f"All values of {name!r} are equal, so the columns are collinear.")
        column /= np.median(sizes)
    columns /= np.abs(columns).max(axis=0)
    triangle = np.asarray(np.linalg.qr(columns.T, mode="r"))
    unexplained = np.abs(np.diag(triangle)) / np.linalg.norm(triangle, axis=0)
    for j in np.flatnonzero(unexplained < _TOLERANCE):
        weights = np.abs(np.linalg.solve(triangle[:j, :j], triangle[:j, j]))[1:]
        others = [repr(names[i]) for i in np.flatnonzero(weights > 1e-6 * weights.max(initial=0))]
        raise DataError(
            f"The columns are collinear: {names[j - 1]!r} is a linear function of "
            f"{listing(others)}. Leave one of them out."
        )
