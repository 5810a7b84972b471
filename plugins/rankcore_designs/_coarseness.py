"""Whether the response of a linear model is too tied for tau, the scale of a rank fit.

It never looks at the rank fit. The fits that escape ties are those with the largest errors, so a warning
that went by the residuals would pass just the results that reject too often.
"""

import fractions
import math

import numpy as np

import rankcore as rc
from rankcore_designs._basis import Basis

# Tau counts the closest pairs of residuals, a share of about 1 / sqrt(n) of all.
_MOST_OF_THE_CLOSE_PAIRS = 0.5
_GLANCE, _SAMPLE = 1000, 20_000  # Rows.
_MOST_STEPS, _OFF_THE_GRID = 10**6, 1e-6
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
    y = _in_steps(values[rows])
    if y is None:
        return False
    centred = (values - values.mean()) * (np.ptp(y) / np.ptp(values[rows]))  # In steps, as y is.
    slopes = basis.inverse_root @ (centred @ basis.z)
    spread = (centred - basis.z @ (centred @ basis.z)).std()
    errors = spread * np.hypot.reduce(np.abs(basis.inverse_root), axis=1)
    change = y.copy()
    for column, slope, error in zip(x[rows].T, slopes, errors, strict=True):
        if (steps := _in_steps(column)) is not None and np.ptp(steps) > 1:
            step = np.ptp(column) / np.ptp(steps)
            if abs(slope * step - round(slope * step)) <= _NEAR * error * step:
                change -= round(slope * step) * steps
    return bool((change != y).any() and _equal_pairs(change) > most * math.comb(len(y), 2))


def _in_steps(values: rc.Floats) -> rc.Floats | None:
    """Count values in the longest step of which all their differences are multiples, if there is one."""
    low, span = values.min(), np.ptp(values)
    if not span:
        return None
    shares, steps = (values - low) / span, 1
    while (is_off := np.abs(shares * steps - np.rint(shares * steps)) > _OFF_THE_GRID).any():
        share = fractions.Fraction(shares[is_off.argmax()]).limit_denominator(_MOST_STEPS)
        finer = math.lcm(steps, share.denominator)
        if not steps < finer <= _MOST_STEPS:
            return None
        steps = finer
    return np.asarray(np.rint(shares * steps))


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
