"""The rank-biserial correlation: a group's sum of centred scores, over the farthest that it could go."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import rankcore as rc


def biserials_of_ranks(sums: Any, counts: rc.Integers) -> rc.Floats:
    """Take each group's sum of ``rank / (n_b + 1) - 1/2``, and the rows of each block in each group."""
    sizes = counts.sum(axis=1, keepdims=True)
    pairs = (counts * (sizes - counts) / (sizes + 1)).sum(axis=0)
    return np.asarray(2 * sums / pairs)


def biserials_of_scores(
    sums: Any, counts: rc.Integers, table: Callable[[int], rc.Floats]
) -> rc.Floats:
    """Do the same for sums of centred scores, where `table(m)` has the scores of m ranks."""

    @functools.cache
    def lowest_sums(size: int) -> rc.Floats:
        scores = np.sort(table(size))
        return np.append(0, np.cumsum(scores - scores.mean()))

    highest, lowest = np.zeros((2, counts.shape[1]))
    for layout, repeats in zip(*np.unique(counts, axis=0, return_counts=True), strict=True):
        size = int(layout.sum())
        lowest += repeats * lowest_sums(size)[layout]
        highest -= repeats * lowest_sums(size)[size - layout]  # The others then have the lowest.
    farthest = np.where(sums > 0, highest, -lowest)
    return np.asarray(np.divide(sums, farthest, out=np.zeros(sums.shape), where=farthest > 0))
