"""The exact minimum, by the method of multipliers with semismooth Newton steps.

The dispersion of the residuals ``e`` is the largest ``w'e`` over the convex hull of the orderings of
the scores. So a fit is a minimum if some such ``w`` is orthogonal to the predictors, and has
``w'e = D(e)``. Each round minimises the smoothed dispersion of ``e + mu w``, which makes its gradient
orthogonal to the predictors, and takes that as the next ``w``. It stops when the two sides agree to
round-off, so every answer carries its proof.

For a piecewise linear function this ends after finitely many rounds, whatever ``mu`` is: see
Rockafellar, R. T. (1976), Mathematics of Operations Research 1, 97-116.
"""

from typing import NamedTuple

import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._dispersion import Dispersion, Point, median, spread_of
from rankcore_regression._minimum.newton import ROUND_OFF, Newton
from rankcore_regression._minimum.pooling import Pools

MARGIN = 100  # Times a bound on round-off, to tell it from a real difference.
_GAP_MARGIN = 4
NO_RANK = 1e-10  # A singular value of some rows of the orthonormal predictors.
_WEIGHTS_ACCURACY = 1e-8  # In steps between two scores; mu stops shrinking before it is lost,
_PATIENCE = 20  # unless so many rounds show that the residuals differ on a finer scale.
_SLOW_SHRINK = 0.5  # Round-off then doubles in each round, and the margin for it too.

# These change only the speed.
_POOLED_PER_SLOPE = 20  # About so many rows are pooled at first, enough to show the curvature.
_SHRINK = 0.2  # Of mu, in each round.
_GROWTH = 1000  # Of mu, after a round in which it was too small to show any curvature.
_ROUGH_ROUNDS, _ROUGH = 2, 0.03  # The first rounds cut the gradient only to this share.

_MOST_ROUNDS = 500  # A guard against a bug; a dozen are usual.


class Solution(NamedTuple):
    """A minimum, the weights that prove it, and the round-off of those and of its residuals."""

    point: Point
    weights: rc.Floats
    weights_error: float
    residuals_error: float


def solve(dispersion: Dispersion, point: Point) -> Solution:
    """Go from any point to a minimum."""
    n, p = dispersion.z.shape
    newton, lengths = Newton(dispersion.z, dispersion.scores), np.linalg.norm(dispersion.z, axis=1)
    typical_step = float(np.ptp(dispersion.scores)) / len(dispersion.steps)
    least_error = ROUND_OFF * dispersion.spread
    noise = MARGIN * (least_error + ROUND_OFF * float(lengths.mean() * np.linalg.norm(point.at)))
    spread = max(spread_of(point.residuals, noise), noise)  # A perfect fit has none.
    weights, mu = np.zeros(n), min(0.5, _POOLED_PER_SLOPE * p / n) * spread
    residuals, margin = _centred(point.residuals), _GAP_MARGIN
    for count in range(_MOST_ROUNDS):
        share = _ROUGH if count < _ROUGH_ROUNDS else 0.0
        trial, is_orthogonal = newton.minimise(residuals + mu * weights, mu, share)
        point, weights = dispersion(point.at + trial.move), trial.weights
        residuals = _centred(point.residuals)
        if is_orthogonal:
            tied = dispersion(point.at + _tying_move(dispersion.z, residuals, trial.pools))
            errors = least_error + ROUND_OFF * (
                np.abs(dispersion.y) + lengths * np.linalg.norm(tied.at)
            )
            differences = tied.weights - weights
            gap = differences @ _centred(tied.residuals)
            if gap <= margin * (np.abs(differences) @ errors):
                return Solution(tied, weights, newton.error, median(errors))
        if not is_orthogonal and count >= _ROUGH_ROUNDS:
            mu *= _GROWTH
        elif newton.error < _WEIGHTS_ACCURACY * typical_step:
            mu *= _SHRINK
        elif count > _PATIENCE:
            mu, margin = mu * _SLOW_SHRINK, margin * 2
    raise rc.ConvergenceError("The rank fit did not converge, which is a fault in rankcore.")


def _tying_move(z: rc.Floats, residuals: rc.Floats, pools: Pools) -> rc.Floats:
    """Return the shortest move that ties the residuals within each pool, as the next round would."""
    within = pools.centred(z)
    largest = float(np.abs(within).max(initial=0.0))
    if largest <= NO_RANK:
        return np.zeros(z.shape[1])
    solution = scipy.linalg.lstsq(
        within,
        pools.centred(residuals),
        NO_RANK / largest,
        lapack_driver="gelsy",
        check_finite=False,
    )
    return np.asarray(solution[0])


def _centred(residuals: rc.Floats) -> rc.Floats:
    middle = len(residuals) // 2
    return np.asarray(residuals - np.partition(residuals, middle)[middle])
