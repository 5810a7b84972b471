"""A file's table, whose columns are interpreted when an analysis asks for them."""

import collections
import copy
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd

import rankcore as rc
from rankcore.data import listing
from rankcore_runner._reading.columns import Column, interpret
from rankcore_runner._reading.filtering import Filter
from rankcore_runner._reading.hints import count_of_unit_rows
from rankcore_runner._reading.joining import Join, join, keys_of
from rankcore_runner._reading.shaping import Shaping
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import MISSING, as_text, fold
from rankcore_runner._reading.summaries.screening import Use, screen
from rankcore_runner._reading.transposed import Transposed
from rankcore_runner._reading.where import parse_where

_MOST_COUNTED = 20_000_000


class Table:
    """The rows and the named columns of a file.

    Attributes
    ----------
    columns : list of str
    lines : Index
        The line of the file that each row is on.
    notes : list of str
        What was skipped or assumed in reading it.
    warnings : list of str
        What a reader of any result on these rows must know.
    hints : list of str
        What may explain an error in these rows.
    identifiers : list of str
        The columns that only say which sample a row is, which no pattern of outcomes takes.
    details : dict
        What a result records of how the rows were chosen.
    """

    def __init__(self, source: Source, sha256: str, sheet: Sheet) -> None:
        if not (len(sheet.lines) and sheet.names):
            raise rc.DataError(f"{source.name} is empty: it has a header, but no rows.")
        self.source, self.sha256, self._sheet = source, sha256, sheet
        self.lines, self.notes = sheet.lines, sheet.notes
        self.warnings = sheet.warnings
        self.hints: list[str] = []
        self.identifiers = sheet.names[:1] if source.transpose else []
        self.details: dict[str, Any] = {}
        self._rows: rc.Integers | None = None
        self._blanked: Mapping[int | None, list[int]] = {}  # Summaries below some columns only.
        self._join: Join | None = None
        self._words: Mapping[str, tuple[str, ...]] = {}
        self._places = collections.defaultdict(list)
        for place, name in enumerate(sheet.names):
            if name:
                self._places[name].append(place)
        self._name_the_columns(list(self._places))
        self._read: dict[tuple[int, str], Column] = {}

    def _name_the_columns(self, names: list[str]) -> None:
        self.columns, self._names = names, set(names)
        self._folded = collections.defaultdict(list)
        for name in names:
            self._folded[fold(name)].append(name)

    def find(self, name: str) -> str | None:
        """Return the column that a name stands for, perhaps in another letter case."""
        similar = self._folded.get(fold(name), [])
        return name if name in self._names else similar[0] if len(similar) == 1 else None

    def column(self, name: str, role: str = "either") -> Column:
        """Return a column, read for one of the roles of `rankcore.Design.column_roles`."""
        if name in self._words:
            return self._rated(name, role)
        return self._plain(name, role)

    def _plain(self, name: str, role: str) -> Column:
        places, other = self._places.get(name, []), self._join
        if other and not places:
            return other.column(name, role, self._rows, self.lines)
        if other and name in other.table.columns and places != [0]:
            raise rc.DataError(
                f"Both {self.source.name} and {other.table.source.name} have a column {name!r}."
            )
        if len(places) > 1:
            raise rc.DataError(f"{self.source.name} has more than one column named {name!r}.")
        return self._column_at(places[0], role)

    def _rated(self, name: str, role: str) -> Column:
        """Read words as ordered categories. One that is listed is no spelling of a missing value."""
        words, table = self._words[name], self
        if self.source.missing is None and not set(words).isdisjoint(MISSING):
            table = self._changed(
                source=attrs.evolve(self.source, missing=[m for m in MISSING if m not in words])
            )
        texts = table._plain(name, "labels").values.astype(object).map(as_text, na_action="ignore")
        if (is_unlisted := (texts.notna() & ~texts.isin(words)).to_numpy()).any():
            row = int(is_unlisted.argmax())
            quoted = ", in double quotes" if "," in texts.iloc[row] else ""
            raise rc.DataError(
                f"{name!r} has {texts.iloc[row]!r} in {self.place_of(row)}, which is not among its levels "
                f"({listing(words)}). List it there{quoted}, or in the option missing."
            )
        rated = texts.astype(pd.CategoricalDtype(list(words), ordered=True))
        is_pruned = role == "labels" and self._rows is not None
        return Column(rated.cat.remove_unused_categories() if is_pruned else rated, [])

    def first_column(self) -> "pd.Series[Any]":
        """Return the labels in the first column, whether or not it has a name."""
        return self._column_at(0, "labels").values

    def rows_to_skip(self) -> int:
        """Return the option ``skip`` that would leave out a row of units; 0 if there is no such row."""
        sheet = self._sheet.upright if isinstance(self._sheet, Transposed) else self._sheet
        count = count_of_unit_rows(sheet)
        return count and count + (self.source.skip or 0)

    def _column_at(self, place: int, role: str) -> Column:
        if (place, role) not in self._read:
            column = interpret(self._sheet, place, role, self.source, self._rows)
            if place in self._blanked:
                is_summary = self.lines.isin(self._sheet.lines[self._blanked[place]])
                column = column._replace(values=column.values.mask(is_summary))
            self._read[place, role] = column
        return self._read[place, role]

    def _changed(self, **attributes: Any) -> "Table":
        table = copy.copy(self)
        vars(table).update(_read={}, **attributes)
        return table

    def joined(self, other: "Table") -> "Table":
        """Return the table with the columns of another, matched by their first."""
        if isinstance(self._sheet, Transposed):
            sheet = self._sheet.without_annotations(set(keys_of(other)))
            if sheet is not self._sheet:
                return Table(self.source, self.sha256, sheet).joined(other)
        found = join(self, other)
        said = [*self.warnings, *other.warnings, *found.warnings]
        table = self._changed(_join=found, warnings=said, hints=found.warnings)
        if self.source.transpose:
            table.identifiers = [*self.identifiers, *other.columns]
        table._name_the_columns(list(dict.fromkeys([*self.columns, *other.columns])))
        return table

    def observations(
        self,
        roles: Mapping[str, str],
        shaping: Shaping | None = None,
        stacked: Sequence[str] = (),
        *,
        are_samples: bool = False,
    ) -> "Table":
        """Return the rows of an analysis of some columns: chosen, counted, and with no summaries.

        `are_samples` says that each of the `stacked` columns is an independent sample.
        """
        shaping, table = shaping or Shaping(), copy.copy(self)
        table._words, table.details = shaping.words_of(self, list(stacked)), {}
        table.warnings = list(self.warnings)
        is_kept = (
            table._meeting(shaping.where) if shaping.where else np.ones(len(self.lines), dtype=bool)
        )
        if self._sheet.weights and not shaping.counts:
            table.warnings.append(
                f"{self.source.name} weights its rows by {self._sheet.weights!r}, but here each row counts "
                "once. If the weights are frequencies, name their column in the option counts."
            )
        counted = {shaping.counts: "numbers"} if shaping.counts else {}
        use = Use(
            self._by_place({**roles, **counted}),
            self._by_place(table._words),
            list(self._by_place(dict.fromkeys(stacked))) if are_samples else [],
            is_kept,
            self._column_at,
        )
        dropped, warnings = screen(self._sheet, use, self.source)
        table.warnings += warnings
        is_kept[dropped.pop(None)] = False
        table = table._changed(_blanked=dropped) if dropped else table
        table = table if is_kept.all() else table._of_rows(np.flatnonzero(is_kept))
        return table._repeated(shaping.counts) if shaping.counts else table

    def _by_place(self, by_name: Mapping[str, Any]) -> dict[int, Any]:
        found = ((self.find(name), value) for name, value in by_name.items())
        return {self._places[n][0]: value for n, value in found if n and n in self._places}

    def _of_rows(self, rows: rc.Integers) -> "Table":
        return self._changed(
            _rows=rows if self._rows is None else self._rows[rows], lines=self.lines[rows]
        )

    def _meeting(self, where: str) -> Any:
        test = Filter(self)
        answers = test(parse_where(where))
        is_kept = answers.to_numpy(dtype=bool, na_value=False).copy()
        if unknown := int(answers.isna().sum()):
            name = test.with_gaps[0]
            name = name if name.isidentifier() else "`{}`".format(name.replace("`", "``"))
            test.doubts.append(
                f"where left out {unknown} row(s) that a missing value kept it from judging. "
                f'To keep them, add "or {name} is missing".'
            )
        if not is_kept.any():
            raise rc.DataError(" ".join([f"No row meets the condition {where!r}.", *test.doubts]))
        self.details["where"] = f"{where} kept {is_kept.sum()} of {len(is_kept)} rows"
        self.warnings += test.doubts
        self.hints = [*self.hints, *test.doubts]
        return is_kept

    def _repeated(self, name: str) -> "Table":
        if (found := self.find(name)) is None:
            raise rc.OptionError.unknown("column of counts", name, self.columns)
        cells = self.column(found, "numbers").values
        counts = pd.to_numeric(cells.astype(object), errors="coerce").to_numpy(dtype=float)
        if not (is_count := (counts >= 0) & (counts == np.rint(counts))).all():
            row = int(is_count.argmin())
            raise rc.DataError(
                f"The counts in {found!r} must be whole numbers from 0 up; found {cells.iloc[row]} in "
                f"{self.place_of(row)}."
            )
        if not 0 < counts.sum() <= _MOST_COUNTED:
            raise rc.DataError(
                f"The counts in {found!r} add up to {counts.sum():,.0f}. "
                f"The limits are 1 and {_MOST_COUNTED:,}."
            )
        self.details["counts"] = (
            f"{found} makes {counts.sum():.0f} observations of {len(counts)} rows"
        )
        return self._of_rows(np.arange(len(counts)).repeat(counts.astype(np.intp)))

    def place_of(self, row: int) -> str:
        """Name one of the rows as a reader of the file would count."""
        line, row = self.lines[row], row if self._rows is None else self._rows[row]
        return f"row {row + 1}" + (f" (line {line} of {self.source.name})" if line != row else "")
