"""A file's table, whose columns are interpreted when an analysis asks for them."""

import collections
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.columns import interpret
from rankcore_runner._reading.delimited import Delimited
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import fold, tidy

_SUMMARY = re.compile(r"(grand |sub)?total:?|sum|mean|average", re.IGNORECASE)


class Table:
    """The rows and the named columns of a file.

    Attributes
    ----------
    columns : list of str
    lines : Index
        The line of the file that each row is on.
    notes : list of str
        What was skipped or assumed in reading it.
    """

    def __init__(
        self, source: Source, sha256: str, data: Delimited | pd.DataFrame, notes: list[str]
    ) -> None:
        self.source, self.sha256, self.notes = source, sha256, notes
        self._text = data if isinstance(data, Delimited) else None
        self._frame = (
            data.frame
            if isinstance(data, Delimited)
            else data.set_axis(range(data.shape[1]), axis=1)
        )
        names = (
            data.names
            if isinstance(data, Delimited)
            else [tidy(str(name)) for name in data.columns]
        )
        self._places = collections.defaultdict(list)
        for place, name in enumerate(names):
            if name:
                self._places[name].append(place)
        self.columns = list(self._places)
        self._folded = collections.defaultdict(list)
        for name in self.columns:
            self._folded[fold(name)].append(name)
        self._cache: dict[tuple[str, bool], tuple[pd.Series[Any], list[str]]] = {}
        if self._text:
            self.notes += self._text.notes
        if self._frame.empty:
            raise rc.DataError(f"{source.name} is empty: it has a header, but no rows.")
        self.lines = self._frame.index
        if self._text:
            self._refuse_summary_rows()

    def _refuse_summary_rows(self) -> None:
        for _, cells in self._frame.iloc[:, :3].items():
            for line, cell in cells.iloc[-4:].items():
                if (
                    isinstance(cell, str)
                    and _SUMMARY.fullmatch(tidy(cell))
                    and (cells == cell).sum() == 1
                ):
                    raise rc.DataError(
                        f"Line {line} of {self.source.name} is a {cell!r}, not an observation. Remove it."
                    )

    def find(self, name: str) -> str | None:
        """Return the column that a name stands for, perhaps in another letter case."""
        similar = self._folded.get(fold(name), [])
        return name if name in self._places else similar[0] if len(similar) == 1 else None

    def column(self, name: str, *, as_labels: bool = False) -> tuple["pd.Series[Any]", list[str]]:
        """Return a column's values, and notes on how they were read."""
        if (name, as_labels) not in self._cache:
            if len(self._places[name]) > 1:
                raise rc.DataError(f"{self.source.name} has more than one column named {name!r}.")
            self._cache[name, as_labels] = self._read(name, self._places[name][0], as_labels)
        return self._cache[name, as_labels]

    def _read(self, name: str, place: int, as_labels: bool) -> tuple["pd.Series[Any]", list[str]]:
        cells, text = self._frame[place], self._text
        if text is None:
            return cells, []
        is_settled = text.decimal == text.parsed_with
        is_padded = any(
            re.match(r"0\d", row[place]) for row in text.layout.body if place < len(row)
        )
        is_whole, is_real = cells.dtype.kind in "iu", cells.dtype.kind == "f"
        if (is_whole and not (as_labels and is_padded)) or (
            is_real and is_settled and not as_labels
        ):
            return cells, []
        if cells.isna().any() or pd.api.types.infer_dtype(cells) != "string":
            cells = text.spelled(place).loc[self.lines]
        return interpret(
            cells,
            name,
            decimal=self.source.decimal,
            usual_mark=text.decimal,
            missing=text.missing,
            as_labels=as_labels,
        )


class Selection:
    """Some rows of a table, with its columns named as an analysis spells them; for ``from_table``."""

    def __init__(self, table: Table, roles: Mapping[str, str], rows: Any = None) -> None:
        self._table, self._roles, self._rows = table, roles, rows
        self.notes: list[str] = []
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
        values, notes = self._table.column(
            self._actual.get(key, key), as_labels=self._roles.get(key) == "labels"
        )
        self.notes += [note for note in notes if note not in self.notes]
        if self._rows is not None:
            values = values.iloc[self._rows]
            if isinstance(values.dtype, pd.CategoricalDtype):
                values = values.cat.remove_unused_categories()
        return values.rename(key)

    def locate(self, message: str) -> str:
        """Rewrite the rows that an error names as rows and lines of the file."""
        rows = np.arange(len(self._table.lines)) if self._rows is None else self._rows

        def place(match: re.Match[str]) -> str:
            if int(match[1]) >= len(rows):
                return match[0]
            row = rows[int(match[1])]
            line = self._table.lines[row]
            return f"row {row + 1}" + (
                f" (line {line} of {self._table.source.name})" if line != row else ""
            )

        return re.sub(r"row \d+ \(index (\d+)\)", place, message)
