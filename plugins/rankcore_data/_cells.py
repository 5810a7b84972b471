"""What numbers and labels have in common: their container, its names, and missing cells."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore import DataError


def as_array(data: Any, argument: str) -> NDArray[Any]:
    """Convert a list, an array, or a pandas, polars or Arrow object, leaving each cell's type as it is.

    A masked or null cell becomes NaN among floats, NaT among times, and else None.
    """
    if type(data) is not np.ndarray or data.dtype == object:
        data = _with_missing_cells(data, argument)
    try:
        array = np.asarray(data)
    except ValueError:
        raise DataError(f"The rows of {argument} have unequal lengths.") from None
    if array.dtype.kind in "US" and not isinstance(data, np.ndarray):
        array = np.array(data, dtype=object)  # NumPy would have turned the numbers into text.
    if array.ndim == 0:
        found = repr(data) if np.isscalar(data) or data is None else f"a {type(data).__name__}"
        raise DataError(f"{argument} must be a list, an array or a column of data, not {found}.")
    if array.size == 0:
        raise DataError(f"{argument} is empty.")
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def _with_missing_cells(data: Any, argument: str) -> Any:
    """Write out the missing cells that NumPy's own conversion would fill with other values."""
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        missing = {"f": np.nan, "m": "NaT", "M": "NaT"}.get(data.dtype.kind)
        cells = np.array(data.data, dtype=object if missing is None else None)
        cells[np.ma.getmaskarray(data)] = missing
        return cells
    if is_arrow_table(data) and data.num_columns:
        columns = [as_array(column, argument) for column in data.columns]
        if len({column.dtype for column in columns}) > 1:
            columns = [column.astype(object) for column in columns]
        return np.column_stack(columns)
    if hasattr(_arrow_type(data), "index_type"):  # It is a dictionary.
        return _arrow_array(data).dictionary_decode()
    holds_objects = isinstance(data, list | tuple) or _is_of_objects(data)
    if holds_objects and (short := _short_float_of(data)):
        return np.array(data, dtype=short)
    return data


def _is_of_objects(data: Any) -> bool:
    dtype = getattr(data, "dtype", None)
    return isinstance(dtype, np.dtype) and dtype.kind == "O" and data.ndim == 1


def _short_float_of(cells: Iterable[Any]) -> type | None:
    """Return the type of a list of 32-bit or 16-bit floats, which one NaN would turn into doubles."""
    first = next((cell for cell in cells if not _is_gap(cell)), None)
    if isinstance(first, list | tuple) and all(isinstance(row, list | tuple) for row in cells):
        is_table = len(set(map(len, cells))) == 1 and np.float32 in set(map(type, first))
        return _short_float_of([cell for row in cells for cell in row]) if is_table else None
    if not isinstance(first, np.float32 | np.float16):
        return None
    return type(first) if all(type(c) is type(first) or _is_gap(c) for c in cells) else None


def _is_gap(cell: object) -> bool:
    return cell is None or (isinstance(cell, float) and cell != cell)


def is_arrow_table(data: Any) -> bool:
    """Say whether data are an Arrow table or record batch, whose ``columns`` are not names."""
    return hasattr(data, "schema") and hasattr(data, "column_names")


def _arrow_type(data: Any) -> Any:
    """Return the type of an Arrow column, also one that pandas holds; None for any other."""
    if hasattr(data, "to_pylist"):
        return getattr(data, "type", None)
    return getattr(getattr(data, "dtype", None), "pyarrow_dtype", None)


def _arrow_array(data: Any) -> Any:
    array = data if hasattr(data, "to_pylist") else sys.modules["pyarrow"].array(data)
    return array.combine_chunks() if hasattr(array, "combine_chunks") else array


def column_names(data: Any, argument: str, array: NDArray[Any]) -> tuple[str, ...]:
    """Return the user's names for the columns, or else names made from the argument's."""
    if array.ndim == 2 and hasattr(data, "columns"):
        return tuple(map(str, data.column_names if is_arrow_table(data) else data.columns))
    if array.ndim == 2 and array.shape[1] > 1:
        return tuple(f"{argument}{j + 1}" for j in range(array.shape[1]))
    name = getattr(data, "name", None)
    return (argument if name is None or name == "" else str(name),)


def is_missing(cell: object) -> bool:
    """Say whether a cell is None, NaN, or one of pandas' missing values."""
    pandas = sys.modules.get("pandas")
    return cell is None or (pandas is not None and cell is pandas.NA) or bool(cell != cell)


def place(row: int) -> str:
    """Name a row both as a file's reader and as a programmer counts."""
    return f"row {row + 1} (index {row})"


def declared_order(data: Any) -> list[Any] | None:
    """Return the categories of an ordered categorical, a polars enum, or an ordered Arrow dictionary."""
    dtype = getattr(data, "dtype", None)
    categories = getattr(dtype, "categories", None)
    if hasattr(categories, "to_list"):
        return list(categories.to_list()) if getattr(dtype, "ordered", True) else None  # type: ignore[union-attr]
    if getattr(_arrow_type(data), "ordered", False):
        return list(_arrow_array(data).dictionary.drop_null().to_pylist())
    return None
