"""A file's table, whose columns are interpreted when an analysis asks for them."""

import collections
import copy
from collections.abc import Mapping

import numpy as np

import rankcore as rc
from rankcore_runner._reading.columns import Column, interpret
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import fold
from rankcore_runner._reading.summaries.screening import screen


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
    """

    def __init__(self, source: Source, sha256: str, sheet: Sheet) -> None:
        if not (len(sheet.lines) and sheet.names):
            raise rc.DataError(f"{source.name} is empty: it has a header, but no rows.")
        self.source, self.sha256, self._sheet = source, sha256, sheet
        self.lines, self.notes = sheet.lines, sheet.notes
        self.warnings = sheet.warnings
        self._rows: rc.Integers | None = None
        self._places = collections.defaultdict(list)
        for place, name in enumerate(sheet.names):
            if name:
                self._places[name].append(place)
        self.columns = list(self._places)
        self._folded = collections.defaultdict(list)
        for name in self.columns:
            self._folded[fold(name)].append(name)
        self._read: dict[tuple[int, str], Column] = {}

    def find(self, name: str) -> str | None:
        """Return the column that a name stands for, perhaps in another letter case."""
        similar = self._folded.get(fold(name), [])
        return name if name in self._places else similar[0] if len(similar) == 1 else None

    def column(self, name: str, role: str = "either") -> Column:
        """Return a column, read for one of the roles of `rankcore.Design.column_roles`."""
        if len(self._places[name]) > 1:
            raise rc.DataError(f"{self.source.name} has more than one column named {name!r}.")
        return self._column_at(self._places[name][0], role)

    def _column_at(self, place: int, role: str) -> Column:
        if (place, role) not in self._read:
            self._read[place, role] = interpret(self._sheet, place, role, self.source, self._rows)
        return self._read[place, role]

    def observations(self, roles: Mapping[str, str]) -> "Table":
        """Return the table without the rows that sum up others, for an analysis of some columns."""
        found = ((self.find(name), role) for name, role in roles.items())
        places = {self._places[name][0]: role for name, role in found if name}
        dropped, warnings = screen(self._sheet, places, self._column_at, self.source)
        table = copy.copy(self)
        table.warnings = [*self.warnings, *warnings]
        if dropped:
            table._rows, table._read = np.delete(np.arange(len(self.lines)), dropped), {}
            table.lines = self.lines[table._rows]
        return table

    def place_of(self, row: int) -> str:
        """Name one of the rows as a reader of the file would count."""
        line, row = self.lines[row], row if self._rows is None else self._rows[row]
        return f"row {row + 1}" + (f" (line {line} of {self.source.name})" if line != row else "")
