"""From a column as it is spelled to numbers or labels."""

import collections
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading import spelling
from rankcore_runner._reading.spelling import MISSING_AMONG_NUMBERS, read_number


def interpret(
    cells: "pd.Series[str]",
    name: str,
    *,
    decimal: str | None,
    usual_mark: str | None,
    missing: tuple[str, ...],
    as_labels: bool,
) -> tuple["pd.Series[Any]", list[str]]:
    """Return a column's values, and what a reader must know of how they were read.

    A column of mostly numbers keeps its other cells as text, so that a design can point to them.
    """
    codes, raw = pd.factorize(cells)
    texts, counts = [spelling.tidy(cell) for cell in raw], np.bincount(codes)
    present = [text for text in texts if text not in missing]
    maybe = [text for text in present if text.casefold() not in MISSING_AMONG_NUMBERS]
    numeric = [text for text in maybe if spelling.is_number(text)]
    nearly = len(numeric) + sum(
        spelling.is_number(t.strip("<>=% ")) for t in maybe if t != t.strip("<>=% ")
    )
    values: list[Any]
    if nearly and (len(numeric) == len(present) if as_labels else 2 * nearly >= len(maybe)):
        mark = decimal or _decimal_mark(numeric, name, usual_mark)
        numbers = {text: read_number(text, mark) for text in maybe}
        codes_for_missing = {read_number(text, mark) for text in missing} - {None}
        numbers = {
            text: number for text, number in numbers.items() if number not in codes_for_missing
        }
        for text in (t for t in numeric if numbers.get(t, 0) is None):
            raise rc.DataError(
                f"{name!r} has {text!r} on line {cells.index[codes == texts.index(text)][0]}, but the "
                f"decimal mark elsewhere is {mark!r}. Use one mark, or set the option decimal."
            )
        if not as_labels or _are_plain_labels(numbers):
            values = [
                np.nan if t not in numbers else t if numbers[t] is None else numbers[t]
                for t in texts
            ]
            array = np.array(values, dtype=float if len(numeric) == len(maybe) else object)
            if array.dtype == float and (array % 1 == 0).all() and (np.abs(array) < 2**53).all():
                array = array.astype(np.int64)
            return pd.Series(array[codes], cells.index), []
    values = [None if text in missing else text for text in texts]
    notes = _label_notes(name, list(raw), texts, counts, missing)
    return pd.Series(np.array(values, dtype=object)[codes], cells.index, dtype=object), notes


def _decimal_mark(numeric: list[str], name: str, usual_mark: str | None) -> str:
    """Find the mark from the column itself. The rest of the file cannot make a mark mean thousands."""
    if marks := spelling.decimal_marks(numeric):
        return max(marks)
    for text in numeric:
        if any(mark in text for mark in ".," if mark != usual_mark):
            as_decimal, as_thousands = sorted(
                (read_number(text, mark) or 0 for mark in ".,"), key=abs
            )
            raise rc.DataError(
                f"In {name!r}, {text!r} could be {as_decimal:g} or {as_thousands:g}. Set the option "
                "decimal to '.' or ',' to say which is the decimal mark."
            )
    return usual_mark or "."


def _are_plain_labels(numbers: dict[str, float | None]) -> bool:
    """Say whether reading labels as numbers keeps them apart, and loses no leading zero."""
    return len(set(numbers.values())) == len(numbers) and not any(
        re.match(r"0\d", text) for text in numbers
    )


def _label_notes(
    name: str, raw: list[str], texts: list[str], counts: rc.Integers, missing: tuple[str, ...]
) -> list[str]:
    notes, alike, spaced = [], collections.defaultdict(set), collections.defaultdict(set)
    for original, text, count in zip(raw, texts, counts.tolist(), strict=True):
        if text and text in missing:
            notes.append(
                f"In {name!r}, {text!r} is read as missing ({count} row(s)). If it is a label, list "
                "the true spellings of a missing value in the option missing."
            )
        elif text:
            if text.casefold() in MISSING_AMONG_NUMBERS:
                notes.append(f"In {name!r}, {text!r} is read as a label, not as missing.")
            alike[spelling.fold(text).replace(" ", "").rstrip(".")].add(text)
            spaced[text].add(unicodedata.normalize("NFC", original))
    for forms in [forms for forms in alike.values() if len(forms) > 1][:5]:
        notes.append(
            f"In {name!r}, {' and '.join(map(repr, sorted(forms)))} look alike but are different labels."
        )
    for forms in [forms for forms in spaced.values() if len(forms) > 1][:5]:
        notes.append(
            f"In {name!r}, {' and '.join(map(ascii, sorted(forms)))} are read as one label."
        )
    return notes
