"""Each pair's estimate, with the interval that inverts its test at the family's critical value."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np
import scipy

import rankcore as rc
from rankcore.data import without_warnings
from rankcore_comparisons._pairs import Pairs

_LARGEST_Z = 7.0  # A confidence level cannot stand for a larger one.


class Shift(NamedTuple):
    """The first group less the second, with its interval."""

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

    def holding_zero(self) -> "Shift":
        """Widen the interval to hold 0, for a pair whose test does not reject it."""
        return Shift(self.estimate, min(self.low, 0.0), max(self.high, 0.0))

    def beyond_zero(self, sign: int) -> "Shift":
        """Cut off the shifts that a test rules out when it finds a shift of this sign."""
        cut = max if sign > 0 else min
        return Shift(self.estimate, cut(self.low, 0.0), cut(self.high, 0.0))


UNKNOWN = Shift(math.nan, math.nan, math.nan)
_ALL_TIED = Shift(0.0, -math.inf, math.inf)


class Shifts:
    """The Hodges-Lehmann estimates of some pairs.

    Parameters
    ----------
    pairs : Pairs
    narrowing : callable, optional
        Gives the factor by which a pair's ties lower the standard deviation of its statistic.
    inverts_the_test : bool
        Whether the family's test of a pair is on that pair's rows alone, as the interval is.

    Attributes
    ----------
    obstacle : str
        Why these data have no shifts, if they have none.
    """

    no_difference = 0.0

    def __init__(
        self,
        pairs: Pairs,
        *,
        narrowing: Callable[[int], float] = lambda member: 1.0,
        inverts_the_test: bool = True,
    ) -> None:
        self._pairs, self._narrowing = pairs, narrowing
        spec = "hodges-lehmann(method=asymptotic)"
        self._estimator = cast(
            rc.Estimator, rc.registry.resolve("estimator", spec, design=rc.Groups)
        )
        self.inverts_the_test, self.obstacle = inverts_the_test, _obstacle(pairs)

    def of(self, member: int, critical: float) -> Shift:
        """Return the shifts at which a pair's z is within plus or minus a critical value."""
        design = self._pairs.alone(member)
        if design is None:
            return _ALL_TIED if self._pairs.overlaps[member] else UNKNOWN
        if isinstance(design, rc.Paired) and _is_constant(design):
            # At any other shift the differences have one sign and one score, so z is the root of n.
            shift = float(np.median(design.values))
            reach = 0.0 if math.sqrt(design.n) > critical else math.inf
            return Shift(shift, shift - reach, shift + reach)
        try:
            result = self._estimator.estimate(design, self._pairs.score)
        except rc.DataError:  # Too many values are infinite.
            return Shift(math.nan, -math.inf, math.inf)
        z = critical * self._narrowing(member)
        if z > _LARGEST_Z:
            return Shift(result.estimate, -math.inf, math.inf)
        level = max(float(scipy.special.erf(z / math.sqrt(2))), 1e-9)
        with without_warnings():  # The family says where an interval is unbounded.
            return Shift(result.estimate, *result.confidence_interval(level))

    def shown(self, shift: Shift) -> Shift:
        """Return a row of the table."""
        return shift


def _is_constant(design: rc.Paired) -> bool:
    if not np.isfinite(design.values).all():
        return False
    return len(rc.Ranking(design.values, design.round_off).tie_sizes) == 1


def _obstacle(pairs: Pairs) -> str:
    design, score = pairs.design, pairs.score
    if not design.permutes_within_blocks():
        return (
            f"There are no shifts under the rearrangements of {type(design).__name__}. Estimate a pair's "
            "with design.select(); or set intervals to false."
        )
    has_distances = design.checked_response().scale.categories is None
    if design.dim == 1 and has_distances and score.is_monotone():
        return ""
    advice = "Set intervals to false."
    if design.dim == 1 and design.blocks is None and design.sizes.min() > 1 and not score.is_even():
        advice = "For relative effects, use test='brunner-munzel'; or set intervals to false."
    return (
        f"There are no shifts, which need one column with distances, and a monotone score. {advice}"
    )


class RelativeEffects:
    """The relative effects that some pairs' tests report, with the intervals that invert those tests."""

    no_difference, obstacle, inverts_the_test = 0.5, "", True

    def __init__(self, parts: Sequence[rc.null.Evaluation | None]) -> None:
        self._parts = parts

    @staticmethod
    def are_in(parts: Sequence[rc.null.Evaluation | None]) -> bool:
        """Say whether the tests report what the option ``test`` of `Pairwise` asks for."""
        return {"relative_effect", "stderr"} <= next(filter(None, parts)).details.keys()

    def of(self, member: int, critical: float) -> Shift:
        """Return a pair's effect less one half, plus or minus so many standard errors."""
        if (part := self._parts[member]) is None:
            return _ALL_TIED
        gain = part.details["relative_effect"] - self.no_difference
        reach = critical * part.details["stderr"]
        return Shift(gain, gain - reach, gain + reach)

    def shown(self, shift: Shift) -> Shift:
        """Return a row of the table, which lies between 0 and 1."""
        return Shift(*np.clip(np.add(shift, self.no_difference), 0, 1))
