"""The part of an integral over (0, 1) that lies too close to an end to be evaluated.

In the log-odds t of u, a power of u is an exponential. So the integrand is continued as
``c t^-p exp(-rate t)``, which also covers powers of ``log u``.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rankcore._arrays import Floats

# Powers of two, so that 1 - u is exact. Round-off spoils the last ones for some functions, and
# others have not yet settled at the first.
_DISTANCES = 2.0 ** -np.arange(24, 45, 4)
_ODDS = np.log(1 / _DISTANCES - 1)
START = float(_ODDS[3])


class Tail(NamedTuple):
    """An integral past the log-odds `START`. The error is infinite if nothing is known of it."""

    value: float
    error: float


def tail(function: Callable[[Floats], Floats], *, upper: bool) -> Tail:
    """Continue the function from each three adjacent points, and take the two that agree best."""
    u: Floats = np.abs(upper - _DISTANCES)
    heights = function(u) * u * (1 - u)
    sign = float(np.sign(heights[3]))
    if not (np.isfinite(heights).all() and (sign * heights > 0).all()):
        return Tail(0.0, 1e3 * float(np.nan_to_num(np.abs(heights[3:]).max(), nan=np.inf)))
    logs = np.log(sign * heights)
    values = np.array([_continued(_ODDS[i : i + 3], logs[i : i + 3]) for i in range(4)])
    if np.isinf(values[2:]).all() or np.isinf(values).sum() > 2:
        return Tail(sign * math.inf, 0.0)
    gaps = np.nan_to_num(np.abs(np.diff(values)), nan=np.inf, posinf=np.inf)
    best = int(gaps.argmin())
    return Tail(sign * float(values[best + 1]), float(gaps[best]))


def _continued(t: Floats, logs: Floats) -> float:
    terms = np.column_stack([np.ones(3), -np.log(t / START), START - t])
    level, power, rate = np.linalg.solve(terms, logs)
    if abs(rate) < 1e-4 + 5e-3 * min(abs(power), 3):  # It cannot be told from zero.
        return math.exp(level) * START / (power - 1) if power > 1.2 else math.inf
    if rate < 0:
        return math.inf
    steps = np.exp(np.linspace(-25, 6, 311))  # The trapezoid rule, in the log of rate (t - START).
    heights = np.exp(level - power * np.log1p(steps / rate / START) - steps)
    return float(0.1 * heights @ steps / rate)
