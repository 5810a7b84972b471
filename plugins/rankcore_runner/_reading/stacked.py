"""A table with a column for each group, seen as one with a row for each observation."""

from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.columns import Column
from rankcore_runner._reading.table import Table

VALUE, GROUP, ROW = "value", "column", "row"


class Stacked(Table):
    """Some columns, one under another, with the name and the row that each value came from.

    Independent samples may have any lengths, so the blanks below the last value of each are no rows.
    """

    def __init__(self, table: Table, names: list[str], *, are_independent: bool) -> None:
        vars(self).update(vars(table))
        self._table, self._stacked = table, [table.find(name) or name for name in names]
        if len(set(self._stacked)) < max(len(names), 2):
            raise rc.OptionError(
                f"Two or more different columns are needed; found {', '.join(names)}."
            )
        self._parts = [table.column(name, "numbers") for name in self._stacked]
        lengths = [
            _length(name, part.values) if are_independent else len(table.lines)
            for name, part in zip(self._stacked, self._parts, strict=True)
        ]
        self._origins = np.arange(len(names)).repeat(lengths)
        self._sources = np.concatenate([np.arange(length) for length in lengths])
        self.lines = table.lines[self._sources]
        self._name_the_columns(list(dict.fromkeys([VALUE, GROUP, ROW, *table.columns])))

    def column(self, name: str, role: str = "either") -> Column:
        """Return one of the three that stacking makes, or another with its rows repeated."""
        if name == VALUE:
            return self._values()
        if name == GROUP:
            groups = pd.Categorical.from_codes(self._origins, pd.Index(self._stacked), ordered=True)
            return Column(pd.Series(groups, self.lines), [])
        if name == ROW:
            return Column(pd.Series(self._sources, self.lines), [])
        values, notes = self._table.column(name, role)
        return Column(values.iloc[self._sources], notes)

    def _values(self) -> Column:
        lengths = np.bincount(self._origins).tolist()
        parts = [
            part.values.iloc[:length] for part, length in zip(self._parts, lengths, strict=True)
        ]
        return Column(pd.concat(parts), [note for part in self._parts for note in part.notes])

    def place_of(self, row: int) -> str:
        """Name the cell in the file."""
        return f"{self._table.place_of(self._sources[row])}, under {self._stacked[self._origins[row]]!r}"


def _length(name: str, values: "pd.Series[Any]") -> int:
    filled = np.flatnonzero(values.notna())
    if not len(filled):
        raise rc.DataError(f"The column {name!r} has no values.")
    return int(filled[-1]) + 1
