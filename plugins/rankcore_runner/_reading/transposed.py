"""A sheet whose rows are its variables."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import as_text, tidy


class Transposed(Sheet):
    """The first column gives the names, and the names become the first column."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        if len(sheet.lines) >= MOST_COLUMNS:
            raise source.too_large("too many rows to make columns of")
        self._sheet, self.text, self.decimal = sheet, sheet.text, sheet.decimal
        self._places = [place for place, name in enumerate(sheet.names) if place and name]
        labels = ["" if pd.isna(cell) else tidy(as_text(cell)) for cell in sheet.cells(0, "labels")]
        super().__init__([sheet.names[0] or "sample", *labels], pd.RangeIndex(len(self._places)))
        self.notes += [*sheet.notes, "It was transposed: each of its columns is a row here."]
        self.warnings += sheet.warnings
        self._matrix = functools.cache(self._read)

    def _read(self, role: str) -> Any:
        columns = [self._sheet.cells(place, role) for place in self._places]
        if all(column.dtype.kind in "iuf" for column in columns):
            return np.column_stack(
                [column.to_numpy(dtype=float, na_value=np.nan) for column in columns]
            )
        return np.column_stack([column.to_numpy(dtype=object) for column in columns])

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        if not place:
            return pd.Series([self._sheet.names[p] for p in self._places], dtype=object)
        row = pd.Series(self._matrix("labels" if role == "labels" else "numbers")[place - 1])
        return row.infer_objects()
