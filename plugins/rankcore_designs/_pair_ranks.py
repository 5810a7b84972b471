"""The score sums of two groups ranked on their own, for any rearrangement of all the groups."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import rankcore as rc
from rankcore_designs._blocks import BlockRanking, cell_counts

_WORK_PER_ROW = 40.0


class PairSum(NamedTuple):
    """The first group's sum of centred scores, and its variance given the ties: both (B, blocks)."""

    sums: rc.Floats
    variances: rc.Floats


class PairRanks:
    """Ranks any two groups on their own, within each block. Get it from ``design.pair_ranks``.

    Attributes
    ----------
    rearrangements : Permutations
        The design's, for the rows in the order of their blocks and ranks.
    work : float
        Of one pair under one rearrangement.
    """

    def __init__(
        self,
        values: rc.Floats,
        codes: rc.Integers,
        blocks: rc.Integers | None,
        table: Callable[[int], rc.Floats],
    ) -> None:
        strata = np.zeros(len(codes), dtype=np.intp) if blocks is None else blocks
        self._ranking = ranking = BlockRanking(values, strata)
        self._counts = cell_counts(strata, codes, int(codes.max()) + 1)
        self._block_of_tie = strata[ranking.order[ranking.starts]]
        self._first_ties = np.searchsorted(self._block_of_tie, np.arange(len(ranking.sizes)))
        self._centred = functools.cache(lambda m: _centred(table(m)) if m > 1 else np.zeros(m))
        self._running = functools.cache(self._running_sums)
        self.rearrangements = rc.null.Permutations(codes, blocks).take(ranking.order)
        self.work = _WORK_PER_ROW * len(codes)

    def _running_sums(self, first: int, second: int) -> tuple[rc.Floats, rc.Integers]:
        """Return the running sums of the scores for every size, and each tie's offset in them."""
        sizes = self._counts[:, first] + self._counts[:, second]
        if len(sizes) == 1:
            return np.append(0, self._centred(int(sizes[0])).cumsum()), np.zeros(1, dtype=np.intp)
        distinct, kinds = np.unique(sizes, return_inverse=True)
        running = np.concatenate(
            [np.append(0, self._centred(m).cumsum()) for m in distinct.tolist()]
        )
        offsets = ((distinct + 1).cumsum() - distinct - 1)[kinds] - (sizes.cumsum() - sizes)
        return running, offsets[self._block_of_tie]

    def __call__(self, batch: rc.Integers, first: int, second: int) -> PairSum:
        """Rank two groups under each of a batch of `rearrangements`."""
        own, both = (batch == first).astype(np.int32), (batch == second).astype(np.int32)
        if len(self._ranking.starts) < batch.shape[1]:
            own, both = (np.add.reduceat(c, self._ranking.starts, axis=1) for c in (own, both))
        both += own
        running, offsets = self._running(first, second)
        ends = both.cumsum(axis=1) + offsets
        totals = running[ends] - running[ends - both]
        means = totals / np.maximum(both, 1)
        sums, squares = (
            np.add.reduceat(v * means, self._first_ties, axis=1) for v in (own, totals)
        )
        return PairSum(sums, squares * self._shares(first, second))

    def _shares(self, first: int, second: int) -> rc.Floats:
        a, b = self._counts[:, first], self._counts[:, second]
        return np.asarray(a * b / np.maximum((a + b) * (a + b - 1.0), 1))

    def untied(self, first: int, second: int) -> tuple[float, float]:
        """Return the variance of the sum over the blocks if nothing were tied, and its largest value."""
        cells, repeats = np.unique(self._counts[:, [first, second]], axis=0, return_counts=True)
        variance = largest = 0.0
        for (a, b), count in zip(cells.tolist(), repeats.tolist(), strict=True):
            if a and b:
                scores = np.sort(self._centred(a + b))
                variance += count * a * b / ((a + b) * (a + b - 1)) * (scores @ scores)
                largest += count * max(scores[b:].sum(), -scores[:a].sum())
        return variance, largest


def _centred(scores: rc.Floats) -> rc.Floats:
    return np.asarray(scores - scores.mean())
