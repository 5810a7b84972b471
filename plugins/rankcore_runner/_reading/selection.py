"""The part of a table that one analysis sees."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rankcore_runner._reading import hints
from rankcore_runner._reading.table import Table


class Selection:
    """Some rows of a table, with its columns named as an analysis spells them; for ``from_table``."""

    def __init__(self, table: Table, roles: Mapping[str, str], rows: Any = None) -> None:
        self._table, self._roles, self._rows = table, roles, rows
        self.notes: list[str] = []
        self._causes: list[str] = []
        self._has_blank_labels = self._has_text = self.is_censored = False
        self._may_be_censored = table.source.rank_lowest or table.source.rank_highest
        asked = {
            found: name
            for name in sorted(roles, key=lambda s: s == table.find(s))
            if (found := table.find(name))
        }
        self._actual = {name: found for found, name in asked.items()}
        self._asked = asked

    @property
    def columns(self) -> list[str]:
        """The names of all the columns."""
        return (
            [self._asked.get(name, name) for name in self._table.columns]
            if self._asked.keys() != self._actual.keys()
            else self._table.columns
        )

    def __getitem__(self, key: str | list[str]) -> Any:
        if not isinstance(key, str):
            return pd.concat([self[name] for name in key], axis=1)
        values, notes, _ = self._table.column(
            self._actual.get(key, key), self._roles.get(key, "either")
        )
        self.notes += [note for note in notes if note not in self.notes]
        self._suspect(key, values)
        if self._rows is not None:
            values = values.iloc[self._rows]
            if isinstance(values.dtype, pd.CategoricalDtype) and self._roles.get(key) != "numbers":
                values = values.cat.remove_unused_categories()
            elif values.dtype == object and self._roles.get(key) != "labels":
                values = values.infer_objects()  # The rows left out may have held the only text.
        return (
            values.rename(key)
            if values.index.is_unique
            else values.rename(key).reset_index(drop=True)
        )

    def _suspect(self, name: str, values: "pd.Series[Any]") -> None:
        if self._roles.get(name) != "labels":
            self.is_censored |= bool(self._may_be_censored and values.isin([-np.inf, np.inf]).any())
            self._has_text |= values.dtype == object
            cause = hints.of_limits(name, values) or hints.of_ratings(name, values)
            self._causes += [cause] if cause else []
        elif (cause := hints.of_blank_labels(name, values)) and cause not in self.notes:
            self.notes.append(cause)
            self._has_blank_labels = True

    def explain(self, message: str) -> str:
        """Rewrite an error for the file, and add what may have caused it."""
        if self._has_blank_labels:
            message = re.sub(r" Mend it, or set nan_policy[^.]*\.", "", message)
        causes = self._causes[:1]
        if (self._has_text or "(index 0)" in message) and (skip := self._table.rows_to_skip()):
            causes = [
                f"If the text under the header is a row of units, set the option skip to {skip}."
            ]
        return " ".join(
            dict.fromkeys([self.locate(message), *self.notes, *self._table.hints, *causes])
        )

    def locate(self, message: str) -> str:
        """Rewrite the rows that an error names as rows and lines of the file."""
        rows = np.arange(len(self._table.lines)) if self._rows is None else self._rows

        def place(match: re.Match[str]) -> str:
            row = int(match[1])
            return self._table.place_of(rows[row]) if row < len(rows) else match[0]

        return re.sub(r"row \d+ \(index (\d+)\)", place, message)
