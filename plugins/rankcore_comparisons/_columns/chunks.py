"""Taking many columns a few at a time so that they stay in the cache, and on several threads."""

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


def chunks_of(columns: int, rows: int) -> list[slice]:
    """Split the columns."""
    width = max(1, CHUNK_ENTRIES // rows)
    return [slice(start, min(start + width, columns)) for start in range(0, columns, width)]


def on_threads(work: Callable[[Any], _Found], chunks: Sequence[Any]) -> list[_Found]:
    """Do some work on each chunk, in order."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with concurrent.futures.ThreadPoolExecutor(min(cores or 1, _MOST_THREADS)) as pool:
        return list(progress(pool.map(work, chunks), len(chunks), "Ranking"))


def is_sparse(matrix: Any) -> bool:
    """Say whether a design's values are a sparse matrix."""
    return not isinstance(matrix, np.ndarray)


def dense_columns(matrix: Any, places: slice | rc.Integers) -> rc.Floats:
    """Return some columns as the rows of a new array of doubles."""
    part = matrix[:, places]
    return np.array((part.toarray() if is_sparse(part) else part).T, dtype=float, order="C")


def tie_codes(n: int) -> rc.Floats:
    """Return random whole numbers whose sum over the places where ties begin names a pattern of ties.

    They are small enough for any order of addition to give the same sum.
    """
    return np.random.default_rng(0).integers(2**53 // (n + 1), size=n).astype(float)
