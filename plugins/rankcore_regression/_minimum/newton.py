"""Semismooth Newton steps on the smoothed dispersion, which is convex and piecewise quadratic.

Its Hessian is that of least squares within the pools, over mu. That is singular with few pools, so it
is damped in proportion to the gradient, as Levenberg and Marquardt do. See Luo, Z., Sun, D., Toh, K.-C.
and Xiu, N. (2019), Journal of Machine Learning Research 20(106).
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._minimum.pooling import Pools, pool, pool_near_steps

ROUND_OFF = 16 * float(np.finfo(float).eps)  # Of a sum, relative to its operands.

# The rest change only the speed: a round that ends early is taken up by the next.
_FIRST_DAMPING, _MOST_DAMPING = 1.0, 10.0  # In lengths of the gradient.
_LEAST_DAMPING = 1e-6  # Beside a Hessian of at most 1; less would magnify round-off.
_AFTER_A_FULL_STEP = 0.3
_MOST_STEPS, _MOST_TRIALS = 300, 50
_MOST_ROWS_SORTED = (
    2000  # With more, scores that rise over under half of the ranks avoid a full sort.
)

# The line search compares slopes with its first.
_LEVEL, _FLAT_ENOUGH, _STILL_STRAIGHT = 1e-3, 0.3, 0.95
_FARTHER = 8
_LIKE_A_PARABOLA = 0.1  # The tangents at the ends of one meet in the middle.
_OFF_THE_ENDS, _WELL_OFF_THE_ENDS = 1e-3, 0.2  # Of a bracket; the second every third time.


class Trial(NamedTuple):
    """The smoothed dispersion at a move from the round's start."""

    move: rc.Floats
    values: rc.Floats
    weights: rc.Floats
    pools: Pools


class Newton:
    """Minimises the smoothed dispersion of ``values - z b``.

    Attributes
    ----------
    error : float
        A bound on the round-off in the last gradient.
    """

    def __init__(self, z: rc.Floats, scores: rc.Floats) -> None:
        self._z, self._scores = z, scores
        self._damping = _FIRST_DAMPING
        self._sum_error = ROUND_OFF * float(np.linalg.norm(self._scores))
        self.error, self._mu = 0.0, 1.0
        self._steps = np.flatnonzero(np.diff(scores))
        self._is_mostly_flat = len(z) > _MOST_ROWS_SORTED and np.ptp(self._steps) < len(z) / 2

    def _trial(self, move: rc.Floats, values: rc.Floats) -> Trial:
        if self._is_mostly_flat:
            return Trial(
                move, values, *pool_near_steps(values, self._scores, self._mu, self._steps)
            )
        return Trial(move, values, *pool(values, self._scores, self._mu))

    def minimise(self, values: rc.Floats, mu: float, share: float) -> tuple[Trial, bool]:
        """Cut the gradient to a share of the first. Also say whether it is zero but for round-off."""
        self._mu, self._damping = mu, _FIRST_DAMPING
        trial = self._trial(np.zeros(self._z.shape[1]), values)
        enough = None
        for _ in range(_MOST_STEPS):
            descent = trial.weights @ self._z
            size = math.sqrt(descent @ descent)
            pooled = trial.values[trial.pools.rows]
            self.error = self._sum_error + ROUND_OFF * math.sqrt(pooled @ pooled) / mu
            enough = share * size if enough is None else enough
            if size <= max(self.error, enough):
                return trial, size <= self.error
            trial = self._line_search(trial, self._direction(trial.pools, descent, size), descent)
        return trial, False

    def _direction(self, pools: Pools, descent: rc.Floats, size: float) -> rc.Floats:
        within = pools.centred(self._z)
        hessian = within.T @ within
        hessian.flat[:: len(hessian) + 1] += max(self._damping * size, _LEAST_DAMPING)
        return np.asarray(self._mu * scipy.linalg.lapack.dposv(hessian, descent)[1])

    def _line_search(self, start: Trial, direction: rc.Floats, descent: rc.Floats) -> Trial:
        """Take the full step if the function still falls there, and else find about where it stops."""
        along, first = self._z @ direction, float(descent @ direction)
        noise = self.error * math.sqrt(direction @ direction)
        low, high, length = _Tangent(0.0, 0.0, first), None, 1.0
        for count in range(_MOST_TRIALS):
            trial = self._trial(start.move + length * direction, start.values - length * along)
            here = _Tangent(
                length, self._fall(start, trial, length * first), float(trial.weights @ along)
            )
            is_flat = abs(here.slope) <= _FLAT_ENOUGH * first and here.fall > 0
            if is_flat or abs(here.slope) <= _LEVEL * first + noise:
                break
            if 0 < here.slope < _STILL_STRAIGHT * first:
                break
            low, high = (here, high) if here.slope > 0 else (low, here)
            length = _between(low, high, is_stuck=count % 3 == 2) if high else length * _FARTHER
        factor = _AFTER_A_FULL_STEP if length == 1 else 1 / length
        self._damping = min(self._damping * factor, _MOST_DAMPING)
        return trial

    def _fall(self, start: Trial, trial: Trial, linear_part: float) -> float:
        """Return the fall in ``w'v - mu |w|² / 2``, in a form in which an outlier cancels."""
        middle = trial.values - self._mu / 2 * (trial.weights + start.weights)
        return linear_part - float((trial.weights - start.weights) @ middle)


class _Tangent(NamedTuple):
    """A length of step, how far the function has fallen there, and how fast it goes on falling."""

    length: float
    fall: float
    slope: float


def _between(low: _Tangent, high: _Tangent, *, is_stuck: bool) -> float:
    """Guess the lowest point: exactly so if there is one kink, or one parabola."""
    width, turn = high.length - low.length, low.slope - high.slope
    at_kink = (high.fall - low.fall - width * high.slope) / (width * turn) if width else 0.5
    at_vertex = low.slope / turn
    share = at_vertex if abs(at_kink - 0.5) < _LIKE_A_PARABOLA else at_kink
    edge = _WELL_OFF_THE_ENDS if is_stuck else _OFF_THE_ENDS
    return low.length + width * min(max(share, edge), 1 - edge)
