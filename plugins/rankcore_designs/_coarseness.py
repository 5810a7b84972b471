"""Whether the response of a linear model is too tied for tau, the scale of a rank fit.

It never looks at the rank fit. The fits that escape ties are those with the largest errors, so a warning
that went by the residuals would pass just the results that reject too often.
"""

import math

import numpy as np

import rankcore as rc
from rankcore_designs._basis import Basis

# Tau counts the closest pairs of residuals, a share of about 1 / sqrt(n) of all.
_MOST_OF_THE_CLOSE_PAIRS = 0.5
_FIRST_LOOK, _GLANCE, _SAMPLE = 10, 1000, 20_000  # Rows.
_MOST_DECIMALS = 3
_NEAR = 4  # Standard errors of least squares, within which a slope may be a whole number.


def is_coarse(values: rc.Floats, x: rc.Floats, basis: Basis) -> bool:
    """Say whether ties would be much of the close pairs: among all rows, or among replicates."""
    rows = slice(None, None, max(1, len(values) // _SAMPLE))
    most = _MOST_OF_THE_CLOSE_PAIRS / math.sqrt(len(values))
    if _is_a_coarse_change(values, x, basis, rows, most):
        return True
    glance, y = values[:: max(1, len(values) // _GLANCE)], values[rows]
    if len(np.unique(glance)) == len(glance):
        return False
    levels = np.unique(y, return_inverse=True)[1]
    if _equal_pairs(levels) > most * math.comb(len(y), 2) or _has_few_steps(y):
        return True
    cells = _cells(x[rows])
    replicated, tied = _equal_pairs(cells), _equal_pairs(cells * len(y) + levels)
    return tied > max(most * replicated, math.sqrt(len(y)))  # A few prove nothing.


def _is_a_coarse_change(
    values: rc.Floats, x: rc.Floats, basis: Basis, rows: slice, most: float
) -> bool:
    """Say whether the response is tied once whole multiples of predictors are taken off."""
    y = _in_last_digits(values[rows])
    if y is None:
        return False
    x, z = x[rows], basis.z
    centred = values - values.mean()
    slopes = basis.inverse_root @ (centred @ z)
    errors = (centred - z @ (centred @ z)).std() * np.hypot.reduce(
        np.abs(basis.inverse_root), axis=1
    )
    change, per_digit = y.copy(), np.ptp(y) / (np.ptp(values[rows]) or 1.0)
    for column, slope, error in zip(x.T, slopes, errors, strict=True):
        if (digits := _in_last_digits(column)) is not None and np.ptp(digits) > 1:
            unit = per_digit * np.ptp(column) / np.ptp(digits)
            if abs(slope * unit - round(slope * unit)) <= _NEAR * error * unit:
                change -= round(slope * unit) * digits
    return bool((change != y).any() and _equal_pairs(change) > most * math.comb(len(y), 2))


def _in_last_digits(values: rc.Floats) -> rc.Floats | None:
    """Write values of a few decimals as whole numbers."""
    for decimals in range(_MOST_DECIMALS + 1):
        for part in (values[:_FIRST_LOOK], values):
            scaled = part * 10.0**decimals
            if not (np.abs(scaled - np.rint(scaled)) < 1e-6).all() or np.abs(scaled).max() > 1e12:
                break
        else:
            return np.asarray(np.rint(scaled)) if np.abs(scaled).max() > 0.5 else None
    return None


def _cells(x: rc.Floats) -> rc.Integers:
    """Number the distinct rows."""
    whole_rows = np.ascontiguousarray(x + 0.0).view(np.dtype((np.void, x.itemsize * x.shape[1])))
    return np.asarray(np.unique(whole_rows.ravel(), return_inverse=True)[1])


def _equal_pairs(codes: rc.Integers | rc.Floats) -> int:
    counts = np.unique(codes, return_counts=True)[1]
    return int(counts @ (counts - 1)) // 2


def _has_few_steps(y: rc.Floats) -> bool:
    """Say whether a response is like a rating scale: mostly tied, in steps near its spread."""
    gaps = np.diff(np.unique(y))
    return bool(
        0 < len(gaps) < len(y) / 2 and np.median(gaps) > np.abs(y - np.median(y)).mean() / 2
    )
