"""The minimum of ``sum b_ij |e_i - e_j|``: quasi-Newton steps, then linear programmes on close pairs."""

import math

import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._dispersion import Dispersion, Point, spread_of
from rankcore_regression._high_breakdown.pairs import PairWeights
from rankcore_regression._minimum.quasi_newton import descend

_MOST_ROWS_FOR_EXACT = 1000
_MOST_PAIRS = 10_000  # In one programme.
_GAP = 1e-9  # In spreads of the residuals; a standard error away, the dispersion is 1/2 higher.
_CLOSE_ENOUGH = 1e-4  # Likewise, where the rows are too many for the exact minimum.
_NEARLY_TIED, _NO_RANK = 1e-7, 1e-10
_MOST_ROUNDS, _RADIUS_FACTOR = 50, 4


def places_of(residuals: rc.Floats) -> rc.Integers:
    """Number the rows in the order of their residuals."""
    places = np.empty(len(residuals), dtype=np.intp)
    places[np.argsort(residuals)] = np.arange(len(residuals))
    return places


class WeightedDispersion(Dispersion):
    """The weighted sum, on the scale of Wilcoxon's dispersion."""

    def __init__(self, y: rc.Floats, z: rc.Floats, pairs: PairWeights) -> None:
        self.y, self.z, self.pairs, self.unit = y, z, pairs, math.sqrt(3) / len(y)

    def __call__(self, at: rc.Floats) -> Point:
        residuals = self.y - self.z @ at
        signs = self.pairs.signed(np.ones((len(residuals), 1)), places_of(residuals))
        weights = self.unit * signs[:, 0]
        return Point(at, residuals, weights, weights @ self.z)


def minimise(dispersion: WeightedDispersion, round_off: float = 0.0) -> Point:
    """Go from the origin to the minimum. Residuals within `round_off` of their median fit exactly."""
    n, p = dispersion.z.shape
    point = dispersion(np.zeros(p))
    spread = spread_of(point.residuals, round_off)
    if spread <= round_off:
        return point
    for _ in range(_MOST_ROUNDS):
        last, (point, is_there) = point, descend(dispersion, point, _CLOSE_ENOUGH / n)
        if is_there or last.above(point) < _CLOSE_ENOUGH * spread:
            break
    if n > _MOST_ROWS_FOR_EXACT:
        return point
    return _with_exact_ties(dispersion, _finish(dispersion, point, spread), spread)


def _with_exact_ties(dispersion: WeightedDispersion, point: Point, spread: float) -> Point:
    """Make equal the residuals that the minimum ties, which the search leaves a little apart."""
    order = np.argsort(point.residuals)
    gaps, across = np.diff(point.residuals[order]), np.diff(dispersion.z[order], axis=0)
    is_tie = gaps <= _NEARLY_TIED * spread
    if not is_tie.any():
        return point
    trial = dispersion(point.at + np.linalg.lstsq(across[is_tie], gaps[is_tie], rcond=_NO_RANK)[0])
    return trial if trial.above(point) <= _GAP * spread else point


def _finish(dispersion: WeightedDispersion, point: Point, spread: float) -> Point:
    """Minimise within a trust region, until a lower bound shows that nothing is left to gain."""
    radius = 1.0
    for _ in range(_MOST_ROUNDS):
        move, gain = _best_move(dispersion, point, spread, radius)
        if gain <= _GAP:
            break
        trial = dispersion(point.at + spread * move)
        fall = point.above(trial) / spread
        point = trial if fall > 0 else point
        radius = radius * _RADIUS_FACTOR if fall > gain / 2 else np.abs(move).max() / _RADIUS_FACTOR
    return point


def _best_move(
    dispersion: WeightedDispersion, point: Point, spread: float, radius: float
) -> tuple[rc.Floats, float]:
    """Minimise a lower bound, in which only neighbours change order; return its fall too.

    In the dual programme, each such pair may give back up to twice its part of the descent.
    """
    (n, p), order = dispersion.z.shape, np.argsort(point.residuals)
    lower, lag = np.divmod(np.arange(n * (lags := min(n - 1, _MOST_PAIRS // n))), lags)
    upper = lower + lag + 1
    i, j = order[upper[upper < n]], order[lower[upper < n]]
    gaps, across = (
        (point.residuals[i] - point.residuals[j]) / spread,
        dispersion.z[i] - dispersion.z[j],
    )
    can_cross = gaps <= radius * np.abs(across).sum(axis=1)
    most = 2 * dispersion.unit * dispersion.pairs.of(i[can_cross], j[can_cross])
    found = scipy.optimize.linprog(
        np.append(gaps[can_cross], np.full(2 * p, radius)),
        A_eq=np.hstack((across[can_cross].T, np.eye(p), -np.eye(p))),
        b_eq=point.descent,
        bounds=np.column_stack(
            (np.zeros(len(most) + 2 * p), np.append(most, np.full(2 * p, np.inf)))
        ),
        options={"presolve": False},
    )
    if not found.success:
        raise rc.ConvergenceError(f"The high-breakdown fit did not converge: {found.message}")
    return found.eqlin.marginals, found.fun
