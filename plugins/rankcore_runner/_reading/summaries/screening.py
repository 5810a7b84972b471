"""Choosing the columns by which a table's rows are judged, and acting on what is found."""

import contextlib
import itertools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.columns import Column
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import is_number, tidy
from rankcore_runner._reading.summaries.labels import LabelColumn
from rankcore_runner._reading.summaries.search import Search, Summary

_MOST_COLUMNS = 24
_MOST_LABEL_COLUMNS = 3
_MOST_NUMBERS = 200_000  # A longer table is judged by fewer columns: one is proof enough there.
_CELLS_TO_TELL_NUMBERS = 30
_MOST_SHOWN = 3


class Screening(NamedTuple):
    """The rows to leave out, and what a reader must know."""

    dropped: list[int]
    warnings: list[str]


def screen(
    sheet: Sheet,
    roles: Mapping[int, str],
    column: Callable[[int, str], Column],
    source: Source,
    is_kept: Any,
) -> Screening:
    """Refuse, drop or keep the rows that sum up others, as the option ``summary_rows`` says.

    `roles` has the places of the columns in use, and `is_kept` marks the rows in use.
    """
    if source.summary_rows == "keep":
        return Screening([], [])
    first_named = next((place for place, name in enumerate(sheet.names) if name), 0)
    # A column with no name is the rows' names if it is at the left, and else no part of the table.
    others = (p for p in sheet.cheap_places() if sheet.names[p] or p < first_named)
    witnesses = dict(itertools.islice(roles.items(), _MOST_COLUMNS))
    for place in itertools.islice(others, _MOST_COLUMNS):
        witnesses.setdefault(place, "either")
    found = [one for one in _search(sheet, witnesses, column).summaries() if is_kept[one.row]]
    certain = [summary for summary in found if summary.is_certain]
    doubtful = [summary for summary in found if not summary.is_certain]
    warnings = []
    if certain and source.summary_rows is None:
        raise rc.DataError(
            f"In {source.name}, {_described(certain, sheet)}, not an observation. Remove such rows, "
            "or set the option summary_rows to drop, or to keep."
        )
    if certain:
        warnings.append(
            f"{len(certain)} summary row(s) were left out: {_described(certain, sheet)}."
        )
    if doubtful:
        warnings.append(
            f"In {source.name}, {_described(doubtful, sheet)}, perhaps by chance. It is taken as an "
            "observation; remove it if it is not one."
        )
    return Screening([summary.row for summary in certain], warnings)


def _described(summaries: list[Summary], sheet: Sheet) -> str:
    def describe(summary: Summary) -> str:
        line = sheet.lines[summary.row]
        place = f"row {summary.row + 1}" if line == summary.row else f"line {line}"
        if summary.statistic is None:
            return f"{place} is a {summary.label!r}" + " below a summary" * (not summary.is_certain)
        label = f", labelled {summary.label!r}" if summary.label else ""
        return f"{place} is the {summary.statistic} of rows above it{label}"

    more = len(summaries) - _MOST_SHOWN
    return "; ".join([*map(describe, summaries[:_MOST_SHOWN]), *[f"and {more} more"] * (more > 0)])


def _search(sheet: Sheet, roles: Mapping[int, str], column: Callable[[int, str], Column]) -> Search:
    n = len(sheet.lines)
    numbers: list[rc.Floats] = []
    labels: dict[int, LabelColumn] = {}
    gaps = np.diff(sheet.lines, prepend=sheet.lines[0]) > 1
    stands_out = gaps if 3 * gaps.sum() < n else np.zeros(n, dtype=bool)
    for place, role in roles.items():
        with contextlib.suppress(rc.DataError):  # It is raised again if the column is used.
            cells = sheet.glance(place)
            if role == "labels" or not _holds_numbers(cells):
                if len(labels) < _MOST_LABEL_COLUMNS or place == 0:
                    labels[place] = LabelColumn(cells)
            elif len(numbers) < max(1, _MOST_NUMBERS // n) or place == 0:
                values, words = _numbers_and_words(column(place, "either").values)
                if words is not None:
                    labels[place] = LabelColumn(words)
                if _counts_the_rows(values):
                    stands_out = stands_out | np.isnan(values)
                else:
                    numbers.append(values)
    matrix = np.array(numbers).reshape(len(numbers), n).T
    return Search(matrix, list(labels.values()), stands_out)


def _holds_numbers(cells: "pd.Series[Any]") -> bool:
    if cells.dtype.kind in "iuf":
        return True
    some = cells.iloc[:: 1 + len(cells) // _CELLS_TO_TELL_NUMBERS].dropna()
    return 2 * sum(is_number(tidy(str(cell))) for cell in some) >= len(some) > 0


def _numbers_and_words(cells: "pd.Series[Any]") -> tuple[rc.Floats, "pd.Series[Any] | None"]:
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(dtype=float, na_value=np.nan), None
    cells = cells.astype(object)
    is_number = cells.map(lambda cell: isinstance(cell, int | float) and not abs(cell) > 1e300)
    return cells.where(is_number).to_numpy(dtype=float), cells.mask(is_number)


def _counts_the_rows(values: rc.Floats) -> bool:
    if len(values) < 2 or values[1] - values[0] != 1:
        return False
    filled = values[~np.isnan(values)]
    return len(filled) > 2 and bool((np.diff(filled) == 1).all())
