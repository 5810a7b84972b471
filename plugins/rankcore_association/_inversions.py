"""Counting the pairs that a permutation puts out of order, in O(n log n).

The values are split by their highest bit, keeping their order. A pair is out of order across the
split where a high value comes before a low one; the rest are within the halves, which are split in turn.
"""

import numpy as np

import rankcore as rc

_COMPARED_DIRECTLY = 8


def _padded(permutations: rc.Integers) -> rc.Integers:
    rows, n = permutations.shape
    width = max(2 ** (n - 1).bit_length(), _COMPARED_DIRECTLY)
    padded = np.empty((rows, width), dtype=np.min_scalar_type(width - 1))
    padded[:, :n], padded[:, n:] = permutations, np.arange(n, width)
    return padded


def inversions(permutations: rc.Integers) -> rc.Integers:
    """Return the count for each row, which holds the numbers from 0 to n - 1."""
    values, rows = _padded(permutations), len(permutations)
    counts, width = np.zeros(rows, dtype=np.intp), values.shape[1]
    while width > _COMPARED_DIRECTLY:
        half = width // 2
        is_low = (values & half) == 0
        lows, highs = np.flatnonzero(is_low), np.flatnonzero(~is_low)
        # A low value's place, less the low values before it, is the number of high ones before it.
        places = (lows & (width - 1)).reshape(rows, -1)
        counts += places.sum(axis=1) - places.shape[1] * (half - 1) // 2
        parts = [values.take(part).reshape(rows, -1) for part in (lows, highs)]
        values = (np.hstack(parts) & (half - 1)).astype(np.min_scalar_type(half - 1), copy=False)
        width = half
    runs = np.ascontiguousarray(np.moveaxis(values.reshape(rows, -1, width), 2, 0))
    out_of_order = sum(
        (runs[:place] > runs[place]).sum(axis=0, dtype=np.uint8) for place in range(1, width)
    )
    return np.asarray(counts + np.sum(out_of_order, axis=1, dtype=np.intp))


def larger_before(permutation: rc.Integers) -> rc.Integers:
    """Return for each place the number of larger values before it."""
    values = _padded(permutation[None])[0].astype(np.intp)
    counts, width = np.zeros(len(values), dtype=np.intp), len(values)
    while width > 1:
        half = width // 2
        is_low = (values & half) == 0
        lows = np.flatnonzero(is_low)
        counts[values[lows]] += (lows & (width - 1)) - (np.arange(len(lows)) & (half - 1))
        values, width = np.append(values[lows], values[~is_low]), half
    return counts[permutation]
