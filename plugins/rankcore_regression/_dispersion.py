"""Jaeckel's dispersion, and the scores that it is made of."""

import math
from typing import NamedTuple

import numpy as np

import rankcore as rc


def standard_scores(score: rc.Score, n: int) -> rc.Floats:
    """Return the scores of the ranks, centred and scaled to ``sum(a²) = n + 1``."""
    score.require_odd_part("a regression")
    scores = score.standardize(score.rank_scores(n)) * math.sqrt((n + 1) / (n - 1))
    return np.maximum.accumulate(scores) if score.is_monotone() else scores


def median(values: rc.Floats) -> float:
    """Return the median, with less overhead than NumPy's."""
    lower, upper = (len(values) - 1) // 2, len(values) // 2
    parted = np.partition(values, (lower, upper))
    return float(parted[lower] + parted[upper]) / 2


def rough_median(values: rc.Floats) -> float:
    """Return the median of about a thousand of the values."""
    return median(values[:: max(1, len(values) // 1000)])


def spread_of(values: rc.Floats, round_off: float = 0.0) -> float:
    """Return a robust and positive measure of the spread of some values that are not all equal."""
    sample = values[:: max(1, len(values) // 20_000)]
    sizes = np.abs(sample - median(sample))
    sizes = sizes[sizes > round_off]
    return median(sizes) if len(sizes) else float(np.ptp(values))


class Point(NamedTuple):
    """Coefficients, their residuals, the residuals' scores, and the way down: ``z' weights``."""

    at: rc.Floats
    residuals: rc.Floats
    weights: rc.Floats
    descent: rc.Floats

    def above(self, other: "Point") -> float:
        """Return how much higher the dispersion is here than at another point.

        An outlier has one score at both, so it cancels exactly and costs no accuracy.
        """
        return float(
            (self.weights - other.weights) @ self.residuals - other.descent @ (self.at - other.at)
        )


class Dispersion:
    """``D(b) = sum a(R_i) e_i`` for the residuals ``e = y - z b`` of orthonormal, centred z.

    For scores that never decrease it is the largest of the planes ``w'(y - z b)``, over the
    orderings ``w`` of the scores. So it is convex and piecewise linear.
    """

    def __init__(self, y: rc.Floats, z: rc.Floats, scores: rc.Floats) -> None:
        self.y, self.z, self.scores = y - rough_median(y), z, scores
        self.spread = spread_of(self.y)
        self.steps = np.flatnonzero(np.diff(scores))
        self._last_order: rc.Integers | None = None

    def __call__(self, at: rc.Floats) -> Point:
        residuals = self.y - self.z @ at
        weights = np.empty(len(residuals))
        weights[self._order(residuals)] = self.scores
        return Point(at, residuals, weights, weights @ self.z)

    def _order(self, residuals: rc.Floats) -> rc.Integers:
        if len(residuals) <= 2000:
            return np.argsort(residuals)
        if len(self.steps) <= 2:  # Scores with a step or two need only the order about those.
            return np.argpartition(residuals, self.steps)
        # Near the minimum the order hardly changes, and a merge sort mends it in linear time.
        last, middle = self._last_order, len(residuals) // 2
        if last is not None and np.mean(np.diff(residuals[last[middle : middle + 1000]]) < 0) < 0.2:
            self._last_order = last[np.argsort(residuals[last], kind="stable")]
        else:
            self._last_order = np.argsort(residuals)
        return self._last_order
