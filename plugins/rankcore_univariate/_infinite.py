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
    finite = np.concatenate([sample[np.isfinite(sample)] for sample in samples])
    if is_undefined or not finite.size:
        raise rc.DataError(
            f"{name!r} has infinite values that would be set against each other, so a shift has no "
            "meaning. The test needs only their ranks."
        )
    middle, span = float(finite[0]), float(np.ptp(finite)) or max(1.0, abs(finite[0]))
    far = middle + _STAND_IN * span * np.array([-1, 1])
    horizon = Horizon(middle if len(samples) == 1 else 0.0, _HORIZON * span)
    return [np.clip(sample, *far) for sample in samples], horizon
