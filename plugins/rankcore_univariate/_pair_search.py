"""Where a rank statistic of shifted data crosses a value, found without forming all pairs.

As the shift grows, the statistic steps down at each Walsh average, or at each difference between
two samples. Those are the sums ``u_i + v_j`` of two sorted vectors, so one binary search for each
i counts the pairs below a shift, and the counts give the statistic. A sample of the pairs within
a bracket narrows it a hundredfold, and interpolation further, until the rest can be listed. They
affect only the speed, never the answer.
"""

import itertools
import math
from typing import NamedTuple, Self

import attrs
import numpy as np

import rankcore as rc

_MOST_LISTED = 2**18
_SAMPLED = 2**16
_MARGIN = 2.5 / math.sqrt(_SAMPLED) / 2


class _Cut(NamedTuple):
    """A shift, how many pairs of each row are at or below it, and the statistic just above it."""

    shift: float
    counts: rc.Integers
    z: float


@attrs.frozen(eq=False)
class ShiftedStatistic:
    """``z(t) = sum_i table[top_i - c_i(t)] - offset``, with ``c_i(t)`` pairs of row i up to t."""

    rows: rc.Floats
    columns: rc.Floats
    table: rc.Floats
    offset: float
    scores: rc.Floats
    first_size: int | None

    @classmethod
    def of_one_sample(cls, x: rc.Floats, scores: rc.Floats) -> Self:
        """For sorted x: a positive ``x_i - t`` has the rank ``#{j <= i: (x_i + x_j) / 2 > t}``."""
        weights = scores / scores[-1]
        weights /= np.sqrt(weights @ weights)
        halves = x / 2
        return cls(halves, halves, np.append(0, 2 * weights), weights.sum(), scores, None)

    @classmethod
    def of_two_samples(cls, x: rc.Floats, y: rc.Floats, scores: rc.Floats) -> Self:
        """For sorted x and y: ``x_i - t`` has the rank ``i + #{j: x_i - y_j > t}``."""
        spread = math.sqrt(len(x) * len(y) / len(scores))
        return cls(x, -y[::-1], np.append(scores[0], scores) / spread, 0.0, scores, len(x))

    @property
    def reach(self) -> float:
        """The largest ``|z|`` that is reached on both sides."""
        start, end = _Search(self).ends
        return min(start.z, -end.z)

    def crossings(self, *targets: float) -> list[float]:
        """Return, for each target, the least t with ``z(t) <= target``."""
        found = _Search(self).solve(targets)
        return [found[target] for target in targets]


