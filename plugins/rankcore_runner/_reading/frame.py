"""A data frame as a sheet, and the option ``header`` for formats that name their own columns."""

from typing import Any

import attrs
import pandas as pd

from rankcore_runner._reading.grid import Grid
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import tidy


class Frame(Sheet):
    """What another package's reader returns."""

    def __init__(self, frame: pd.DataFrame, source: Source) -> None:
        if frame.shape[1] > MOST_COLUMNS:
            raise source.too_large("too many columns")
        is_named = all(name is not None and name not in frame for name in frame.index.names)
        self._frame = frame.reset_index(drop=not is_named)
        super().__init__([tidy(str(name)) for name in self._frame], self._frame.index)
        self.notes += map(str, frame.attrs.get("notes", ()))

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        cells = self._frame.iloc[:, place]
        is_unordered = isinstance(cells.dtype, pd.CategoricalDtype) and not cells.cat.ordered
        return cells.astype(object).infer_objects() if is_unordered and role != "either" else cells


def with_header(sheet: Sheet, source: Source) -> Sheet:
    """Count a file's own names as line 1, so that a later header makes the rows above it a title."""
    if sheet.text != "strict" or (source.header in (None, 1) and not source.skip):
        return sheet
    cells: dict[int, dict[int, Any]] = {1: dict(enumerate(sheet.names))}
    for place in range(len(sheet.names)):
        filled = sheet.cells(place, "either").dropna()
        for row, value in zip(filled.index.tolist(), filled.tolist(), strict=True):
            cells.setdefault(row + 2, {})[place] = value
    return Grid(cells, attrs.evolve(source, header=source.header or 1))
