"""Each pair's estimate, with the interval that inverts its test at the family's critical value."""

import math
from typing import Any, NamedTuple, cast

import scipy

import rankcore as rc
from rankcore.data import without_warnings

_LARGEST_Z = 7.0  # A confidence level cannot stand for a larger one.


class Shift(NamedTuple):
    """The first group less the second."""

    estimate: float
    low: float
    high: float

    def reversed(self) -> "Shift":
        """Return the second less the first."""
        return Shift(-self.estimate, -self.high, -self.low)

    def open_towards(self, side: int) -> "Shift":
        """Keep only the bound that a one-sided test gives."""
        return Shift(
            self.estimate, -math.inf if side < 0 else self.low, math.inf if side > 0 else self.high
        )


NO_DIFFERENCE = Shift(0.0, -math.inf, math.inf)


def shift_estimator(design: rc.Groups, score: rc.Score) -> rc.Estimator | None:
    """Return the estimator of a shift; None where the data have no distances, or the score no inverse."""
    spec = "hodges-lehmann(method=asymptotic)"
    estimator = cast(rc.Estimator, rc.registry.resolve("estimator", spec, design=rc.Groups))
    try:
        design.admit(estimator)
    except rc.DataError:
        return None
    return estimator if score.is_monotone() else None


def shift_of(pair: Any, estimator: rc.Estimator, score: rc.Score, z: float) -> Shift:
    """Return the shifts at which the pair's untied z is within plus or minus `z`."""
    try:
        result = estimator.estimate(pair, score)
    except rc.DataError:  # All differences are equal, or most are infinite.
        is_constant = isinstance(pair, rc.Paired)
        return Shift(float(pair.values[0]) if is_constant else math.nan, -math.inf, math.inf)
    if z > _LARGEST_Z:
        return Shift(result.estimate, -math.inf, math.inf)
    with without_warnings():  # The family says where an interval is unbounded.
        level = max(float(scipy.special.erf(z / math.sqrt(2))), 1e-9)
        return Shift(result.estimate, *result.confidence_interval(level))
