"""Comparing values of a statistic: which are as extreme as another, and which a test rejects."""

import enum
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rankcore._errors import OptionError

ROUND_OFF = 1e-9  # Values of a statistic closer than this, relative to its size, are equal.
_NEVER_REACHED = 1e100


class Tail(enum.Enum):
    """Where a statistic falls under an alternative.

    Attributes
    ----------
    sign : int
        1 for the upper tail, -1 for the lower, and 0 for both.
    sides : int
        The number of tails.
    """

    UPPER, LOWER, BOTH = 1, -1, 0

    def __init__(self, sign: int) -> None:
        self.sign, self.sides = sign, 1 if sign else 2

    @classmethod
    def of(cls, alternative: str, form: str = "signed") -> "Tail":
        """Return the tail of a statistic of some `Evaluation.form`. Any but a signed one is large."""
        if form != "signed":
            return cls.UPPER
        if alternative not in _TAIL_OF_ALTERNATIVE:
            raise OptionError(
                f"A signed statistic has no tail for the alternative {alternative!r}. The design must "
                "say what it is like, in usual_alternative()."
            )
        return _TAIL_OF_ALTERNATIVE[alternative]

    def turned(self, values: Any) -> Any:
        """Turn values of the statistic so that large ones lie far into this tail."""
        if self.sign > 0:
            return values
        return -values if self.sign else abs(values)


_TAIL_OF_ALTERNATIVE = {
    "two-sided": Tail.BOTH,
    "greater": Tail.UPPER,
    "increasing": Tail.UPPER,
    "less": Tail.LOWER,
    "decreasing": Tail.LOWER,
}


def slack(value: Any) -> Any:
    """Return the round-off to allow for in a value of a statistic, or in each of an array of them."""
    if isinstance(value, float):
        return ROUND_OFF * max(1.0, abs(value)) if math.isfinite(value) else 0.0
    return np.where(np.isfinite(value), ROUND_OFF * np.maximum(1.0, np.abs(value)), 0.0)


def critical_of_tail(probability: Callable[[float], float], alpha: float) -> float:
    """Return the largest value, from 0 up, whose tail `probability` is above `alpha`; by bisection.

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
