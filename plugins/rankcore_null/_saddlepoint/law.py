"""The saddlepoint approximation of a tail.

With the tilt s that moves the mean of the sum to t, ``r = sqrt(2 (s t - K(s)))`` and
``q = s sqrt(K''(s))``, the tail is ``1 - Phi(r + log(q / r) / r)``. On a lattice of step h, t moves half
a step and s in q becomes ``2 sinh(s h / 2) / h``. Where the tilted law has lumps, as with sparse data or
near the edge of the support, draws from it check the formula and if need be replace it.

References
----------
Robinson, J. (1982). Journal of the Royal Statistical Society B 44, 91-101.

Skovgaard, I. M. (1987). Journal of Applied Probability 24, 875-887.

Barndorff-Nielsen, O. E. (1986). Biometrika 73, 307-322.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
import scipy

from rankcore.null import Tail, slack
from rankcore_null._saddlepoint.random_sum import RandomSum, Tilt

_NEAR_THE_MEAN = 0.02  # In standard deviations. Nearer, the formula is 0 over 0.
_AT_THE_EDGE = 1e-7  # Likewise.
_FOUND, _MOST_STEPS, _MOST_GROWTH = 1e-7, 100, 4.0
_DRAWS, _BUDGET = 20_000, 5e8
_CONFIRMED = 2.5  # Standard errors of the draws.
_NOISY = 0.1  # A relative error of the draws.
_TRIFLE = 1e-3  # Of the larger tail.
_SMALLEST = 1e-305


class Approximation(NamedTuple):
    """A probability, its Monte Carlo error if it comes from draws, and whether lumps may spoil it."""

    value: float
    error: float = 0.0
    is_rough: bool = False


class SaddlepointLaw:
    """The tails of a random sum. `effort` scales the draws."""

    def __init__(self, total: RandomSum, rng: np.random.Generator, effort: float = 1.0) -> None:
        self._total, self._rng, self._effort = total, rng, effort
        self._deviation = math.sqrt(total.tilted(0.0).variance)

    @functools.cached_property
    def _negated(self) -> RandomSum:
        return self._total.negated()

    def beyond(self, size: float, tail: Tail, *, may_draw: bool = True) -> Approximation:
        """Return the chance of an extremity of at least `size`, give or take round-off."""
        size -= slack(size)
        if tail is Tail.BOTH and size <= 0:
            return Approximation(1.0)
        sides = {Tail.UPPER: [False], Tail.LOWER: [True], Tail.BOTH: [False, True]}[tail]
        found = [self._at_least(size, is_negated, False) for is_negated in sides]
        for place, (is_negated, side) in enumerate(zip(sides, found, strict=True)):
            if side.value < _TRIFLE * max(found).value:
                found[place] = Approximation(side.value)
            elif side.is_rough and may_draw:
                found[place] = self._at_least(size, is_negated, True)
        values, errors, are_rough = zip(*found, strict=True)
        return Approximation(min(sum(values), 1.0), math.hypot(*errors), any(are_rough))

    def _at_least(self, t: float, is_negated: bool, may_draw: bool) -> Approximation:
        total = self._negated if is_negated else self._total
        if t > total.largest or t <= total.smallest:
            return Approximation(float(t <= total.smallest))
        if total.step:
            t = total.largest - (math.floor((total.largest - t) / total.step) + 0.5) * total.step
        if t >= 0:
            return self._above(total, t, may_draw)
        rest = self._above(self._total if is_negated else self._negated, -t, may_draw)
        return rest._replace(value=1 - rest.value)

    def _above(self, total: RandomSum, t: float, may_draw: bool) -> Approximation:
        least = math.exp(total.log_chance_of_largest)
        if total.largest - t <= max(total.step, _AT_THE_EDGE * self._deviation):
            return Approximation(least)
        at = max(t, _NEAR_THE_MEAN * self._deviation)
        s, tilt = self._tilt_to(total, at)
        r = math.sqrt(2 * max(s * at - tilt.cumulant, 1e-300))
        log_q = _log_slope(s, total.step) + math.log(max(tilt.variance, 1e-300)) / 2
        z = r + (log_q + tilt.log_adjustment - math.log(r)) / r - (at - t) / self._deviation
        value = max(float(scipy.special.ndtr(-z)), least)
        if r * r / 2 > -math.log(_SMALLEST) + max(-tilt.log_adjustment, 0):
            return Approximation(least)
        if total.is_smooth(s):
            return Approximation(value)
        return (
            self._checked(total, s, t, value) if may_draw else Approximation(value, is_rough=True)
        )

    def _tilt_to(self, total: RandomSum, t: float) -> tuple[float, Tilt]:
        """Use Newton's method on the logit of the mean's place in the support, within a bracket."""
        low, high, width = 0.0, math.inf, total.largest - total.smallest
        mean, variance, s = 0.0, self._deviation**2, 0.0
        for _ in range(_MOST_STEPS):
            below, above = mean - total.smallest, total.largest - mean
            if above > 0 and variance > 0:
                miss = math.log((t - total.smallest) / below * above / (total.largest - t))
                s += miss * below * above / (width * variance)
            s = min(s, _MOST_GROWTH * low) if low else s
            if not low < s < high:
                s = (low + high) / 2 if high < math.inf else 2 * low
            tilt = total.tilted(s)
            mean, variance = tilt.mean, tilt.variance
            if abs(mean - t) <= _FOUND * math.sqrt(max(variance, 0)) or high - low < _FOUND**2 * s:
                break
            low, high = (s, high) if mean < t else (low, s)
        return s, tilt

    def _checked(self, total: RandomSum, s: float, t: float, value: float) -> Approximation:
        """The tail is the mean, over draws from the tilted law, of the weights of those past t."""
        draws = int(_DRAWS * max(self._effort, 0.2))
        sample = total.sample(s, self._rng, draws, _BUDGET * self._effort)
        if sample is None or not (sample[0] >= t).any():
            return Approximation(value, is_rough=True)
        logs = np.where(sample[0] >= t, sample[1], -np.inf)
        weights, scale = np.exp(logs - logs.max()), math.exp(logs.max())
        mean, error = scale * weights.mean(), scale * weights.std() / math.sqrt(len(weights))
        if abs(mean - value) < min(_CONFIRMED * error, _NOISY * mean):
            return Approximation(value)
        return Approximation(
            max(mean, math.exp(total.log_chance_of_largest)), error, error > 5 * _NOISY * mean
        )


def _log_slope(s: float, step: float) -> float:
    if not step:
        return math.log(s)
    return s * step / 2 + math.log(-math.expm1(-s * step) / step)