class _Search:
    def __init__(self, statistic: ShiftedStatistic) -> None:
        self._rows, self._columns = statistic.rows, statistic.columns
        self._table, self._offset = statistic.table, statistic.offset
        # Between close cuts, z is nearly a straight line, unless ties make it a few large steps.
        self._interpolations = 12 * (np.count_nonzero(np.diff(self._rows)) > 0.9 * len(self._rows))
        own_rank = np.arange(1, len(self._rows) + 1)
        is_one_sample = statistic.first_size is None
        self._top = own_rank if is_one_sample else own_rank + len(self._columns)
        lengths = own_rank if is_one_sample else len(self._columns)
        # Pairs that move a rank within a flat end of the scores leave z as it is: skip them.
        flat_below = np.searchsorted(self._table, self._table[0], side="right") - 1
        flat_above = np.searchsorted(self._table, self._table[-1])
        self.ends = (
            self._with_z(-math.inf, np.clip(self._top - flat_above, 0, lengths)),
            self._with_z(math.inf, np.clip(self._top - flat_below, 0, lengths)),
        )

    def solve(self, targets: tuple[float, ...]) -> dict[float, float]:
        start, end = self.ends
        found = {t: -math.inf for t in targets if start.z <= t}
        found |= {t: math.inf for t in targets if end.z > t}
        brackets = [self.ends]
        while brackets:
            low, high = brackets.pop()
            within = [t for t in targets if low.z > t >= high.z]
            if not within:
                continue
            lengths = high.counts - low.counts
            if np.nextafter(low.shift, math.inf) >= high.shift:
                found |= dict.fromkeys(within, high.shift)
            elif lengths.sum() <= max(_MOST_LISTED, len(lengths)):
                pairs, drops = self._pairs(low, lengths, np.arange(lengths.sum()))
                for t in within:
                    found[t] = float(pairs.take(np.searchsorted(drops, low.z - t), mode="clip"))
            else:
                cuts = [self._cut(p, low, high) for p in self._pivots(low, high, within)]
                brackets += itertools.pairwise([low, *cuts, high])
        return found

    def _pivots(self, low: _Cut, high: _Cut, targets: list[float]) -> list[float]:
        """Pick two shifts that probably enclose a crossing, or all of them."""
        lengths = high.counts - low.counts
        shares = (low.z - np.array([max(targets), min(targets)])) / (low.z - high.z)
        if (
            self._interpolations
            and 0 < high.shift - low.shift < math.inf
            and lengths.mean() < len(lengths) / 20
        ):
            self._interpolations -= 1
            margin = 0.2 * max(_MOST_LISTED, len(lengths)) / lengths.sum()
            near = np.clip(shares[0] + np.array([-margin, margin]), 0, 1)
            return [
                t
                for t in (low.shift + near * (high.shift - low.shift)).tolist()
                if low.shift < t < high.shift
            ]
        shares = shares if np.ptp(shares) < 0.1 else shares[[0, 0]]
        stride = lengths.sum() / _SAMPLED
        jitter = np.random.default_rng(0).uniform(0, 0.99, _SAMPLED)
        places = ((np.arange(_SAMPLED) + jitter) * stride).astype(np.intp)
        pairs, drops = self._pairs(low, lengths, places)
        if 0.9 < drops[-1] * stride / (low.z - high.z) < 1.1:
            picks = np.searchsorted(drops, drops[-1] * (shares + np.array([-_MARGIN, _MARGIN])))
        else:  # A few pairs carry the weight, and the sample missed them.
            picks = np.array([_SAMPLED // 3, 2 * _SAMPLED // 3])
        first, second = pairs[np.minimum(picks, _SAMPLED - 1)].tolist()
        # One pivot takes in its pair and the other leaves its pair out, so ties cannot stall.
        return sorted({first, math.nextafter(second, -math.inf)})

    def _pairs(
        self, low: _Cut, lengths: rc.Integers, places: rc.Integers
    ) -> tuple[rc.Floats, rc.Floats]:
        """Return some pairs of a bracket in order, and the running total of their steps in z."""
        ends = np.cumsum(lengths)
        row = np.searchsorted(ends, places, side="right")
        column = places - ends[row] + lengths[row] + low.counts[row]
        pairs = self._rows[row] + self._columns[column]
        rank = self._top[row] - column
        order = np.argsort(pairs)
        return pairs[order], np.cumsum((self._table[rank] - self._table[rank - 1])[order])

    def _cut(self, shift: float, low: _Cut, high: _Cut) -> _Cut:
        rows, columns = self._rows, self._columns
        counts = np.searchsorted(columns, shift - rows[::-1], side="right")[::-1]
        counts = np.clip(counts, low.counts, high.counts)
        # The subtraction rounds differently from the sum that defines a pair; mend those rows.
        too_few = (counts < high.counts) & (rows + columns.take(counts, mode="clip") <= shift)
        too_many = (counts > low.counts) & (rows + columns.take(counts - 1, mode="clip") > shift)
        wrong = np.flatnonzero(too_few | too_many)
        least, most, values = low.counts[wrong], high.counts[wrong], rows[wrong]
        while (is_open := least < most).any():
            middle = (least + most) // 2
            is_below = is_open & (values + columns.take(middle, mode="clip") <= shift)
            least, most = np.where(is_below, middle + 1, least), np.where(is_below, most, middle)
        counts[wrong] = least
        return self._with_z(shift, counts)

    def _with_z(self, shift: float, counts: rc.Integers) -> _Cut:
        return _Cut(shift, counts, float(self._table[self._top - counts].sum() - self._offset))
