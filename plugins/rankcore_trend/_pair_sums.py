"""Weighted sums of two-sample statistics, for a batch of labelings, without ranking each pair.

An observation's rank within a pair of groups is the number of members of either that lie below it.
So one running count for each group gives the ranks in every pair.
"""

from collections.abc import Callable

import numpy as np

import rankcore as rc


class PairSums:
    """``sum_{i<j} b_ij S_ij``, with ``S_ij`` the sum of group j's scores when ranked with group i.

    Parameters
    ----------
    tie_sizes : ndarray of int
        Of all the observations, from the lowest value up. Labelings are in that order too.
    sizes : ndarray of int
    weights : ndarray, shape (c, c)
    table : callable
        Takes the size of a pair, and returns the scores of its ranks.
    """

    def __init__(
        self,
        tie_sizes: rc.Integers,
        sizes: rc.Integers,
        weights: rc.Floats,
        table: Callable[[int], rc.Floats],
    ) -> None:
        self._sizes, self._weights = sizes, weights
        self._starts = np.append(0, np.cumsum(sizes))
        stops = np.cumsum(tie_sizes)
        self._is_tied = bool(len(stops) < stops[-1])
        self._below, self._up_to = (
            np.repeat(stops - tie_sizes, tie_sizes),
            np.repeat(stops, tie_sizes),
        )
        pair_sizes = np.add.outer(sizes, sizes)
        distinct = np.unique(pair_sizes[weights != 0])
        tables = [np.append(0, table(m)) for m in distinct.tolist()]
        self._table = np.concatenate([np.cumsum(t) for t in tables] if self._is_tied else tables)
        offsets = np.cumsum(distinct + 1) - distinct - 1
        self._offsets = offsets.take(np.searchsorted(distinct, pair_sizes), mode="clip")
        # Each row of weights is evaluated from its first pair to its last.
        self._spans = [
            (i, j[0], j[-1] + 1) for i, row in enumerate(weights) if (j := np.flatnonzero(row)).size
        ]
        members = sum(self._starts[stop] - self._starts[first] for _, first, stop in self._spans)
        self.work = float((30 + 4 * len(sizes)) * stops[-1] + (10 + 20 * self._is_tied) * members)

    def __call__(self, labels: rc.Integers) -> rc.Floats:
        small = labels.astype(np.int16)
        places = np.argsort(small, axis=1, kind="stable")  # Each group's members, from the lowest.
        rows = (labels.shape[1] + 1) * np.arange(len(labels))[:, None]
        ends = [self._up_to[places] + rows] + [self._below[places] + rows] * self._is_tied
        counts = np.zeros((len(labels), labels.shape[1] + 1), dtype=np.int32)
        own = np.empty((len(ends), *places.shape), dtype=np.int32)
        spans, total = {i: (first, stop) for i, first, stop in self._spans}, np.zeros(len(labels))
        for i in range(len(self._sizes) - 1, -1, -1):
            np.cumsum(small == i, axis=1, out=counts[:, 1:], dtype=np.int32)
            members = slice(self._starts[i], self._starts[i + 1])
            own[:, :, members] = [counts.take(end[:, members]) for end in ends]
            if i not in spans:
                continue
            others = slice(*spans[i])
            members = slice(self._starts[others.start], self._starts[others.stop])
            offsets = np.repeat(self._offsets[i, others], self._sizes[others])
            ranks = [
                counts.take(e[:, members]) + o[:, members] + offsets
                for e, o in zip(ends, own, strict=True)
            ]
            scores = self._table.take(ranks[0], mode="clip")
            if self._is_tied:
                scores = (scores - self._table.take(ranks[1], mode="clip")) / (ranks[0] - ranks[1])
            total += scores @ np.repeat(self._weights[i, others], self._sizes[others])
        return total
