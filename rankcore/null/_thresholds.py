"""Comparing values of a statistic: which are as extreme as another, and which a test rejects."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from rankcore._arrays import Floats

Tail = Literal["upper", "lower", "both"]

TAIL_OF_ALTERNATIVE: dict[str, Tail] = {
    "two-sided": "both",
    "greater": "upper",
    "increasing": "upper",
    "less": "lower",
    "decreasing": "lower",
}

# Values of a statistic closer than this, relative to its size, differ only by round-off.
ROUND_OFF = 1e-9
_NEVER_REACHED = 1e100


def slack(value: Any) -> Any:
    """Return the round-off to allow for in a value, or in each of some."""
    if isinstance(value, float):
        return ROUND_OFF * max(1.0, abs(value)) if math.isfinite(value) else 0.0
    return np.where(np.isfinite(value), ROUND_OFF * np.maximum(1.0, np.abs(value)), 0.0)


def extremity(values: Any, tail: Tail) -> Any:
    """Turn values so that large ones are far into the tail."""
    return abs(values) if tail == "both" else -values if tail == "lower" else values


def critical_of_tail(probability: Callable[[float], float], alpha: float) -> float:
    """Return the largest extremity, from 0 up, whose p-value is above the level; by bisection.

    It is infinite for a law whose tail stops above the level.
    """
    alpha *= 1 + ROUND_OFF  # A p-value equal to the level rejects.
    low, high = 0.0, 4.0
    while probability(high) > alpha:
        if high > _NEVER_REACHED:
            return math.inf
        low, high = high, 2 * high
    while high - low > slack(high) / 4:
        middle = (low + high) / 2
        low, high = (middle, high) if probability(middle) > alpha else (low, middle)
    return float(high + slack(high))


def critical_of_values(extremities: Floats, alpha: float, is_sample: bool) -> float:
    """Return the same from the values of all rearrangements, or of a sample of them."""
    values = np.append(extremities, [np.inf] * is_sample)  # The data would be one more.
    place = max(0, len(values) - 1 - math.floor(alpha * (1 + ROUND_OFF) * len(values)))
    critical = float(np.partition(values, place)[place])
    return float(critical + slack(critical))
