"""Ranking many columns, a few at a time so that they stay in the cache, and on several threads."""

import concurrent.futures
import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

import rankcore as rc
from rankcore.data import progress

_Found = TypeVar("_Found")

CHUNK_ENTRIES = 2**17
_MOST_THREADS = 8
_FARTHEST = np.finfo(float).max / 2  # Stands for infinity, whose low bits cannot be set.


def chunks_of(columns: int, rows: int) -> list[slice]:
    """Split the columns."""
    width = max(1, CHUNK_ENTRIES // rows)
    return [slice(start, min(start + width, columns)) for start in range(0, columns, width)]


def on_threads(work: Callable[[Any], _Found], chunks: Sequence[Any]) -> list[_Found]:
    """Do some work on each chunk, in order."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with concurrent.futures.ThreadPoolExecutor(min(cores or 1, _MOST_THREADS)) as pool:
        return list(progress(pool.map(work, chunks), len(chunks), "Ranking"))


def sort_rows(values: rc.Floats) -> tuple[rc.Integers, Any]:
    """Return each row's order, and where in that order a new value begins. NaN must be absent.

    A sort of values is several times quicker than a search for their order, so each value's place
    goes into its lowest bits. Where that makes unequal values alike, the row is sorted again.
    """
    n = values.shape[1]
    mask = 2 ** (n - 1).bit_length() - 1
    packed = np.clip(values, -_FARTHEST, _FARTHEST)
    packed += 0.0  # The two zeros become one.
    keys = packed.view(np.int64)
    are_exact = not np.bitwise_or.reduce(keys, axis=None) & mask
    keys &= ~mask
    keys |= np.arange(n)
    packed.sort(axis=1)
    order = keys & mask
    keys -= order
    begins = np.ones(values.shape, dtype=bool)
    np.not_equal(keys[:, 1:], keys[:, :-1], out=begins[:, 1:])
    if not are_exact and len(tied := np.flatnonzero(~begins.all(axis=1))):
        ordered = np.sort(values[tied], axis=1)
        is_new = ordered[:, 1:] != ordered[:, :-1]
        blurred = tied[(is_new != begins[tied, 1:]).any(axis=1)]
        begins[tied, 1:], order[blurred] = is_new, values[blurred].argsort(axis=1)
    return order, begins


def ties_within_round_off(sizes: rc.Floats, bounds: rc.Floats) -> Any:
    """Mark where ties begin among sorted values with errors, as `rankcore.Ranking` would."""
    begins = np.ones(sizes.shape, dtype=bool)
    begins[:, 1:] = sizes[:, 1:] > sizes[:, :-1] + 2 * bounds.max(axis=1, keepdims=True)
    starts = np.flatnonzero(begins)
    lows, highs = (sizes - bounds).ravel(), (sizes + bounds).ravel()
    is_loose = np.maximum.reduceat(lows, starts) > np.minimum.reduceat(highs, starts)
    is_loose |= (sizes.ravel()[starts] == 0) & (np.maximum.reduceat(sizes.ravel(), starts) > 0)
    for row in np.unique(starts[is_loose] // sizes.shape[1]).tolist():
        zeros = np.count_nonzero(sizes[row] == 0)
        ties = rc.Ranking(sizes[row, zeros:], bounds[row, zeros:]).tie_sizes
        begins[row, 1:] = False
        begins[row, zeros + ties.cumsum() - ties] = True
    return begins


def tie_averages(table: rc.Floats, begins: Any) -> rc.Floats:
    """Average scores over each run of ties: one table for all the rows, or a row for each."""
    starts = np.flatnonzero(begins)
    lengths = np.diff(starts, append=begins.size)
    sums = np.add.reduceat(np.broadcast_to(table, begins.shape).ravel(), starts)
    return np.asarray((sums / lengths).repeat(lengths).reshape(begins.shape))


def tie_codes(n: int) -> rc.Floats:
    """Return random whole numbers whose sum over the places where ties begin names a pattern of ties.

    They are small enough for any order of addition to give the same sum.
    """
    return np.random.default_rng(0).integers(2**53 // (n + 1), size=n).astype(float)
