"""The pairs of groups that are compared, each on its own rows."""

import functools
from typing import Any

import numpy as np

import rankcore as rc

_OF_A_SIDE = {0: "two-sided", 1: "greater", -1: "less"}


class Pairs:
    """Some pairs of a design's groups. Nothing about one pair depends on the rows of other groups.

    Parameters
    ----------
    design : Groups
    shown : list of pair of int
        The places of each pair's groups, in the order of the table.
    score : Score
    alternative : str
    differences : PairDifferences, optional
        If given, two groups are paired where the blocks that hold both have one row of each.

    Attributes
    ----------
    tested : list of pair of int
        As `shown`, but for a trend with the later group first.
    turns : ndarray of int
        -1 where those two orders differ, and else 1.
    side : int
        The sign of the first tested group less the second under the alternative; 0 for both sides.
    alternative : str
        That of the test of one pair.
    overlaps : ndarray of int
        The rows of each pair that could be matched within blocks: 0 if no block holds both groups.
    is_paired : ndarray of bool
    """

    def __init__(
        self,
        design: rc.Groups,
        shown: list[tuple[int, int]],
        score: rc.Score,
        alternative: str,
        differences: Any = None,
    ) -> None:
        self.design, self.shown, self.score, self.differences = design, shown, score, differences
        self.side = rc.null.Tail.of(design.usual_alternative(alternative)).sign
        self.counts = design.cell_counts()
        self.alternative = _OF_A_SIDE[self.side]
        is_trend = alternative in ("increasing", "decreasing")
        self.tested = [(j, i) if is_trend and i < j else (i, j) for i, j in shown]
        self.turns = np.where([a == b for a, b in zip(shown, self.tested, strict=True)], 1, -1)
        by_group = np.ascontiguousarray(self.counts.T)
        self.overlaps = np.array([np.minimum(by_group[i], by_group[j]).sum() for i, j in shown])
        self.is_paired = np.array([bool(differences and differences.can_pair(*p)) for p in shown])
        self.alone = functools.cache(self._alone)

    def __len__(self) -> int:
        return len(self.shown)

    @property
    def are_all(self) -> bool:
        """Whether every group is compared with every other."""
        k = len(self.design.labels)
        return len(self) == k * (k - 1) // 2

    def names(self, member: int) -> str:
        """Name a pair in a message."""
        return " and ".join(str(self.design.labels[group]) for group in self.shown[member])

    def _alone(self, member: int) -> Any:
        """Return a pair's own design; None if its values are all tied, or no block holds both groups."""
        if self.is_paired[member]:
            paired = self.differences.paired(*self.tested[member])
            return paired if paired.centered.any() else None
        try:
            return self.design.select(self.tested[member])
        except rc.DataError:
            return None

    def effects(self) -> rc.Floats:
        """Return the rank-biserial correlations, in the order tested; NaN where the groups never meet."""
        ranks = self.design.pair_ranks(lambda m: np.arange(1.0, m + 1) / (m + 1))
        observed, effects = ranks.rearrangements.observed[None], np.full(len(self), np.nan)
        for member in np.flatnonzero(self.overlaps).tolist():
            if self.is_paired[member]:
                effects[member] = _of_differences(self.alone(member))
            elif self.score.is_even():
                alone = self.alone(member)
                effects[member] = alone.effect_sizes(self.score)[0] if alone else 0.0
            else:
                a, b = self.counts[:, self.tested[member]].T
                largest_sum = (a * b / (a + b + 1)).sum() / 2
                effects[member] = ranks(observed, *self.tested[member]).sums.sum() / largest_sum
        return effects


def _of_differences(paired: rc.Paired | None) -> float:
    if paired is None:
        return 0.0
    differences, round_off = paired.nonzero()
    ranks = rc.Ranking(np.abs(differences), round_off).ranks()
    return float(ranks @ np.sign(differences) / ranks.sum())
