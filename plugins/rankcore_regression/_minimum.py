"""The minimum of the dispersion.

Quasi-Newton steps, of which the first is the linearized estimate, reach it in a few evaluations
where many rows make the dispersion nearly quadratic. Otherwise they close in on its kinks, and
cutting planes finish exactly. Of several minima, that nearest to the least-squares fit is taken,
after pulling in gross outliers. So the choice is equivariant, and ignores the order of the rows.
"""

import numpy as np

import rankcore as rc
from rankcore_regression._cutting_planes import NOT_CONVERGED, Planes
from rankcore_regression._dispersion import Dispersion, Point, spread_of

_FEWEST_FOR_NEWTON = 2000
_NEWTON_GAP = 1e-13  # Relative to the dispersion, as the quadratic model predicts it.
_CLOSE = 1e-9  # Relative to the spread of the residuals.
_FAR_OUT = 20  # Likewise: a residual beyond this is a gross outlier.


def minimise(dispersion: Dispersion, *, exact: bool = True) -> Point:
    """Return the minimum. With ``exact=False``, a point far closer to it than its standard error."""
    n, p = dispersion.z.shape
    y, spread = dispersion.y, spread_of(dispersion.y)
    point = dispersion(np.clip(y, -_FAR_OUT * spread, _FAR_OUT * spread) @ dispersion.z)
    is_smooth = n >= _FEWEST_FOR_NEWTON and len(dispersion.steps) > n / 4
    planes = Planes(dispersion, point)
    point, is_done = _descend(dispersion, point, planes, _NEWTON_GAP * is_smooth if exact else 1e-7)
    if is_done and (is_smooth or not exact):
        return point
    floor = 1e-4 * spread  # A perfect fit has no spread of its own.
    for _ in range(50):
        residuals = point.residuals - np.median(point.residuals)
        middle = (n + p) // 2  # A fit can make p + 1 residuals zero.
        noise = 1e-4 * float(np.linalg.norm(point.at))  # Times _CLOSE, the round-off of the fit.
        scale = max(float(np.partition(np.abs(residuals), middle)[middle]), floor, noise)
        inliers = np.clip(residuals, -_FAR_OUT * scale, _FAR_OUT * scale)
        before, point = point, planes.project(point.at + inliers @ dispersion.z, 1e5 * scale)
        move = np.linalg.norm(point.at - before.at)
        if move < _CLOSE * scale or ((inliers == residuals).all() and move < 1e3 * scale):
            break
    for count in range(200):
        before, point = point, planes.project(point.at, 10.0 ** min(2 + count, 6) * scale)
        if np.linalg.norm(point.at - before.at) < _CLOSE * scale:
            return point
    raise rc.ConvergenceError(NOT_CONVERGED)


def _descend(
    dispersion: Dispersion, point: Point, planes: Planes, gap: float
) -> tuple[Point, bool]:
    """Run BFGS with a weak Wolfe line search, which also converges on kinks.

    See Lewis and Overton (2013), Mathematical Programming 141, 135-163. It also says whether the
    quadratic model put the point within the relative gap of the minimum.
    """
    n, p = dispersion.z.shape
    spread = spread_of(point.residuals)
    inverse = 1.5 * spread * np.eye(p)  # about tau
    for count in range(200 + 100 * p):
        direction = inverse @ point.descent
        gain = direction @ point.descent
        if count and gain <= gap * n * spread and point.descent @ point.descent <= 10 * gap * n:
            return point, True
        low, high, length = 0.0, np.inf, 1.0
        for _ in range(80):
            if length * np.linalg.norm(direction) <= _CLOSE * spread + 1e-14 * np.linalg.norm(
                point.at
            ):
                return point, False
            trial = dispersion(point.at + length * direction)
            planes.add(trial)
            if trial.above(point) > -1e-4 * length * gain:
                high = length
            elif trial.descent @ direction > 0.9 * gain:
                low = length
            else:
                break
            length = (low + high) / 2 if high < np.inf else 4 * low
            if high - low < 1e-3 * high:
                return point, False
        step, change = trial.at - point.at, point.descent - trial.descent
        if (curvature := step @ change) <= 0:
            break
        if count == 0:
            inverse = curvature / (change @ change) * np.eye(p)
        turn = np.eye(p) - np.outer(step, change) / curvature
        inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
        point = trial
        planes.move_base(point)
        if count < 20 and np.linalg.norm(step) > spread * np.sqrt(n) / 10:
            spread = spread_of(point.residuals) or spread
    return point, False
