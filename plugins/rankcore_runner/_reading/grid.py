"""A table among typed cells, such as those of a worksheet."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rankcore_runner._reading.header import (
    find_header,
    names_at,
    note_blank_rows,
    rows_under_header,
)
from rankcore_runner._reading.sheet import Fault, Sheet
from rankcore_runner._reading.source import MOST_BYTES, Source
from rankcore_runner._reading.spelling import tidy

Cells = Mapping[int, Mapping[int, Any]]  # By line, then by column; only those that hold something.

_SAMPLE_ROWS = 200


class Grid(Sheet):
    """The rows below a header. Empty rows and columns cost nothing, however many there are.

    Parameters
    ----------
    cells : mapping
    source : Source
    spans : mapping
        Further cells, which a merged cell above them covers. They repeat a label, but never a number
        that is ranked: that would count one observation twice.
    remarks : mapping
        By column, what its numbers do not show.
    """

    text = "loose"

    def __init__(
        self,
        cells: Cells,
        source: Source,
        spans: Cells | None = None,
        remarks: Mapping[int, set[str]] | None = None,
    ) -> None:
        self._cells, self._spans, self._remarks = cells, spans or {}, remarks or {}
        lines = sorted(cells)
        self._columns = sorted(set().union(*cells.values()))
        if len(lines) * len(self._columns) > MOST_BYTES / 8:
            raise source.too_large("too many cells")
        above = sum(line < (source.header or 0) for line in lines) + (source.skip or 0)
        sample = {line: self._spelled(line) for line in lines[: above + _SAMPLE_ROWS]}
        header, notes = find_header(sample, source)
        names, (header, skipped) = (
            names_at(sample, header),
            rows_under_header(sample, header, source),
        )
        body, notes = [line for line in lines if line > header], notes + skipped
        comments = [line for line in body if len(names) > 1 and self._is_a_comment(line)]
        super().__init__(names, pd.Index(body, dtype=np.intp).difference(comments))
        if comments:
            notes.append(
                f"{len(comments)} comment(s) were skipped, the first on line {comments[0]}."
            )
        gaps = [(a + 1, b - a - 1) for a, b in itertools.pairwise([header, *body]) if b > a + 1]
        self.notes += notes + note_blank_rows(
            sum(size for _, size in gaps), min(gaps, default=[0])[0]
        )
        if any(line in self._spans for line in body):
            self.notes.append("A label in merged cells was taken for each of their rows.")

    def remarks(self, place: int, role: str) -> list[str]:
        texts = () if role == "labels" else self._remarks.get(self._columns[place], ())
        return [f"{self.names[place]!r} {text}." for text in sorted(texts)]

    def _is_a_comment(self, line: int) -> bool:
        first = self._cells[line].get(self._columns[0])
        return len(self._cells[line]) == 1 and isinstance(first, str) and first.startswith("# ")

    def _row(self, line: int) -> Mapping[int, Any]:
        return {**self._cells[line], **self._spans.get(line, {})}

    def _spelled(self, line: int) -> list[str]:
        row = self._row(line)
        cells = (row.get(column, "") for column in self._columns)
        return ["?" if isinstance(cell, Fault) else tidy(str(cell)) for cell in cells]

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        column, lines = self._columns[place], self.lines.tolist()
        values = [self._cells[line].get(column) for line in lines]
        for row, line in enumerate(lines) if self._spans else ():
            if column in self._spans.get(line, ()):
                values[row] = None if role == "numbers" else self._spans[line][column]
        return pd.Series(values, self.lines, dtype=object)
