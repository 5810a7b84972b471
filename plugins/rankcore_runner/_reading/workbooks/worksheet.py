"""The cells of one sheet, whatever its format."""

import bisect
import datetime
import functools
import re
from typing import Any

from rankcore_runner._reading.grid import Grid
from rankcore_runner._reading.sheet import Fault
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import tidy
from rankcore_runner._reading.times import DAY, Kind, as_time

EPOCH_1900, EPOCH_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
IN_PERCENT = "is shown in %, and read as it is stored: 45% is 0.45"
NOT_CALCULATED = Fault(
    "a formula that was never calculated. Open the workbook in a spreadsheet program, and save it"
)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general|e[-+]')


class Worksheet:
    """Collects what a reader finds. Lines count from 1.

    Attributes
    ----------
    merged : list of tuple
        The first line, the last line and the column of each merged cell.
    hidden_lines : set of int
    remarks : dict
        By column, what its values do not show, each worded to follow the column's name.
    """

    def __init__(self, epoch: datetime.datetime = EPOCH_1900) -> None:
        self._epoch = epoch
        self.cells: dict[int, dict[int, Any]] = {}
        self.merged: list[tuple[int, int, int]] = []
        self.hidden_lines: set[int] = set()
        self.remarks: dict[int, set[str]] = {}

    def put(self, line: int, column: int, value: Any, number_format: str = "") -> None:
        """Store a value. Its Excel format may say that a number is a date, a duration or a percentage."""
        if isinstance(value, int | float) and not isinstance(value, bool):
            kind, is_percent = _meaning_of(number_format)
            if is_percent:
                self.remark(column, IN_PERCENT)
            if kind:  # Excel counts a 29 February 1900, and keeps milliseconds.
                is_early = kind == "datetime" and self._epoch == EPOCH_1900 and 0 < value < 60
                value = as_time(value + 1 if is_early else value, DAY, kind, self._epoch, digits=3)
            elif value % 1 == 0 and abs(value) < 2**53:
                value = int(value)
        if value is not None and not (isinstance(value, str) and not tidy(value)):
            self.cells.setdefault(line, {})[column] = value

    def remark(self, column: int, text: str) -> None:
        """Note something that a user of the column must know."""
        self.remarks.setdefault(column, set()).add(text)

    def as_grid(self, source: Source, notes: list[str]) -> Grid:
        """Find the table. A merged cell is carried down; carried across, a title would pass for a header."""
        spans: dict[int, dict[int, Any]] = {}
        lines = sorted(self.cells)
        for top, bottom, column in self.merged:
            if column in self.cells.get(top, ()):
                for line in lines[bisect.bisect(lines, top) : bisect.bisect(lines, bottom)]:
                    spans.setdefault(line, {})[column] = self.cells[top][column]
        grid = Grid(self.cells, source, spans, self.remarks)
        grid.notes += notes
        if hidden := sorted(self.hidden_lines.intersection(grid.lines)):
            grid.warnings.append(
                f"{len(hidden)} row(s) of {source.name} are hidden, by a filter or by hand, the first on "
                f"line {hidden[0]}. They are in this analysis."
            )
        return grid


@functools.cache
def _meaning_of(number_format: str) -> tuple[Kind | None, bool]:
    """Return the kind of time that a format shows, if any, and whether it shows a percentage."""
    codes = _LITERAL.sub("", number_format.lower().partition(";")[0])
    if re.search("[hs]|\\[m", codes) and not re.search("[dy]", codes):
        return "duration" if "[" in codes else "time of day", False
    return "datetime" if re.search("[dmy]", codes) else None, "%" in codes
