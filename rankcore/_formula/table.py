"""The columns that a formula uses, checked and in a form that formulaic takes."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from rankcore._data.cells import as_array, is_missing
from rankcore._data.columns import check_columns
from rankcore._errors import DataError

_LOOKS_NUMERIC = re.compile(r"\s*[<>]?=?\s*[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?\s*%?\s*")


def columns_of(data: Any) -> list[str]:
    """Return the names of the columns of a data frame or a mapping."""
    if not (isinstance(data, Mapping) or hasattr(data, "columns")):
        raise DataError(f"A formula needs a data frame or a dict, not a {type(data).__name__}.")
    return [name for name in getattr(data, "columns", data) if isinstance(name, str)]


def checked_table(
    data: Any, names: Collection[str], categorical: Collection[str], nan_policy: str
) -> tuple[pd.DataFrame, tuple[int, ...]]:
    """Return the complete rows of some columns, indexed by their places, and the rows left out."""
    labels = {name: data[name] for name in names if name in categorical or _is_text(data[name])}
    numbers = {name: data[name] for name in names if name not in labels}
    checked = check_columns(numbers, labels, nan_policy=nan_policy)
    columns: dict[str, Any] = {name: column.values for name, column in checked.numbers.items()}
    for name, column in checked.labels.items():
        present = column.arrange()
        columns[name] = pd.Categorical.from_codes(present.codes, pd.Index(present.levels))
    table = pd.DataFrame(columns, copy=False)
    if checked.omitted:
        table.index = pd.Index(
            np.delete(np.arange(len(table) + len(checked.omitted)), checked.omitted)
        )
    return table, checked.omitted


def _is_text(column: Any) -> bool:
    """Tell labels from numbers. A stray word among numbers must not make each number a category."""
    if hasattr(getattr(column, "dtype", None), "categories"):
        return True
    array = as_array(column, "A column")
    if array.dtype.kind not in "OUS":
        return False
    cells = [
        cell
        for cell in array.ravel()[:: max(1, array.size // 1000)].tolist()
        if not is_missing(cell)
    ]
    return 2 * sum(not _LOOKS_NUMERIC.fullmatch(str(cell)) for cell in cells) > len(cells)
