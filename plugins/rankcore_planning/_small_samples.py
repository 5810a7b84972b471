"""Where the large-sample theory of power does not hold."""

import math
from typing import Any

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning._efficacy import is_least_squares

_FEWEST_TRUSTED = 10  # for each group, and for each dimension and one more
_MOST_TABULATED = 10**6


def can_reject(
    is_signed: bool, scores: Any, sizes: rc.Floats, dim: int, sides: int, alpha: float
) -> bool:
    """Say whether the test can be done, and the most extreme data are rare enough to reject."""
    is_grouped = len(sizes) > 1
    if not is_grouped and sizes[0] <= dim + 2 * (not is_signed):
        return False
    if is_least_squares(scores):
        return bool(sizes.sum() > len(sizes))
    if is_grouped:
        log_share = _log_extreme_share(rc.Score.resolve(scores), sizes, sides)
    elif not is_signed:
        log_share = math.log(sides) - math.lgamma(sizes[0] + 1)
    else:
        log_share = math.log(sides) - sizes[0] * math.log(2)
    return log_share <= math.log(alpha) + 1e-9


def _log_extreme_share(score: rc.Score, sizes: rc.Floats, sides: int) -> float:
    """Return the log of a lower bound on the p-value of untied data.

    Groups that are wholly apart are the most extreme. Ranks with equal scores can change places.
    """
    counts = np.ceil(sizes)
    if counts.sum() > _MOST_TABULATED:
        return math.log(sides) - _log_arrangements(counts)
    scores = np.sort(score.rank_scores(int(counts.sum())))
    scores -= scores.mean()
    slack = 1e-12 * np.ptp(scores)
    stops = np.append(np.flatnonzero(np.diff(scores) > slack) + 1, len(scores))
    shares = []
    for order in (counts, counts[::-1]):
        cells = np.diff(np.union1d(stops, np.cumsum(order)), prepend=0)
        shares.append(_log_factorials(np.diff(stops, prepend=0)) - _log_factorials(cells))
    is_mirrored = counts.min() == counts.max() or np.allclose(scores, -scores[::-1], 0, 1e3 * slack)
    return min(shares) + math.log(sides if is_mirrored else 1) - _log_arrangements(counts)


def _log_factorials(counts: Any) -> float:
    return float(scipy.special.gammaln(counts + 1).sum())


def _log_arrangements(counts: rc.Floats) -> float:
    before = np.cumsum(counts)[:-1]
    return float(
        -(np.log1p(before + counts[1:]) + scipy.special.betaln(before + 1, counts[1:] + 1)).sum()
    )


def doubt_if_small(sizes: rc.Floats, dim: int) -> str | None:
    """Say that simulation would find less power."""
    if sizes.sum() < (fewest := _FEWEST_TRUSTED * (dim + 1)):
        where = f"Below {fewest} observations"
    elif sizes.min() < _FEWEST_TRUSTED:
        where = f"With a group of under {_FEWEST_TRUSTED}"
    else:
        return None
    return f"{where} the theory is too hopeful. Check it with simulate."
