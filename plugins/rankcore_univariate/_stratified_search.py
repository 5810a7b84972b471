"""The shifts at which the two-sample statistic in strata crosses some value."""

import math

import numpy as np

import rankcore as rc

_NARROW = 4 * float(np.finfo(float).eps)


class StratifiedStatistic:
    """The z of two groups in blocks, with no ties, as the first is shifted down. It never rises.

    Attributes
    ----------
    scores : ndarray
        Those of the ranks, a block at a time.
    reach : float
        The size of z when the groups are apart.
    """

    def __init__(
        self, values: rc.Floats, is_first: rc.Integers, blocks: rc.Integers, scores: rc.Floats
    ) -> None:
        self._values, self._is_first, self._blocks = values, is_first, blocks
        strata = np.sort(blocks)
        sizes, firsts = np.bincount(blocks), np.bincount(blocks, is_first)
        self.scores = scores - (np.bincount(strata, scores) / sizes)[strata]
        shares = firsts * (sizes - firsts) / np.maximum(sizes * (sizes - 1), 1)
        self.scores /= math.sqrt(shares[strata] @ self.scores**2)
        self._span = 2 * float(np.ptp(values))
        self.reach = min(self._z(self._order(-self._span)), -self._z(self._order(self._span)))

    def untied(self) -> rc.null.Evaluation:
        """Return the test of such data."""
        order = self._order(-self._span)
        scheme = rc.null.Permutations(1 - self._is_first[order], self._blocks[order])
        return rc.null.LinearStatistic(self.scores, scheme).signed()

    def _order(self, shift: float) -> rc.Integers:
        return np.lexsort((self._values - shift * self._is_first, self._blocks))

    def _z(self, order: rc.Integers) -> float:
        return float(self.scores @ self._is_first[order])

    def crossings(self, *levels: float) -> list[float]:
        """Return ``sup{t: z(t) > level}`` for each; a difference of two observations, or infinite."""
        return [self._crossing(level) for level in levels]

    def _crossing(self, level: float) -> float:
        low, high = -self._span, self._span
        below, above = self._order(low), self._order(high)
        if self._z(below) <= level:
            return -math.inf
        if self._z(above) > level:
            return math.inf
        while True:
            least, most = self._jumps_between(below, above)
            middle = least / 2 + most / 2
            if most - least <= _NARROW * max(abs(least), abs(most)) or not low < middle < high:
                return least if abs(least) < abs(most) else most
            order = self._order(middle)
            if self._z(order) > level:
                low, below = middle, order
            else:
                high, above = middle, order

    def _jumps_between(self, below: rc.Integers, above: rc.Integers) -> tuple[float, float]:
        """Return the least and the largest difference of two rows that change places between two orders."""
        places = [np.flatnonzero(self._is_first[order]) for order in (below, above)]
        others = self._values[below[self._is_first[below] == 0]]
        own = self._values[below[places[0]]]
        passed = [place - np.arange(len(place)) for place in places]  # Of the others, below each.
        moves = passed[0] > passed[1]
        least, most = (
            own[moves] - others[passed[0][moves] - 1],
            own[moves] - others[passed[1][moves]],
        )
        return float(least.min()), float(most.max())
