"""The likely causes of text among numbers, and of blanks among labels."""

from typing import Any

import numpy as np
import pandas as pd

_MOST_HEADER_ROWS = 3
_MOSTLY = 0.8
_MOST_RATINGS = 12


def count_of_unit_rows(values: "pd.Series[Any]") -> int:
    """Count the first rows, if they hold all the text of a column of numbers."""
    if values.dtype != object:
        return 0
    rows = np.flatnonzero([isinstance(cell, str) for cell in values])
    is_at_the_top = len(rows) and rows[-1] < min(_MOST_HEADER_ROWS, len(values) - 1)
    return int(rows[-1]) + 1 if is_at_the_top and values.iloc[: rows[0]].isna().all() else 0


def of_units(name: str, values: "pd.Series[Any]") -> str | None:
    """Name the option that skips them."""
    if count := count_of_unit_rows(values):
        return (
            f"If the text at the top of {name!r} is a row of units, set the option skip to {count}."
        )
    return None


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
