"""The search for the least size with some power, in few simulations."""

import math
from collections.abc import Callable

import numpy as np
import scipy

import rankcore as rc

NO_SIZE = "No sample size has that power: the effect is zero, or against the alternative."
_LARGEST, _MOST_GROWTH, _CLOSE = 10**7, 8.0, 0.02
_NOISE = 0.02  # A power no further above the level says nothing of the size needed.


def least_multiple(
    power_at: Callable[[int], float], start: int, wanted: float, alpha: float
) -> int:
    """Close a bracket, guessing that the power's normal quantile grows with the root of the size."""
    low, high, size = 0, math.inf, max(start, 1)
    origin, goal = scipy.special.ndtri([alpha / 2, wanted])
    while high == math.inf or high - low > max(1, _CLOSE * high):
        if size > _LARGEST:
            raise rc.OptionError(NO_SIZE)
        found = power_at(size)
        low, high = (low, size) if found >= wanted else (size, high)
        reached = scipy.special.ndtri(min(found, 1 - 1e-4)) - origin
        factor = ((goal - origin) / reached) ** 2 if found > alpha + _NOISE else _MOST_GROWTH
        guess, step = size * min(factor, _MOST_GROWTH), max(1, int(_CLOSE * size))
        if not low < guess < high and high < math.inf:
            guess = (low + high) / 2
        size = int(np.clip(round(guess), low + step, max(high - step, low + 1)))
    return int(high)
