"""Text such as ``<0.5`` or ``Undetermined``, which ranks below or above every number."""

import fnmatch
import math
from collections.abc import Iterable

from rankcore.data import listing
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import is_number, read_number


def censored_value(cell: object, source: Source) -> float | None:
    """Return minus or plus infinity for text that the options list, as it is or by a pattern."""
    if not isinstance(cell, str) or is_number(cell):
        return None
    for end, patterns in ((-math.inf, source.rank_lowest), (math.inf, source.rank_highest)):
        if any(cell == pattern or fnmatch.fnmatchcase(cell, pattern) for pattern in patterns or ()):
            return end
    return None


def notes_on_ends(name: str, ends: dict[str, float], numbers: Iterable[object]) -> list[str]:
    """Say how the texts rank, and where a limit that they state does not lie beyond every number."""
    finite = [v for v in numbers if isinstance(v, int | float) and math.isfinite(v)]
    notes = []
    for sign, side, extreme in ((-1, "below", min), (1, "above", max)):
        if texts := [text for text, end in ends.items() if sign * end > 0]:
            notes.append(
                f"In {name!r}, the cells {listing(map(repr, texts))} tie {side} every number."
            )
        for text in texts if finite else ():
            limit = read_number(text.lstrip("<>=≤≥ ").replace(",", "."), ".")
            if limit is not None and sign * (extreme(finite) - limit) > 0:
                notes[-1] += (
                    f" But {text!r} need not lie {side} {extreme(finite):g}, which is there too."
                )
                break
    return notes
