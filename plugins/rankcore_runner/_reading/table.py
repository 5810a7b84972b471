"""A file's table, whose columns are interpreted when an analysis asks for them."""

import collections
from collections.abc import Iterable

import rankcore as rc
from rankcore_runner._reading.columns import Column, interpret
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import fold
from rankcore_runner._reading.summaries.screening import Screening, screen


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

    def __init__(self, source: Source, sha256: str, sheet: Sheet) -> None:
        if not (len(sheet.lines) and sheet.names):
            raise rc.DataError(f"{source.name} is empty: it has a header, but no rows.")
        self.source, self.sha256, self._sheet = source, sha256, sheet
        self.lines, self.notes = sheet.lines, sheet.notes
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
            self._read[place, role] = interpret(self._sheet, place, role, self.source)
        return self._read[place, role]

    def screen(self, in_use: Iterable[str]) -> Screening:
        """Find the rows that are not observations, for an analysis of some columns."""
        places = [self._places[found][0] for name in in_use if (found := self.find(name))]
        dropped, warnings = screen(self._sheet, places, self._column_at, self.source)
        return Screening(dropped, [*self._sheet.warnings, *warnings])
