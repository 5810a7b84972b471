"""The z of every pair of groups, each ranked on its own, under rearrangements of all the groups."""

import math

import numpy as np

import rankcore as rc
from rankcore_comparisons._pairs import Pairs

_NO_VARIANCE = 1e-20


class PairTests:
    """The signed-rank test of the groups that are paired, and the rank-sum test of the others.

    Attributes
    ----------
    rearrangements : Rearrangements
    work : float
        Of all the pairs under one rearrangement.
    values : ndarray
        Each pair's z.
    varies : ndarray of bool
        False for a pair whose statistic is the same under every rearrangement; its z is 0.
    """

    def __init__(self, pairs: Pairs) -> None:
        self._pairs, score = pairs, pairs.score
        # The differences have their blocks sorted, and both must share one set of rearrangements.
        design = pairs.design.with_sorted_blocks() if any(pairs.is_paired) else pairs.design
        self._rank_sums = design.pair_ranks(score.rank_scores)
        self._tests = [
            pairs.differences if paired else self._rank_sums for paired in pairs.is_paired
        ]
        self.rearrangements = self._rank_sums.rearrangements
        self.work = sum(test.work for test in self._tests)
        (sums,), (self._variances,) = self._sums(self.rearrangements.observed[None])
        self.values, self.varies = (
            _standardised(sums, self._variances),
            self._variances > _NO_VARIANCE,
        )

    def _sums(self, batch: rc.Integers) -> tuple[rc.Floats, rc.Floats]:
        """Return the centred sums, and their variances given the ties: both of shape (B, pairs)."""
        sums, variances = np.empty((2, len(self._tests), len(batch)))
        for member, (test, pair) in enumerate(zip(self._tests, self._pairs.tested, strict=True)):
            sums[member], variances[member] = (part.sum(axis=1) for part in test(batch, *pair))
        return sums.T, variances.T

    def rearranged(self, batch: rc.Integers) -> rc.Floats:
        """Return each pair's z under each rearrangement."""
        return np.ascontiguousarray(_standardised(*self._sums(batch)))

    def narrowing(self, member: int) -> float:
        """Return the standard deviation of a pair's sum given its ties, over that with no ties.

        The signed-rank test drops zero differences, but they are zero only at a shift of 0. So for it
        these are the ties that every shift keeps, those of equal differences.
        """
        if not self._pairs.is_paired[member]:
            untied, _ = self._rank_sums.untied(*self._pairs.tested[member])
            return math.sqrt(self._variances[member] / untied) if self.varies[member] else 1.0
        paired = self._pairs.alone(member)
        scores = self._pairs.score.signed_rank_scores(paired.n)
        rankings = (rc.Ranking(sign * paired.centered, paired.round_off) for sign in (1, -1))
        tied = max(np.linalg.norm(ranking.average(scores)) for ranking in rankings)
        return float(tied / np.linalg.norm(scores))


def _standardised(sums: rc.Floats, variances: rc.Floats) -> rc.Floats:
    return np.asarray(
        np.where(variances > _NO_VARIANCE, sums, 0) / np.sqrt(variances + _NO_VARIANCE)
    )
