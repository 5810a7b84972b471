"""The columns that a formula uses, checked and in a form that formulaic takes."""

import datetime
import re
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from rankcore import DataError, check_columns
from rankcore.data import Columns, as_array
from rankcore_designs._formula.dates import as_days, is_date

Kind = Literal["numbers", "labels", "dates", "durations", "ranked"]

_LOOKS_NUMERIC = re.compile(r"\s*+[<>]?=?\s*+[-+]?(\d++[.,]?\d*+|\.\d++)([eE][-+]?\d+)?\s*+%?\s*")


class NamedColumns:
    """The columns of a data frame or a mapping, by their names as text."""

    def __init__(self, data: Any) -> None:
        if not (isinstance(data, Mapping) or hasattr(data, "columns")):
            raise DataError(f"A formula needs a data frame or a dict, not a {type(data).__name__}.")
        self._data = data
        self.keys: dict[str, list[Any]] = {}
        for key in getattr(
            data, "column_names" if hasattr(data, "num_columns") else "columns", data
        ):
            self.keys.setdefault(str(key), []).append(key)

    def __getitem__(self, name: str) -> Any:
        if name not in self.keys:
            raise DataError(f"The new data have no column {name!r}.")
        if len(self.keys[name]) > 1:
            raise DataError(f"The data have more than one column named {name!r}.")
        return self._data[self.keys[name][0]]


def kind_of(column: Any, name: str, *, is_main_effect: bool) -> Kind:
    """Go by most of the cells: a stray word among numbers must not make each number a category."""
    array = as_array(column, repr(name))
    if hasattr(getattr(column, "dtype", None), "categories"):
        return "dates" if all(map(is_date, _distinct(array, name)[1])) else "labels"
    if array.dtype.kind == "M":
        return "dates"
    if array.dtype.kind == "m":
        return "durations"
    if array.dtype.kind not in "OUS":
        return "labels" if array.dtype == bool and is_main_effect else "numbers"
    codes, distinct = _distinct(array, name)
    counts = np.bincount(codes[codes >= 0], minlength=len(distinct))
    if 2 * counts @ [is_date(cell) for cell in distinct] > counts.sum():
        return "dates"
    if any(isinstance(cell, datetime.timedelta) for cell in distinct):
        return "durations"
    words = counts @ [not _LOOKS_NUMERIC.fullmatch(str(cell)) for cell in distinct]
    return "labels" if 2 * words > counts.sum() else "numbers"


def checked_table(
    data: NamedColumns, kinds: Mapping[str, Kind], nan_policy: str
) -> tuple[pd.DataFrame, Columns]:
    """Return the complete rows of some columns, indexed by their places, and the columns as checked."""
    labels = {name: data[name] for name, kind in kinds.items() if kind == "labels"}
    numbers = {
        name: _days(data[name], name) if kind == "dates" else data[name]
        for name, kind in kinds.items()
        if kind != "labels"
    }
    ranked = [name for name, kind in kinds.items() if kind in ("durations", "ranked")]
    checked = check_columns(numbers, labels, nan_policy=nan_policy, ranked=ranked)
    columns: dict[str, Any] = {name: c.as_decimals() for name, c in checked.numbers.items()}
    for name, column in checked.labels.items():
        present = column.arrange()
        columns[name] = pd.Categorical.from_codes(present.codes, pd.Index(present.levels))
    table = pd.DataFrame(columns, copy=False)
    if checked.omitted:
        table.index = pd.Index(
            np.delete(np.arange(len(table) + len(checked.omitted)), checked.omitted)
        )
    return table, checked


def _distinct(array: Any, name: str) -> tuple[Any, list[Any]]:
    try:
        codes, distinct = pd.factorize(array.ravel())
    except TypeError:
        raise DataError(f"{name!r} must hold one number or label in each row.") from None
    return codes, list(distinct)


def _days(column: Any, name: str) -> Any:
    array = as_array(column, repr(name))
    if array.dtype.kind == "M":
        return (array - np.datetime64("1970-01-01")) / np.timedelta64(1, "D")
    codes, distinct = _distinct(array, name)
    return np.append(as_days(distinct, name), np.nan)[codes]
