"""Recognising scores that are whole multiples of one step."""

from fractions import Fraction

import numpy as np

from rankcore import Floats, Integers

_MOST_STEPS = 100_000
_TOLERANCE = 1e-12


def find_lattice(values: Floats) -> tuple[Integers, float] | None:
    """Write non-negative values as integers times the largest step that does it, if one does."""
    top = float(values.max(initial=0.0))
    if top == 0:
        return np.zeros(len(values), dtype=np.intp), 1.0
    steps = 1
    while True:
        scaled = values * (steps / top)
        misses = np.abs(scaled - np.rint(scaled))
        if misses.max() <= _TOLERANCE * steps:
            return np.rint(scaled).astype(np.intp), top / steps
        finer = Fraction(scaled[misses.argmax()]).limit_denominator(_MOST_STEPS // steps)
        if finer.denominator == 1:
            return None
        steps *= finer.denominator


def lattice_step(values: Floats) -> float:
    """Return that step, or 0 if there is none."""
    lattice = find_lattice(values) if len(values) <= _MOST_STEPS else None
    return lattice[1] if lattice else 0.0


def with_ties_restored(values: Floats) -> Floats:
    """Give neighbours that differ only by round-off the value of the first of them."""
    if len(values) < 2:
        return values
    is_new = np.append(True, np.abs(np.diff(values)) > _TOLERANCE * np.ptp(values))
    return np.asarray(values[is_new][is_new.cumsum() - 1])
