"""Estimates of tau, the scale of a rank fit's standard errors."""

import functools
import math
from typing import NamedTuple

import numpy as np

import rankcore as rc
from rankcore_regression._close_pairs import ClosePairs
from rankcore_regression._dispersion import median

COARSE = (
    "The response is so coarse that ties can drive the scale tau, and the standard errors and F "
    "tests are unreliable. Use the 'score' test, of all the terms or of those named by drop."
)

_Z = 1.959963984540054  # the normal quantile of 0.975
_MAD = 1.4826
_GRID = 4096


class Tau(NamedTuple):
    """The estimate, NaN where there is none, and what a reader must know of it."""

    value: float
    warning: str | None = None


def estimate_tau(
    ordered: rc.Floats, scores: rc.Floats, score: rc.Score, p: int, round_off: float
) -> Tau:
    """Estimate ``tau = 1 / integral of f(F⁻¹(u)) d phi(u)`` from the sorted residuals.

    For the smooth part of the score this is the estimate of Koul, Sievers and McKean (1987), with
    Huber's correction for the p fitted slopes. Each jump adds its height times the density there.
    """
    n = len(ordered)
    if ordered[-1] - ordered[0] <= round_off:
        return Tau(math.nan, "The fit is perfect, so there are no standard errors or tests.")
    u, (places, heights) = np.arange(1, n + 1) / (n + 1), _jumps(score)
    slopes = np.array(score.derivative(u), dtype=float)
    for place in places:
        slopes[np.abs(u - place) < 1 / _GRID] = 0
    inverse = 0.0
    if len(places):
        widths = [quantile_scale(ordered, p, place, round_off, is_pinned=True) for place in places]
        inverse = float(heights @ (1 / np.array(widths))) / (2 * math.sqrt(score.variance()))
    if slopes.any():
        raw = score.rank_scores(n)
        unit = float(np.ptp(scores) / np.ptp(raw))
        if score.is_monotone():
            rise = scores[-1] - scores[0] - unit * heights[(u[0] < places) & (places < u[-1])].sum()
            bandwidth = pairs = ClosePairs(ordered, np.maximum(slopes, 0))
            factor = rise / pairs.total
        else:  # The weights have both signs, so they can neither set the window nor be shares.
            bandwidth, pairs = ClosePairs(ordered, np.ones(n)), ClosePairs(ordered, slopes)
            # The steps crowd the middle residuals more than a minimum does, so p counts once more.
            factor = unit / (n * (n - 1)) * (n - p) / n
        t = bandwidth.quantile(0.8) / math.sqrt(n)
        middle = (ordered[n // 2] + ordered[(n - 1) // 2]) / 2
        sizes = np.abs(ordered - middle)
        h = np.mean(sizes <= 2 * _MAD * median(sizes) + round_off)
        correction = math.sqrt(n / (n - p)) * (1 + p / n * (1 - h) / h)
        inverse += (
            factor * pairs.weight(t + round_off) / (2 * t * correction)
            if t > round_off
            else math.nan
        )
    if not inverse > 0:
        return Tau(
            math.nan,
            "The scale tau is zero or undefined, because the residuals are too tied or too few. So "
            "there are no standard errors; the 'score' test still holds.",
        )
    return Tau(1 / inverse)


def quantile_scale(
    ordered: rc.Floats, p: int, u: float, round_off: float, *, is_pinned: bool
) -> float:
    """Estimate ``1 / (2 f)`` at the quantile u, from the length of its 95% interval; NaN if 0.

    A score with a jump at u pins p + 1 residuals to that quantile. They would shorten the interval,
    so p of them are left out.
    """
    n = len(ordered)
    correction = math.sqrt(n / (n - p - 2))
    if is_pinned:
        pinned = np.flatnonzero(np.abs(ordered - ordered[min(int(n * u), n - 1)]) <= round_off)
        ordered = np.delete(ordered, pinned[1 : p + 1])
        n = len(ordered)
    reach = _Z * math.sqrt(n * u * (1 - u))
    below, above = (max(0, math.floor(n * share - reach - 0.5)) for share in (u, 1 - u))
    length = ordered[n - 1 - above] - ordered[below]
    return correction * n * length / (4 * reach) if length > round_off else math.nan


def median_scale(ordered: rc.Floats, score: rc.Score, p: int, round_off: float) -> float:
    """Estimate the scale of the median residual."""
    return quantile_scale(ordered, p, 0.5, round_off, is_pinned=0.5 in _jumps(score)[0])


def is_rough(score: rc.Score, n: int) -> bool:
    """Say whether tau is too noisy for the methods that lean on it most.

    With a score that jumps it rests on a few order statistics, and its error falls only as n^(-1/4).
    In smaller samples it errs on the safe side.
    """
    return 100 <= n < 3000 and has_jumps(score)


def has_jumps(score: rc.Score) -> bool:
    """Say whether a score has steps, as the sign score does."""
    return len(_jumps(score)[0]) > 0


def _jumps(score: rc.Score) -> tuple[rc.Floats, rc.Floats]:
    try:
        hash(score)
    except TypeError:
        return _find_jumps.__wrapped__(score)
    return _find_jumps(score)


@functools.lru_cache(maxsize=16)
def _find_jumps(score: rc.Score) -> tuple[rc.Floats, rc.Floats]:
    """Find the places and heights of the steps that dwarf those on both sides, on a fine grid."""
    steps = np.diff(score.phi((np.arange(_GRID) + 0.5) / _GRID))
    sizes = np.abs(steps)
    beside = np.maximum(sizes[:-4], sizes[4:])
    found = 2 + np.flatnonzero(sizes[2:-2] > np.maximum(20 * beside, 1e-3 * sizes.sum()))
    return (found + 1) / _GRID, steps[found]
