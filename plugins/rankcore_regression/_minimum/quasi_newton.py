"""BFGS with a weak Wolfe line search, which also makes headway on kinks.

See Lewis, A. S. and Overton, M. L. (2013), Mathematical Programming 141, 135-163. Its first step is
the linearized estimate.
"""

import numpy as np

import rankcore as rc
from rankcore_regression._dispersion import Dispersion, Point, spread_of

_TAU_OVER_SPREAD = 1.5  # About right for normal errors.
_SUFFICIENT_DECREASE, _CURVATURE = 1e-4, 0.9  # Wolfe's two conditions, with the usual constants.
_MOST_STEPS = 80
_MOST_TRIALS = 30
_NARROWEST_BRACKET = 1e-3  # A line search that gets this narrow is at a kink.
_LONG_STEP = 0.1  # In spreads for each row; after such a step the residuals are measured again.
_STEEPEST = 10  # The squared gradient for each row, in gaps, guards against a false model.


def descend(dispersion: Dispersion, point: Point, gap: float) -> tuple[Point, bool]:
    """Also say whether the quadratic model puts the point within a relative gap of the minimum."""
    n, p = dispersion.z.shape
    spread = spread_of(point.residuals)
    inverse = _TAU_OVER_SPREAD * spread * np.eye(p)
    for count in range(_MOST_STEPS):
        direction = inverse @ point.descent
        is_flat = point.descent @ point.descent <= _STEEPEST * gap * n
        if count and is_flat and direction @ point.descent <= gap * n * spread:
            return point, True
        trial = _line_search(dispersion, point, direction)
        if trial is None:
            break
        step, change = trial.at - point.at, point.descent - trial.descent
        point, curvature = trial, step @ change
        if count == 0:
            inverse = curvature / (change @ change) * np.eye(p)
        turn = np.eye(p) - np.outer(step, change) / curvature
        inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
        if np.linalg.norm(step) > _LONG_STEP * spread * np.sqrt(n):
            spread = spread_of(point.residuals) or spread
    return point, False


def _line_search(dispersion: Dispersion, point: Point, direction: rc.Floats) -> Point | None:
    gain = direction @ point.descent
    low, high, length = 0.0, np.inf, 1.0
    for _ in range(_MOST_TRIALS if gain > 0 else 0):
        trial = dispersion(point.at + length * direction)
        if trial.above(point) > -_SUFFICIENT_DECREASE * length * gain:
            high = length
        elif trial.descent @ direction > _CURVATURE * gain:
            low = length
        else:
            return trial
        length = (low + high) / 2 if high < np.inf else 4 * low
        if high - low < _NARROWEST_BRACKET * high:
            break
    return None
