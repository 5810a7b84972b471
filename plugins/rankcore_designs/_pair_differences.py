"""The signed ranks of two groups' differences within blocks, for any rearrangement of all the groups."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Numbers, Scale, SortedRows
from rankcore_designs._blocks import BlockRanking, cell_counts, numbered_by_content
from rankcore_designs._one_sample import Paired, with_exact_zeros
from rankcore_designs._pair_ranks import PairSum

_WORK_PER_BLOCK = 150.0


class PairDifferences:
    """Pairs any two groups in the blocks that hold both. Get it from ``design.pair_differences``.

    Attributes
    ----------
    rearrangements : Permutations
        The design's, for the rows in the order of their blocks and values. The blocks are in the order
        of their contents, so a seeded p-value does not depend on their labels.
    work : float
        Of one pair under one rearrangement.
    """

    def __init__(
        self,
        response: Numbers,
        codes: rc.Integers,
        blocks: rc.Integers,
        table: Callable[[int], rc.Floats],
    ) -> None:
        blocks = numbered_by_content(response.values, codes, blocks)
        order = BlockRanking(response.values, blocks).order
        self._response, self._codes, self._blocks = (
            response.take(order),
            codes[order],
            blocks[order],
        )
        self._round_off, self._table = self._response.round_off(), functools.cache(table)
        self._counts = cell_counts(blocks, codes, int(codes.max()) + 1)
        self.rearrangements = rc.null.Permutations(codes, blocks).take(order)
        self.work = _WORK_PER_BLOCK * len(self._counts)

    def can_pair(self, first: int, second: int) -> bool:
        """Say whether some block holds both groups, and each such block has one row of each."""
        return bool((self._counts[:, first] * self._counts[:, second]).max() == 1)

    def paired(self, first: int, second: int) -> Paired:
        """Return the pairs as a design of their own. Equal infinities are a tie, as in their ranks."""
        rows = [own[0] for own in self._rows(self._codes[None], first, second)]
        x, y = (self._response.values[own] for own in rows)
        is_tie, scale = np.isinf(x) & (x == y), Scale(categories=self._response.scale.categories)
        sides = (
            Numbers(
                np.where(is_tie, 0.0, side), self._response.names, self._response.precision, scale
            )
            for side in (x, y)
        )
        return Paired._of_checked(*sides)

    def _rows(self, batch: rc.Integers, first: int, second: int) -> list[rc.Integers]:
        """Return each group's row in each block that holds both, under each rearrangement."""
        is_shared = (self._counts[:, first] * self._counts[:, second] > 0)[self._blocks]
        places = (np.flatnonzero((batch == group) & is_shared) for group in (first, second))
        return [own.reshape(len(batch), -1) % batch.shape[1] for own in places]

    def __call__(self, batch: rc.Integers, first: int, second: int) -> PairSum:
        """Sum the signed scores of the differences that are not 0, under each of a batch."""
        differences, bounds = self._differences(*self._rows(batch, first, second))
        by_size = SortedRows(np.abs(differences), bounds)
        differences = np.take_along_axis(differences, by_size.order, axis=1)
        tables = self._tables(np.count_nonzero(differences, axis=1), differences.shape[1])
        scores = SortedRows.average(tables, by_size.begins)
        sums, variances = (np.sign(differences) * scores).sum(axis=1), np.square(scores).sum(axis=1)
        return PairSum(sums[:, None], variances[:, None])

    def _differences(self, firsts: Any, seconds: Any) -> tuple[rc.Floats, rc.Floats]:
        x, y = self._response.values[firsts], self._response.values[seconds]
        differences = np.subtract(x, y, out=np.zeros(x.shape), where=x != y)
        return with_exact_zeros(differences, self._round_off[firsts] + self._round_off[seconds])

    def _tables(self, nonzero: rc.Integers, n: int) -> rc.Floats:
        """Return the scores of n differences in the order of their sizes, with 0 for the zeros."""
        distinct, places = np.unique(nonzero, return_inverse=True)
        tables = np.zeros((len(distinct), n))
        for table, count in zip(tables, distinct.tolist(), strict=True):
            if count:
                table[n - count :] = self._table(count)
        return tables[places]
