"""Choosing the columns by which a table's rows are judged, and acting on what is found."""

import contextlib
import itertools
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.columns import Column
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import is_number, tidy
from rankcore_runner._reading.summaries.labels import LabelColumn
from rankcore_runner._reading.summaries.rule import Rule, Summary, summaries_of_samples

_MOST_COLUMNS = 24
_MOST_LABEL_COLUMNS = 3
_MOST_NUMBERS = 200_000  # A longer table is judged by fewer columns: one is proof enough there.
_CELLS_TO_TELL_NUMBERS = 30
_MOST_SHOWN = 3


class Use(NamedTuple):
    """How an analysis reads a sheet. Columns are given by their places."""

    roles: Mapping[int, str]
    levels: Mapping[int, Collection[str]]
    samples: list[int]  # The columns that each hold an independent sample.
    is_kept: Any
    column: Callable[[int, str], Column]


def screen(sheet: Sheet, use: Use, source: Source) -> tuple[dict[int | None, list[int]], list[str]]:
    """Refuse, drop or keep the rows that sum up others, as the option ``summary_rows`` says.

    Return the rows to leave out of each sample's column, under None those to leave out of all, and
    the warnings.
    """
    dropped: dict[int | None, list[int]] = {None: []}
    if source.summary_rows == "keep":
        return dropped, []
    numbers, labels = _witnesses(sheet, use)
    follows_gap = np.diff(sheet.lines, prepend=sheet.lines[0]) > 1
    matrix = np.array(list(numbers.values())).reshape(len(numbers), len(sheet.lines)).T
    samples = {place: numbers[place] for place in use.samples if place in numbers}
    with np.errstate(all="ignore"):
        of_rows = Rule(matrix, labels, follows_gap).summaries()
        of_cells = summaries_of_samples(list(samples.values())) if samples else []
    found: list[tuple[int | None, Summary]] = [(None, summary) for summary in of_rows]
    found += [(p, one) for p, some in zip(samples, of_cells, strict=True) for one in some]
    certain, doubtful = dict[int, str](), dict[int, str]()
    for place, summary in (pair for pair in found if use.is_kept[pair[1].row]):
        if summary.is_certain:
            dropped.setdefault(place, []).append(summary.row)
        described = certain if summary.is_certain else doubtful
        described.setdefault(summary.row, _described(summary, place, sheet, labels))
    if certain and source.summary_rows is None:
        raise rc.DataError(
            f"In {source.name}, {_listed(certain)}, not an observation. Remove such rows, "
            "or set the option summary_rows to drop, or to keep."
        )
    said = [f"{len(certain)} summary row(s) were left out: {_listed(certain)}."] if certain else []
    if doubtful := {row: text for row, text in doubtful.items() if row not in certain}:
        said.append(
            f"In {source.name}, {_listed(doubtful)}. That does not prove it a summary, so it is taken as an "
            "observation. Remove it if it is not one; if it is, set the option summary_rows to keep."
        )
    return dropped, said


def _described(summary: Summary, place: int | None, sheet: Sheet, labels: list[LabelColumn]) -> str:
    row, where = summary.row, sheet.place_of(summary.row)
    if place is not None:
        return (
            f"{sheet.names[place]!r} on {where} is the {summary.statistic} of the values above it"
        )
    texts = (
        c.text(row) for c in sorted(labels, key=lambda c: not c.named(row)) if c.is_unusual[row]
    )
    label = next(filter(None, texts), "")
    if summary.statistic is None:
        return f"{where} is labelled {label!r}" if label else f"{where} follows a summary"
    labelled = f", labelled {label!r}" if label else ""
    return f"{where} is the {summary.statistic} of rows above it{labelled}"


def _listed(described: dict[int, str]) -> str:
    shown = "; ".join(described[row] for row in sorted(described)[:_MOST_SHOWN])
    more = len(described) - _MOST_SHOWN
    return f"{shown}; and {more} more" if more > 0 else shown


def _witnesses(sheet: Sheet, use: Use) -> tuple[dict[int, rc.Floats], list[LabelColumn]]:
    """Read the columns in use, and the first of the others, as numbers or as labels."""
    first_named = next((place for place, name in enumerate(sheet.names) if name), 0)
    # A column with no name is the rows' names if it is at the left, and else no part of the table.
    others = (p for p in sheet.cheap_places() if sheet.names[p] or p < first_named)
    places = [*itertools.islice(use.roles, _MOST_COLUMNS), *itertools.islice(others, _MOST_COLUMNS)]
    numbers: dict[int, rc.Floats] = {}
    labels: list[LabelColumn] = []
    for place in dict.fromkeys(places):
        with contextlib.suppress(rc.DataError):  # It is raised again if the column is used.
            cells = sheet.glance(place)
            is_label = use.roles.get(place) == "labels" or not _holds_numbers(cells)
            has_room = len(numbers) * len(cells) < _MOST_NUMBERS or place in use.samples
            if not is_label and has_room:
                read = use.column(place, "either").values
                values = _as_floats(read)
                has_words = np.isnan(values).sum() > read.isna().sum()
                is_label = place == 0 and (has_words or _counts_the_rows(values))
                if not is_label or (has_words and place in use.roles):
                    numbers[place] = values
            if is_label and (len(labels) < _MOST_LABEL_COLUMNS or place == 0):
                declared = cells.cat.categories if getattr(cells.dtype, "ordered", False) else ()
                labels.append(LabelColumn(cells, {*use.levels.get(place, ()), *declared}))
    return numbers, labels


def _holds_numbers(cells: "pd.Series[Any]") -> bool:
    if cells.dtype.kind in "iuf":
        return True
    some = cells.iloc[:: 1 + len(cells) // _CELLS_TO_TELL_NUMBERS].dropna()
    return 2 * sum(is_number(tidy(str(cell))) for cell in some) >= len(some) > 0


def _as_floats(cells: "pd.Series[Any]") -> rc.Floats:
    if cells.dtype.kind not in "iuf":
        cells = cells.astype(object)
        cells = cells.where(cells.map(lambda c: isinstance(c, int | float) and abs(c) < 1e300))
    values = cells.to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isinf(values), np.nan, values)


def _counts_the_rows(values: rc.Floats) -> bool:
    filled = values[~np.isnan(values)]
    return len(filled) > 2 and bool((np.diff(filled) == 1).all())
