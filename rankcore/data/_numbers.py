"""Columns of numbers."""

import decimal
import numbers
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from rankcore._arrays import Floats
from rankcore._errors import DataError
from rankcore.data._cells import as_array, column_names, is_missing, place

_EPSILON = float(np.finfo(float).eps)
_LARGEST_WHOLE = 2**53
_LARGEST = 1e300  # Leaves room to add and subtract.


@attrs.frozen(eq=False)
class Numbers:
    """One or more checked columns of numbers.

    Attributes
    ----------
    values : ndarray, shape (n,) or (n, k)
        A read-only copy in double precision; one column has shape (n,).
    names : tuple of str
        The name of each column.
    precision : float or ndarray of shape (k,)
        The relative round-off of the type that each column came in.
    """

    values: Floats
    names: tuple[str, ...]
    precision: float | Floats = _EPSILON

    def round_off(self) -> Floats:
        """Bound the error of each value as a stand-in for a decimal; whole numbers have none."""
        size = np.abs(self.values)
        is_whole = (size == np.rint(size)) & (size * self.precision < 1)
        return np.where(is_whole, 0.0, self.precision * size)


def read_numbers(data: Any, argument: str, *, wide: bool) -> Numbers:
    """Convert data to floats, with NaN for missing cells, and refuse what is not a number."""
    array = as_array(data, argument)
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] > 1 and not wide):
        wanted = "have a row for each observation" if wide else "be one column"
        raise DataError(f"{argument} must {wanted}; found shape {array.shape}.")
    names = column_names(data, argument, array)
    table = array.reshape(len(array), -1)
    if array.dtype.kind in "OUS":
        columns = zip(table.T, names, strict=True)
        values = np.column_stack([_from_cells(cells.tolist(), name) for cells, name in columns])
    elif array.dtype.kind in "biuf":
        values = np.array(table, dtype=float)
    else:
        raise DataError(f"{argument} must hold real numbers, not {array.dtype}.")
    # The extremes pass over NaN, and spare a copy of large data.
    size = max(np.fmax.reduce(values, axis=None), -np.fmin.reduce(values, axis=None))
    if size >= _LARGEST_WHOLE:
        _check_large(table, values, names)
    precision = _precision(data, array)
    if len(names) == 1:
        return Numbers(values[:, 0], names, float(precision[0]))
    return Numbers(values, names, precision)


def _check_large(cells: NDArray[Any], values: Floats, names: tuple[str, ...]) -> None:
    for row, column in np.argwhere(np.abs(values) > _LARGEST):
        raise DataError(
            f"{names[column]!r} has {values[row, column]} in {place(row)}. "
            f"Values must be finite, and within ±{_LARGEST:.0e}."
        )
    for row, column in (
        np.argwhere(np.abs(values) >= _LARGEST_WHOLE) if cells.dtype.kind in "iuO" else ()
    ):
        cell = cells[row, column]
        if isinstance(cell, numbers.Integral) and int(cell) != int(values[row, column]):
            raise DataError(
                f"{names[column]!r} has {cell} in {place(row)}, which has too many digits "
                "for a float. Subtract a constant first."
            )


def _precision(data: Any, array: NDArray[Any]) -> Floats:
    """Allow one operation's error in a double; in a shorter float, only that of storing it."""
    types = data.dtypes if hasattr(data, "columns") else [getattr(data, "dtype", array.dtype)]
    if data is array and array.dtype == float:
        return np.full(array.size // len(array), _EPSILON)
    shorter = {"float32": 2.0**-24, "float16": 2.0**-11}
    return np.array([shorter.get(str(kind).lower(), _EPSILON) for kind in types])


def _from_cells(cells: list[Any], name: str) -> Floats:
    values = np.full(len(cells), np.nan)
    others = []
    for row, cell in enumerate(cells):
        if isinstance(cell, numbers.Real | decimal.Decimal | np.bool_):
            values[row] = np.inf if isinstance(cell, int) and abs(cell) > _LARGEST else cell
        elif not np.isscalar(cell) and hasattr(cell, "__len__"):
            raise DataError(f"{name!r} has a {type(cell).__name__} in {place(row)}, not a number.")
        elif not is_missing(cell):
            others.append(row)
    if others:
        # One word makes a whole column of a file text; that word is the cell to show.
        row = next((row for row in others if not _spells_a_number(cells[row])), others[0])
        kind = "the text " if isinstance(cells[row], str) else ""
        raise DataError(f"{name!r} has {kind}{cells[row]!r} in {place(row)}; it must hold numbers.")
    return values


def _spells_a_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError):
        return False
    return True
