"""The likely causes of text among numbers, and of blanks among labels."""

import contextlib
import re
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.spelling import is_number, tidy

_MOST_HEADER_ROWS, _FIRST_ROWS, _FIRST_COLUMNS = 3, 200, 20
_MOSTLY = 0.8
_MOST_RATINGS = 12


def count_of_unit_rows(sheet: Sheet) -> int:
    """Count the first rows that have words above a column of numbers, and nothing that an observation has."""
    count, most = 0, min(_MOST_HEADER_ROWS, len(sheet.lines) - 1)
    for place in sheet.cheap_places()[:_FIRST_COLUMNS]:
        with contextlib.suppress(rc.DataError):
            cells = ["" if pd.isna(c) else tidy(str(c)) for c in sheet.glance(place)[:_FIRST_ROWS]]
            for row, cell in enumerate(cells[:most]):
                below = list(filter(None, cells[row + 1 :]))
                is_over_numbers = bool(below) and all(
                    map(is_number, below[_MOST_HEADER_ROWS:] or below[-1:])
                )
                is_numbered = re.search(r"\d", cell) and not is_over_numbers
                if is_number(cell.lstrip("<>=≤≥ ")) or cell in below or is_numbered:
                    most = min(most, row)
                elif cell and is_over_numbers:
                    count = max(count, row + 1)
    return count if count <= most else 0


def of_limits(name: str, values: "pd.Series[Any]") -> str | None:
    """Name the options that rank text such as ``<0.5`` beside numbers."""
    cells = values.dropna().unique().tolist()[:_FIRST_ROWS] if values.dtype == object else []
    texts = [cell for cell in cells if isinstance(cell, str) and not is_number(cell)]
    if not 0 < len(texts) < len(cells):
        return None
    return (
        f"If {texts[0]!r} in {name!r} lies below or above every number, list it in the option "
        "rank_lowest or rank_highest."
    )


def of_ratings(name: str, values: "pd.Series[Any]") -> str | None:
    """Name the option that orders a few words."""
    if values.dtype != object or pd.api.types.infer_dtype(values) != "string":
        return None
    if not 1 < values.nunique() <= _MOST_RATINGS:
        return None
    return f"If {name!r} holds ratings, list its words from lowest to highest in the option levels."


def of_blank_labels(name: str, values: "pd.Series[Any]") -> str | None:
    """Recognise labels that are written only on the first row of their group."""
    is_blank = values.isna().to_numpy()
    filled = np.flatnonzero(~is_blank)
    if len(filled) < 2 or is_blank[0] or is_blank.sum() < _MOSTLY * len(filled):
        return None
    labels, is_followed = values.to_numpy()[filled], np.diff(filled, append=len(values)) > 1
    if is_followed.mean() < _MOSTLY or (labels[1:] == labels[:-1]).any():
        return None
    return (
        f"{name!r} seems to have each label only on the first row of its group, as merged cells leave "
        "it. Fill the labels down, so that every row has one."
    )
