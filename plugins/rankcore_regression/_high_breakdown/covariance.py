"""The rows' influence on the weighted Wilcoxon fit."""

import math
from typing import Any

import numpy as np

import rankcore as rc
from rankcore_regression._dispersion import spread_of, standard_scores
from rankcore_regression._fit import Fit
from rankcore_regression._high_breakdown.minimum import places_of
from rankcore_regression._high_breakdown.pairs import PairWeights
from rankcore_regression._sandwich import window
from rankcore_regression._scale import estimate_tau

_FARTHEST = (
    100.0  # An outlier beyond this has no weight to speak of, but would cost the sums digits.
)
_WIDE, _GROSS = 6, 20  # In spreads of the residuals.


def _is_inlier(fit: Fit, residuals: rc.Floats) -> Any:
    return np.abs(residuals - np.median(residuals)) <= _spreads(fit, _GROSS)


def _spreads(fit: Fit, count: float) -> float:
    """Return a distance of so many spreads of the residuals, with room for round-off."""
    return count * (spread_of(fit.ordered, fit.round_off) + fit.round_off)


def tau_of_inliers(fit: Fit) -> float:
    """Estimate tau without the gross outliers, a tenth of which would widen its window without bound."""
    inliers = fit.ordered[_is_inlier(fit, fit.ordered)]
    if not fit.p + 3 <= len(inliers) < fit.n:
        return fit.tau.value
    scores = standard_scores(fit.score, len(inliers))
    return estimate_tau(inliers, scores, fit.score, fit.p, fit.round_off).value


def influence(
    fit: Fit, tau: float, e: rc.Floats, z: rc.Floats, pairs: PairWeights
) -> tuple[rc.Floats, rc.Floats]:
    """Return ``C⁻¹ sum_j b_ij sign(e_i - e_j) (z_i - z_j)``, and the mean of z at the median residual.

    ``C`` is the slope of the estimating equations: the mean of ``b_ij (z_i - z_j)(z_i - z_j)'`` over
    the pairs with equal residuals, times their number and twice the density of a difference at zero.
    """
    (n, p), places, reach = z.shape, places_of(e), window(fit.ordered, fit.round_off)
    ordered, is_inlier = np.sort(e), _is_inlier(fit, e)
    z = np.where(is_inlier[:, None], z, np.clip(z, -_FARTHEST, _FARTHEST))
    values = np.column_stack((np.ones(n), z))

    def differences(sums: rc.Floats) -> rc.Floats:
        return sums[:, :1] * z - sums[:, 1:]

    def window_of(width: float) -> tuple[rc.Integers, rc.Integers]:
        return np.searchsorted(ordered, e - width), np.searchsorted(
            ordered, e + width, side="right"
        )

    def slope_within(width: float) -> rc.Floats:
        low, high = window_of(width)
        close = pairs.below(values, places, high) - pairs.below(values, places, low)
        return np.asarray(z.T @ differences(close) / max((high - low - 1)[is_inlier].sum(), 1))

    of_close, of_most = (
        slope_within(reach),
        slope_within(_spreads(fit, _WIDE)),
    )
    mean = of_close + p / n * (of_most - of_close)  # Few rows cannot tell the two apart.
    count = int(is_inlier.sum())
    slope = mean * count * (count - 1) / (math.sqrt(3) * tau)
    signed = sum(
        pairs.below(values, places, ends) for ends in window_of(fit.round_off)
    ) - pairs.totals(values)
    rows = np.linalg.solve(slope, differences(signed).T).T
    return rows, z[np.abs(e - ordered[n // 2]) <= reach].mean(axis=0)
