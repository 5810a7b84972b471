"""The minimum of the dispersion.

Where many rows make the dispersion nearly quadratic, `quasi_newton.py` reaches it in a few steps.
Otherwise `multipliers.py` finds it exactly, and `nearest.py` chooses among several.
"""

import numpy as np

from rankcore_regression._dispersion import Dispersion, Point
from rankcore_regression._minimum.multipliers import solve
from rankcore_regression._minimum.nearest import FAR_OUT, nearest_minimum
from rankcore_regression._minimum.quasi_newton import descend

_FEWEST_FOR_QUASI_NEWTON = 2000
_ROWS_PER_SLOPE = 50  # With fewer, it takes many steps, and seldom gets there.
_GAP, _ROUGH_GAP = 1e-13, 1e-7  # Relative to the dispersion, as the quadratic model predicts it.


def minimise(dispersion: Dispersion, *, exact: bool = True) -> Point:
    """Return the minimum. With ``exact=False``, a point far closer to it than its standard error."""
    n, p = dispersion.z.shape
    reach = FAR_OUT * dispersion.spread
    point = start = dispersion(np.clip(dispersion.y, -reach, reach) @ dispersion.z)
    is_smooth = n >= _FEWEST_FOR_QUASI_NEWTON and len(dispersion.steps) > n / 4
    if n >= _ROWS_PER_SLOPE * p and (is_smooth or not exact):
        point, is_there = descend(dispersion, point, _GAP if exact else _ROUGH_GAP)
        if is_there:
            return point
    return nearest_minimum(dispersion, solve(dispersion, point), start)
