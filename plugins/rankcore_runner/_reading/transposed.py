"""A sheet whose rows are its variables."""

import collections
import copy
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from rankcore.data import listing
from rankcore_runner._reading.columns import as_decimals
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import MISSING, as_text, is_number, tidy
from rankcore_runner._reading.summaries.labels import LabelColumn


class Transposed(Sheet):
    """The first column gives the names, and the names become the first column."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        if len(sheet.lines) >= MOST_COLUMNS:
            raise source.too_large("too many rows to make columns of")
        self.upright = sheet
        self.text, self.decimal = sheet.text, sheet.decimal
        self._samples = {
            place: name or f"(column {place + 1})"
            for place, name in enumerate(sheet.names)
            if place and (name or sheet.glance(place).replace("", None).notna().any())
        }
        labels = ["" if pd.isna(cell) else tidy(as_text(cell)) for cell in sheet.cells(0, "labels")]
        uses = collections.Counter(labels)
        names = [
            label if label and uses[label] == 1 else f"{label} ({sheet.place_of(row)})".strip()
            for row, label in enumerate(labels)
        ]
        super().__init__([sheet.names[0] or "sample", *names], pd.RangeIndex(len(self._samples)))
        self.notes += [*sheet.notes, "It was transposed: each of its columns is a row here."]
        self.warnings += sheet.warnings
        made = [name for name in [*names, *self._samples.values()] if name not in uses]
        if made := [name for name in made if name not in sheet.names]:
            self.warnings.append(
                f"In {source.name}, {len(made)} blank or repeated name(s) were given their places: "
                f"{listing(map(repr, made))}."
            )
        called = LabelColumn(pd.Series(labels)).rows_called_a_statistic()
        if called and source.summary_rows != "keep":
            self.warnings.append(
                f"In {source.name}, the row {labels[called[0]]!r} is taken for a variable. Remove it if "
                "it sums up others."
            )
        self._matrices: dict[str, Any] = {}
        self._remarks: dict[str, list[str]] = {}

    def remarks(self, place: int, role: str) -> list[str]:
        if role not in self._remarks:
            self._remarks[role] = [r for p in self._samples for r in self.upright.remarks(p, role)][
                :1
            ]
        return self._remarks[role] if place else []

    def without_annotations(self, samples: Collection[str | None]) -> "Transposed":
        """Leave out the columns that are not among the `samples`, and hold more text than any that is."""
        if {name in samples for name in self._samples.values()} != {True, False}:
            return self
        texts = {place: _count_of_texts(self.upright.glance(place)) for place in self._samples}
        most = max(texts[place] for place, name in self._samples.items() if name in samples)
        if not (left_out := [name for place, name in self._samples.items() if texts[place] > most]):
            return self
        rest = copy.copy(self)
        rest._samples = {p: name for p, name in self._samples.items() if texts[p] <= most}
        rest.lines, rest._matrices = pd.RangeIndex(len(rest._samples)), {}
        said = f"These columns hold text and name no sample, so they were left out: {listing(left_out)}."
        rest.warnings = [*self.warnings, said]
        return rest

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        if not place:
            return pd.Series(list(self._samples.values()), dtype=object)
        role = "labels" if role == "labels" else "numbers"
        if role not in self._matrices:
            self._matrices[role] = _matrix([self.upright.cells(p, role) for p in self._samples])
        return pd.Series(self._matrices[role][place - 1]).infer_objects()


def _matrix(columns: list["pd.Series[Any]"]) -> Any:
    if all(column.dtype == np.float32 for column in columns):
        return np.column_stack(columns)
    dtype = float if all(column.dtype.kind in "iuf" for column in columns) else object
    return np.column_stack([as_decimals(c).to_numpy(dtype=dtype, na_value=np.nan) for c in columns])


def _count_of_texts(cells: "pd.Series[Any]") -> int:
    texts = () if cells.dtype.kind in "iuf" else (tidy(str(cell)) for cell in cells.dropna())
    return sum(text not in MISSING and not is_number(text) for text in texts)
