"""Columns of numbers."""

import decimal
import numbers
import re
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from rankcore import DataError, Floats
from rankcore.data import read_only
from rankcore_data._cells import as_array, column_names, is_arrow_table, is_missing, place
from rankcore_data._scales import Scale, read_ordered

_EPSILON = float(np.finfo(float).eps)
_LARGEST_WHOLE = 2**53
_PLAIN = Scale()
_SHORT_FLOATS = {"float32": 2.0**-24, "float16": 2.0**-11}
_FIRST_LOOK = 8  # Rows, which rule out most columns that are not decimals.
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
    scale : Scale
        Of several columns, that of the first that holds ratings, or else the one that all share.
    """

    values: Floats
    names: tuple[str, ...]
    precision: float | Floats = _EPSILON
    scale: Scale = _PLAIN

    def round_off(self) -> Floats:
        """Bound the error of each value as a stand-in for a decimal; whole numbers have none."""
        size = np.abs(self.values)
        is_whole = (size == np.rint(size)) & (size * self.precision < 1)
        return np.where(is_whole | np.isinf(size), 0.0, self.precision * size)

    def take(self, rows: Any) -> "Numbers":
        """Return some rows, chosen by their indices or by a mask, with their precision and scale."""
        return Numbers(read_only(self.values[rows]), self.names, self.precision, self.scale)

    def column(self, place: int) -> "Numbers":
        """Return one of several columns, with its own name and precision."""
        matrix: Any = self.values
        if isinstance(matrix, np.ndarray):
            values = np.array(matrix[:, place], dtype=float)
        else:  # A design may keep a sparse matrix, stored by columns.
            values, stored = np.zeros(matrix.shape[0]), slice(*matrix.indptr[place : place + 2])
            values[matrix.indices[stored]] = matrix.data[stored]
        precision = (
            self.precision[place] if isinstance(self.precision, np.ndarray) else self.precision
        )
        return Numbers(read_only(values), (self.names[place],), float(precision), self.scale)

    def as_decimals(self) -> Floats:
        """Return the values, with each column of short floats as the decimals that it stands for.

        A 32-bit 0.1 is 0.10000000149 as a double. If every value of such a column is a decimal of at
        most six digits, this gives those decimals, so that residuals from a fit keep their ties.
        """
        precisions = np.broadcast_to(self.precision, len(self.names))
        if precisions.max() <= _EPSILON:
            return self.values
        columns = np.array(self.values, dtype=float).reshape(len(self.values), -1)
        places = np.flatnonzero(precisions > _EPSILON)
        for rows in (slice(_FIRST_LOOK), slice(None)):
            rounded, is_close = _decimals(columns[rows, places], precisions[places])
            places = places[is_close]
        columns[:, places] = rounded[:, is_close]
        return read_only(columns.reshape(self.values.shape))


def _decimals(columns: Floats, precisions: Floats) -> tuple[Floats, Any]:
    """Round to the digits that each column's type always keeps.

    Also return, for each column, whether no value moved by more than the error of storing it.
    """
    is_fraction = np.isfinite(columns) & (columns != np.rint(columns))
    fractions, precision = (
        columns[is_fraction],
        np.broadcast_to(precisions, columns.shape)[is_fraction],
    )
    digits = np.floor(-np.log10(2 * precision))
    powers = 10 ** (digits - 1 - np.floor(np.log10(np.abs(fractions))))
    rounded, is_far = columns.copy(), np.zeros(columns.shape, dtype=bool)
    rounded[is_fraction] = np.rint(fractions * powers) / powers
    is_far[is_fraction] = np.abs(rounded[is_fraction] - fractions) > precision * np.abs(fractions)
    return rounded, ~is_far.any(axis=0)


def read_numbers(data: Any, argument: str, *, wide: bool, ranked: bool = False) -> Numbers:
    """Convert data to floats, with NaN for missing cells, and refuse what is not a number.

    With `ranked`, an order is enough: it also takes infinity, ratings, durations and dates.
    """
    if type(data) is np.ndarray and data.dtype == float and data.ndim == 1 and len(data):
        values = data.copy()  # The commonest input needs one look.
        if np.maximum.reduce(values) < _LARGEST_WHOLE > -np.minimum.reduce(values):
            return Numbers(values, (argument,))
    if wide and _has_other_columns(data):
        return _column_by_column(data, ranked=ranked)
    array = as_array(data, argument)
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] > 1 and not wide):
        wanted = "have a row for each observation" if wide else "be one column"
        raise DataError(f"{argument} must {wanted}; found shape {array.shape}.")
    names = column_names(data, argument, array)
    table, scale = array.reshape(len(array), -1), _PLAIN
    if ranked and (found := read_ordered(_only_column(data), array.reshape(-1), names[0])):
        table, scale = found[0].reshape(table.shape), found[1]
    if table.dtype.kind in "OUS":
        columns = zip(table.T, names, strict=True)
        values = np.column_stack([_from_cells(cells.tolist(), name) for cells, name in columns])
    elif table.dtype.kind in "biuf":
        values = np.array(table, dtype=float)
    else:
        raise DataError(f"{argument} must hold real numbers, not {array.dtype}.")
    # The extremes pass over NaN, and spare a copy of large data.
    size = max(np.fmax.reduce(values, axis=None), -np.fmin.reduce(values, axis=None))
    if size >= _LARGEST_WHOLE:
        _check_large(table, values, names, may_be_infinite=ranked)
    precision = _precision(data, array)
    if len(names) == 1:
        return Numbers(values[:, 0], names, float(precision[0]), scale)
    return Numbers(values, names, precision, scale)


def _only_column(data: Any) -> Any:
    if is_arrow_table(data):
        return data.column(0) if data.num_columns == 1 else data
    is_frame = hasattr(data, "dtypes") and hasattr(data, "columns")
    return data[data.columns[0]] if is_frame and len(data.columns) == 1 else data


def _has_other_columns(data: Any) -> bool:
    """Say whether a table has several columns, some of which may not be plain numbers."""
    if is_arrow_table(data):
        return bool(data.num_columns > 1)
    if not (hasattr(data, "dtypes") and len(getattr(data, "columns", ())) > 1):
        return False
    return not all(re.match("u?int|float|double|bool", str(t).lower()) for t in set(data.dtypes))


def _column_by_column(table: Any, *, ranked: bool) -> Numbers:
    if is_arrow_table(table):
        names, series = table.column_names, table.columns
    elif hasattr(table, "get_columns"):
        names, series = table.columns, table.get_columns()
    else:
        names, series = table.columns, [column for _, column in table.items()]
    columns = [
        read_numbers(column, str(name), wide=False, ranked=ranked)
        for name, column in zip(names, series, strict=True)
    ]
    scales = list(dict.fromkeys(column.scale for column in columns))
    shared = scales[0] if len(scales) == 1 else _PLAIN
    return Numbers(
        np.column_stack([column.values for column in columns]),
        tuple(map(str, names)),
        np.array([column.precision for column in columns]),
        next((scale for scale in scales if scale.categories is not None), shared),
    )


def _check_large(
    cells: NDArray[Any], values: Floats, names: tuple[str, ...], *, may_be_infinite: bool
) -> None:
    is_large = np.abs(values) > _LARGEST
    is_allowed = np.isinf(values) & may_be_infinite
    if (is_large & ~is_allowed).any():
        row, column = np.argwhere(is_large & ~is_allowed)[0]
        raise DataError(
            f"{names[column]!r} has {values[row, column]} in {place(row)}. "
            f"Values must be {'' if may_be_infinite else 'finite, and '}within ±{_LARGEST:.0e}."
        )
    for row, column in (
        np.argwhere(np.abs(values) >= _LARGEST_WHOLE) if cells.dtype.kind in "iuO" else ()
    ):
        cell = cells[row, column]
        if isinstance(cell, numbers.Integral) and int(cell) != float(values[row, column]):
            raise DataError(
                f"{names[column]!r} has {cell} in {place(row)}, which has too many digits "
                "for a float. Subtract a constant first."
            )


def _precision(data: Any, array: NDArray[Any]) -> Floats:
    """Allow one operation's error in a double; in a shorter float, only that of storing it."""
    width = array.size // len(array)
    if width == 1 and array.ndim == 2 and (column := _only_column(data)) is not data:
        data, array = column, as_array(column, "The column")
    if width > 1 and hasattr(data, "dtypes"):  # The columns of a frame may differ.
        return np.array([_precision_of_type(dtype) for dtype in data.dtypes])
    declared = _precision_of_type(getattr(data, "dtype", None))
    return np.full(width, max(declared, _precision_of_type(array.dtype)))


def _precision_of_type(dtype: Any) -> float:
    """Pandas's sparse, nullable and Arrow-backed types say what they store."""
    stored = getattr(dtype, "subtype", None) or getattr(dtype, "numpy_dtype", dtype)
    return _SHORT_FLOATS.get(str(stored).lower(), _EPSILON)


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
