"""What numbers and labels have in common: their container, its names, and missing cells."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore._errors import DataError


def as_array(data: Any, argument: str) -> NDArray[Any]:
    """Convert a list, an array, or a pandas or polars object, leaving each cell's type as it is."""
    if isinstance(data, np.ma.MaskedArray) and np.ma.is_masked(data):
        cells = np.array(data.data, dtype=object)
        cells[np.ma.getmaskarray(data)] = None
        return cells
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
    return array


def column_names(data: Any, argument: str, array: NDArray[Any]) -> tuple[str, ...]:
    """Return the user's names for the columns, or else names made from the argument's."""
    if array.ndim == 2 and hasattr(data, "columns"):
        return tuple(map(str, data.columns))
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
    if getattr(getattr(dtype, "pyarrow_dtype", getattr(data, "type", None)), "ordered", False):
        array = data if dtype is None else sys.modules["pyarrow"].array(data)
        whole = array.combine_chunks() if hasattr(array, "combine_chunks") else array
        return list(whole.dictionary.to_pylist())
    return None
