"""Infinite observations in a shift estimate: each is given a far, finite stand-in."""

import math
from typing import NamedTuple

import numpy as np

import rankcore as rc

# In ranges of the finite values. A pair with a stand-in lies past the horizon, and no other does.
_STAND_IN, _HORIZON = 16, 4


class Horizon(NamedTuple):
    """A shift farther than `reach` from `middle` comes from a stand-in, and is infinite."""

    middle: float = 0.0
    reach: float = math.inf

    def restore(self, shift: float) -> float:
        """Return a shift as it is for the data themselves."""
        away = shift - self.middle
        return math.copysign(math.inf, away) if abs(away) > self.reach else shift


def finite_stand_ins(samples: list[rc.Floats], name: str) -> tuple[list[rc.Floats], Horizon]:
    """Take one sorted sample, or two, and return them with no infinity."""
    first, last = samples[0], samples[-1]
    if all(np.isfinite(sample[[0, -1]]).all() for sample in samples):
        return samples, Horizon()
    if len(samples) == 1:
        is_undefined = np.isinf(first[[0, -1]]).all()
    else:
        is_undefined = first[0] == last[0] == -np.inf or first[-1] == last[-1] == np.inf
    if is_undefined:
        raise _no_shift(name)
    middle, span = _finite_range(np.concatenate(samples), name)
    horizon = Horizon(middle if len(samples) == 1 else 0.0, _HORIZON * span)
    return [_pulled_in(sample, middle, span) for sample in samples], horizon


def finite_stand_ins_in_blocks(
    values: rc.Floats, groups: rc.Integers, blocks: rc.Integers, name: str
) -> tuple[rc.Floats, Horizon]:
    """Do the same for two groups, numbered 0 and 1, whose values meet only within a block."""
    if np.isfinite(values).all():
        return values, Horizon()
    for infinity in (-np.inf, np.inf):
        first, second = (blocks[(values == infinity) & (groups == group)] for group in (0, 1))
        if np.isin(first, second).any():
            raise _no_shift(name)
    middle, span = _finite_range(values, name)
    return _pulled_in(values, middle, span), Horizon(0.0, _HORIZON * span)


def _finite_range(values: rc.Floats, name: str) -> tuple[float, float]:
    """Return the least finite value, and a positive length that covers all the finite ones."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        raise _no_shift(name)
    least = float(finite.min())
    return least, float(np.ptp(finite)) or max(1.0, abs(least))


def _pulled_in(values: rc.Floats, middle: float, span: float) -> rc.Floats:
    return np.clip(values, middle - _STAND_IN * span, middle + _STAND_IN * span)


def _no_shift(name: str) -> rc.DataError:
    return rc.DataError(
        f"{name!r} has infinite values that would be set against each other, so a shift has no "
        "meaning. The test needs only their ranks."
    )
