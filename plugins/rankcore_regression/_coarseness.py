"""Whether a response is too tied for tau.

It never looks at a fit. The fits that escape ties are those with the largest errors, so a warning
that went by the residuals would pass just the results that reject too often.
"""

import math

import numpy as np

import rankcore as rc

COARSE = (
    "The response is so coarse that ties can drive the scale tau, and the standard errors and F "
    "tests are unreliable. Use the 'score' test."
)

# Tau counts the closest pairs of residuals, a share of about 1 / sqrt(n) of all.
_MOST_OF_THE_CLOSE_PAIRS = 0.5
_GLANCE, _SAMPLE = 1000, 20_000  # Rows.


def is_coarse(design: rc.Linear) -> bool:
    """Say whether ties would be much of the close pairs: among all rows, or among replicates."""
    glance = design.values[:: max(1, design.n // _GLANCE)]
    if len(np.unique(glance)) == len(glance):
        return False
    rows = slice(None, None, max(1, design.n // _SAMPLE))
    y, most = design.values[rows], _MOST_OF_THE_CLOSE_PAIRS / math.sqrt(design.n)
    values = np.unique(y, return_inverse=True)[1]
    if _equal_pairs(values) > most * math.comb(len(y), 2) or _has_few_steps(y):
        return True
    cells = _cells(design.x[rows])
    replicated, tied = _equal_pairs(cells), _equal_pairs(cells * len(y) + values)
    return tied > max(most * replicated, math.sqrt(len(y)))  # A few prove nothing.


def _cells(x: rc.Floats) -> rc.Integers:
    """Number the distinct rows."""
    whole_rows = np.ascontiguousarray(x + 0.0).view(np.dtype((np.void, x.itemsize * x.shape[1])))
    return np.asarray(np.unique(whole_rows.ravel(), return_inverse=True)[1])


def _equal_pairs(codes: rc.Integers) -> int:
    counts = np.unique(codes, return_counts=True)[1]
    return int(counts @ (counts - 1)) // 2


def _has_few_steps(y: rc.Floats) -> bool:
    """Say whether a response is like a rating scale: mostly tied, in steps near its spread."""
    gaps = np.diff(np.unique(y))
    return bool(
        0 < len(gaps) < len(y) / 2 and np.median(gaps) > np.abs(y - np.median(y)).mean() / 2
    )
