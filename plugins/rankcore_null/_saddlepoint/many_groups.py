"""``sum a_i c_g(i)`` under free permutations of three or more labels, by the double saddlepoint.

Each row takes the label g on its own, with a chance in proportion to ``n_g exp(s a c_g + u_g)``. The
multipliers u make the expected size of each group the right one.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

from rankcore import Floats, Integers
from rankcore_null._lattice import lattice_step, with_ties_restored
from rankcore_null._saddlepoint.counts import FEWEST_DRAWS
from rankcore_null._saddlepoint.random_sum import RandomSum, Tilt

_MOST_LABELS, _MOST_WORK = 200, 8e6  # Beyond these, neighbouring values are pooled.
_MOST_STEPS, _MOST_HALVINGS, _CLOSE = 50, 40, 1e-10
_RIDGE, _LONGEST_STEP = 1e-9, 10.0  # Near the edge, the groups hardly share rows.
_WORK_PER_CELL, _WORK_PER_ROW = 12.0, 3e4
_WIDE_GAP = 0.4  # The tilt times the least move across the widest gaps of both sides.
_MOST_ERROR = 0.05


class Side(NamedTuple):
    """Distinct values in their order, centred over the rows, and the number of rows at each."""

    values: Floats
    counts: Integers

    @classmethod
    def of(cls, values: Floats, counts: Integers | None = None) -> "Side":
        """Merge equal values."""
        distinct, places = np.unique(values, return_inverse=True)
        distinct, merged = np.unique(with_ties_restored(distinct), return_inverse=True)
        totals = np.bincount(merged[places], counts).astype(np.intp)
        return cls(distinct - totals @ distinct / totals.sum(), totals)

    def pooled(self, most: int) -> "Side":
        """Pool neighbours into bins that are narrow both in value and in rank, and keep the variance."""
        values, counts = self
        if len(values) <= most:
            return self
        position = (values - values[0]) / np.ptp(values) + counts.cumsum() / counts.sum()
        bins = np.unique((position * (most - 1) / 2).astype(np.intp), return_inverse=True)[1]
        totals = np.bincount(bins, counts)
        means = np.bincount(bins, counts * values) / totals
        return Side(
            means * math.sqrt(counts @ values**2 / (totals @ means**2)), totals.astype(np.intp)
        )


class ManyGroups(RandomSum):
    """The rows' scores against the labels' coefficients."""

    def __init__(self, scores: Side, labels: Side) -> None:
        self._given = scores, labels
        rows, columns = (np.repeat(*side) for side in self._given)
        self.largest, self.smallest = float(rows @ columns), float(rows @ columns[::-1])
        ends: Integers = np.union1d(scores.counts.cumsum(), labels.counts.cumsum())
        self.log_chance_of_largest = (
            sum(_log_factorials(side.counts) for side in self._given)
            - _log_factorials(np.diff(ends, prepend=0))
            - math.lgamma(len(rows) + 1)
        )
        self.step = math.prod(lattice_step(v - v[0]) for v, _ in self._given)
        fewer, more = sorted(self._given, key=lambda side: len(side.values))
        self._labels = fewer.pooled(_MOST_LABELS)
        self._scores = more.pooled(int(min(_MOST_WORK / len(self._labels.values) ** 2, 2e4)))
        self._s, self._u, self._more = 0.0, np.zeros(len(self._labels.values)), more
        self._is_pooled = self._labels is not fewer
        self._untilted = self._covariance(self._chances(0.0, self._u)[1])

    def negated(self) -> RandomSum:
        """Turn the scores round."""
        (values, counts), labels = self._given
        return ManyGroups(Side(-values[::-1], counts[::-1]), labels)

    def _chances(self, s: float, u: Floats) -> tuple[float, Floats]:
        (a, ties), (c, sizes) = self._scores, self._labels
        exponents = s * np.outer(a, c) + (u + np.log(sizes / sizes.sum()))
        tops = exponents.max(axis=1)
        weights = np.exp(exponents - tops[:, None])
        totals = weights.sum(axis=1)
        return float(ties @ (tops + np.log(totals)) - u @ sizes), weights / totals[:, None]

    def _covariance(self, chances: Floats) -> Floats:
        """Return that of the groups' sizes, made regular by adding a constant."""
        counts = chances * self._scores.counts[:, None]
        matrix = np.diag(counts.sum(axis=0) * (1 + _CLOSE) + _RIDGE) - counts.T @ chances
        return np.asarray(matrix + 1 / len(matrix))

    def _balanced(self, s: float) -> tuple[float, Floats]:
        """Minimise over the multipliers, by Newton's method with halved steps."""
        self._s, self._u = s, self._u * (s / self._s if self._s else 0.0)
        cumulant, chances = self._chances(s, self._u)
        for _ in range(_MOST_STEPS):
            excess = self._scores.counts @ chances - self._labels.counts
            step = np.linalg.solve(self._covariance(chances), excess)
            if excess @ step < _CLOSE**1.5:
                break
            step /= max(np.abs(np.diff(step)).max() / _LONGEST_STEP, 1.0)
            for _ in range(_MOST_HALVINGS):
                trial = self._chances(s, self._u - step)
                if trial[0] <= cumulant + _CLOSE * (1 + abs(cumulant)):
                    break
                step /= 2
            self._u, (cumulant, chances) = self._u - step, trial
        return cumulant, chances

    def tilted(self, s: float) -> Tilt:
        """The variance is what is left of the sum's once the groups' sizes are known."""
        (a, ties), c, (cumulant, chances) = self._scores, self._labels.values, self._balanced(s)
        means, covariance = chances @ c, self._covariance(chances)
        deviations = c - means[:, None]
        with_sizes = (ties * a) @ (chances * deviations)
        variance = (ties * a * a) @ (chances * deviations**2).sum(axis=1)
        ratio = np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(self._untilted)[1]
        return Tilt(
            cumulant,
            float((ties * a) @ means),
            float(variance - with_sizes @ np.linalg.solve(covariance, with_sizes)),
            float(ratio / 2),
        )

    def is_smooth(self, s: float) -> bool:
        """There must be no wide step, and no group whose few rows the tilt has all but settled."""
        widest = math.prod(np.diff(side.values).max() for side in self._given)
        variances, untilted = (
            np.diag(matrix) - 1 / len(matrix)
            for matrix in (self._covariance(self._balanced(s)[1]), self._untilted)
        )
        error = (
            np.sum(1 / np.maximum(variances, _RIDGE) - 1 / untilted) / 12
        )  # As in Stirling's series.
        return bool((s * widest <= _WIDE_GAP or widest < 1.5 * self.step) and error < _MOST_ERROR)

    def sample(
        self, s: float, rng: np.random.Generator, draws: int, budget: float
    ) -> tuple[Floats, Floats] | None:
        """Deal the rows in turn, each by its chances times the places left over those expected to be.

        The commonest value comes last, and takes what is left (Beichl and Sullivan, 1999, Journal of
        Computational Physics 149, 128-147).
        """
        (a, ties), (c, sizes) = self._more, self._labels
        last = int(ties.argmax()) if ties.max() > 1 else len(ties) - 1
        rows = np.delete(np.arange(len(a)), last).repeat(np.delete(ties, last))
        draws = min(draws, int((budget / len(rows) - _WORK_PER_ROW) / (_WORK_PER_CELL * len(c))))
        if draws < FEWEST_DRAWS or self._is_pooled:
            return None
        self._balanced(s)
        chances = (
            scipy.special.softmax(s * np.outer(a, c) + self._u + np.log(sizes), axis=1) + 1e-200
        )
        expected = chances[rows][::-1].cumsum(axis=0)[::-1] + ties[last] * chances[last]
        left, every = np.tile(sizes.astype(float), (draws, 1)), np.arange(draws)
        sums, logs = np.zeros((2, draws))
        for dealt, row in enumerate(rows.tolist()):
            appeal = chances[row] / expected[dealt]
            running = (left * appeal).cumsum(axis=1)
            chosen = (running < (1 - rng.random((draws, 1))) * running[:, -1:]).sum(axis=1)
            logs += np.log(running[:, -1] / appeal[chosen] / (sizes.sum() - dealt))
            sums += a[row] * c[chosen]
            left[every, chosen] -= 1
        return sums + a[last] * (left @ c), logs


def _log_factorials(counts: Integers) -> float:
    return float(scipy.special.gammaln(counts + 1).sum())
