"""Subsets of large strata, by the double saddlepoint of Skovgaard (1987).

Each row is picked on its own with the chance ``expit(s a + u)``, and its stratum's multiplier u makes
the expected number picked the right one.
"""

import math

import numpy as np
import scipy

from rankcore import Floats, Integers
from rankcore_null._saddlepoint.random_sum import Tilt

_MOST_STEPS = 200
_CLOSE = 1e-9
_LEAST_VARIANCE = 1 / (
    2 * math.pi
)  # With less, a normal density would give a count a chance above 1.


class LargeStrata:
    """Distinct values with their ties, sorted by stratum and then by value; and the numbers picked."""

    def __init__(self, values: Floats, ties: Integers, strata: Integers, picked: Integers) -> None:
        self.values, self.ties, self.picked = values, ties, picked
        self._strata, self._weights = strata, ties.astype(float)
        self.starts = np.searchsorted(strata, np.arange(len(picked)))
        self.sizes = self._totals(ties)
        self._untilted = scipy.special.logit(picked / self.sizes)
        self._last = 0.0, self._untilted, np.zeros(len(picked))  # s, u and its rate of change.

    def _totals(self, terms: Floats | Integers) -> Floats:
        return np.asarray(np.add.reduceat(terms, self.starts))

    def _spread(self, of_strata: Floats) -> Floats:
        return of_strata if len(of_strata) == 1 else of_strata[self._strata]

    def multipliers(self, s: float) -> tuple[Floats, Floats]:
        """Return each stratum's u and each value's chance, by Newton's method within a bracket."""
        low = self._untilted - s * np.maximum.reduceat(self.values, self.starts)
        high = self._untilted - s * self.values[self.starts]
        before, u, rate = self._last
        u = np.clip(u + (s - before) * rate, low, high)
        for _ in range(_MOST_STEPS):
            chances = scipy.special.expit(s * self.values + self._spread(u))
            counts = self._weights * chances
            excess = self._totals(counts) - self.picked
            variances = self._totals(counts * (1 - chances))
            is_found = np.abs(excess) <= _CLOSE * (variances + _CLOSE * self.sizes)
            if (is_found | (high - low <= _CLOSE)).all():
                break
            low, high = np.where(excess < 0, u, low), np.where(excess > 0, u, high)
            moved = u - excess / np.maximum(variances, _CLOSE**2)
            moved = np.where((low < moved) & (moved < high), moved, (low + high) / 2)
            u = np.where(is_found, u, moved)
        return u, chances

    def tilted(self, s: float) -> Tilt:
        """Return the tilt of the sum of the values picked."""
        u, chances = self.multipliers(s)
        variances = self._weights * chances * (1 - chances)
        of_counts = self._totals(variances)
        centres = self._totals(variances * self.values) / np.maximum(of_counts, _CLOSE**2)
        self._last, shares = (s, u, -centres), self.picked / self.sizes
        # Each term is taken relative to that with no tilt, which keeps the digits of a small one.
        logs = np.logaddexp(0, s * self.values + self._spread(u)) + self._spread(np.log1p(-shares))
        untilted = self.picked * (1 - shares)
        return Tilt(
            float(self._weights @ logs - (u - self._untilted) @ self.picked),
            float((self._weights * chances) @ self.values),
            float(variances @ (self.values - self._spread(centres)) ** 2),
            float(np.log(np.maximum(of_counts, _LEAST_VARIANCE) / untilted).sum() / 2),
        )
