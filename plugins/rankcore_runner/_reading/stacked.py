"""A table with a column for each group, seen as one with a row for each observation."""

from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore.data import listing
from rankcore_runner._reading.columns import Column, as_decimals
from rankcore_runner._reading.table import Table


class Stacked(Table):
    """Some columns, one under another, with the name and the row that each value came from.

    Independent samples may have any lengths, so the blanks below the last value of each are no rows.

    Attributes
    ----------
    value, group, row : str
        The names of the three columns that stacking makes, which hide none of the file's others.
    variables : str
        The stacked columns, for a heading.
    """

    def __init__(self, table: Table, names: list[str], *, are_independent: bool) -> None:
        vars(self).update(vars(table))
        self._table, self._stacked = table, [table.find(name) or name for name in names]
        if len(set(self._stacked)) < max(len(names), 2):
            raise rc.OptionError(
                f"Two or more different columns are needed; found {', '.join(names)}."
            )
        self._parts = [table.column(name, "numbers") for name in self._stacked]
        _require_one_unit(self._stacked, self._parts)
        lengths = [
            _length(name, part.values) if are_independent else len(table.lines)
            for name, part in zip(self._stacked, self._parts, strict=True)
        ]
        self._origins = np.arange(len(names)).repeat(lengths)
        self._sources = np.concatenate([np.arange(length) for length in lengths])
        self.lines = table.lines[self._sources]
        others = set(table.columns).difference(self._stacked)
        made = [
            f"{name} (stacked)" if name in others else name for name in ("value", "column", "row")
        ]
        self.value, self.group, self.row = made
        self.variables = listing(self._stacked)
        self._name_the_columns(list(dict.fromkeys([*made, *table.columns])))

    def column(self, name: str, role: str = "either") -> Column:
        """Return one of the three that stacking makes, or another with its rows repeated."""
        if name == self.value:
            return self._values()
        if name == self.group:
            groups = pd.Categorical.from_codes(self._origins, pd.Index(self._stacked), ordered=True)
            return Column(pd.Series(groups, self.lines), [])
        if name == self.row:
            return Column(pd.Series(self._sources, self.lines), [])
        column = self._table.column(name, role)
        return column._replace(values=column.values.iloc[self._sources])

    def _values(self) -> Column:
        lengths = np.bincount(self._origins).tolist()
        parts = [
            part.values.iloc[:length] for part, length in zip(self._parts, lengths, strict=True)
        ]
        if len({part.dtype for part in parts}) > 1:
            parts = list(map(as_decimals, parts))
        return Column(pd.concat(parts), [note for part in self._parts for note in part.notes])

    def place_of(self, row: int) -> str:
        """Name the cell in the file."""
        return f"{self._table.place_of(self._sources[row])}, under {self._stacked[self._origins[row]]!r}"


def _require_one_unit(names: list[str], parts: list[Column]) -> None:
    units = {part.unit or "plain numbers": name for name, part in zip(names, parts, strict=True)}
    if len(units) > 1:
        found = listing(f"{name!r} is in {unit}" for unit, name in units.items())
        raise rc.DataError(f"The columns have a mix of units: {found}. Write them all one way.")


def _length(name: str, values: "pd.Series[Any]") -> int:
    filled = np.flatnonzero(values.notna())
    if not len(filled):
        raise rc.DataError(f"The column {name!r} has no values.")
    return int(filled[-1]) + 1
