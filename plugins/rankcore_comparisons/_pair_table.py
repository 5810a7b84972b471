"""What a family of pairs reports beside its p-values: estimates, letters and warnings."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import listing
from rankcore_comparisons._letters import letters
from rankcore_comparisons._pairs import Pairs
from rankcore_comparisons._shifts import UNKNOWN, RelativeEffects, Shift, Shifts

_ROUND_OFF = 1e-9
_MOST_REASONS = 10
_UNDEFINED = "have no estimate, since no block holds both groups, or too many values are infinite"
_UNBOUNDED = (
    "differ, but have too few rows or too many infinities for a bounded interval at this level"
)
_DISAGREES = (
    "have an interval that disagrees with their adjusted p-value, since each interval ranks its pair "
    "alone, and all are adjusted in a single step"
)


class PairTable:
    """The columns and remarks of a family of pairs.

    Parameters
    ----------
    pairs : Pairs
    values : ndarray
        Each pair's statistic, in the order tested.
    reasons : mapping of int to str
        Why some pairs could not be tested.
    estimates : Shifts, RelativeEffects or None
    alpha : float
    """

    def __init__(
        self,
        pairs: Pairs,
        values: rc.Floats,
        reasons: Mapping[int, str],
        estimates: Shifts | RelativeEffects | None,
        alpha: float,
    ) -> None:
        self._pairs, self._values, self._reasons = pairs, values, reasons
        self._estimates, self._alpha = estimates, alpha
        self._rows: tuple[rc.Floats, rc.Floats] | None = None

    @property
    def statistics(self) -> rc.Floats:
        """Each pair's statistic, in the order tested; NaN for one that was not tested."""
        values = self._values.copy()
        values[list(self._reasons)] = np.nan
        return values

    @property
    def reason_column(self) -> dict[str, tuple[str, ...]]:
        """The column that says why a pair was not tested, if any was not."""
        reasons = tuple(self._reasons.get(member, "") for member in range(len(self._pairs)))
        return {"reason": reasons} if self._reasons else {}

    def columns(self, found: rc.null.Findings) -> dict[str, Any]:
        """Return the columns of signed tests, each of the first group shown against the second."""
        turns = self._pairs.turns
        columns: dict[str, Any] = {"statistic": turns * self.statistics + 0.0}
        if self._estimates:
            columns |= dict(zip(Shift._fields, self._shown_rows(found).T, strict=True))
        return columns | {"effect": turns * self._pairs.effects() + 0.0} | self.reason_column

    def _differs(self, found: rc.null.Findings) -> Any:
        return found.adjusted <= self._alpha * (1 + _ROUND_OFF)

    def _shown_rows(self, found: rc.null.Findings) -> rc.Floats:
        """Return each pair's estimate and interval. The columns and the remarks share the work."""
        if self._rows is None or self._rows[0] is not found.adjusted:
            rows = map(
                self._row,
                range(len(self._pairs)),
                found.critical(self._alpha),
                self._differs(found),
            )
            self._rows = found.adjusted, np.array(list(rows))
        return self._rows[1]

    def _row(self, member: int, critical: float, differs: bool) -> Shift:
        estimates, side, z = self._estimates, self._pairs.side, self._values[member]
        assert estimates
        if member in self._reasons or estimates.obstacle:
            return UNKNOWN
        shift = estimates.of(member, critical).open_towards(side)
        # An interval is found on a scale with fewer ties, so whether it holds 0 is left to the test.
        if estimates.inverts_the_test and not differs:
            shift = shift.holding_zero()
        elif estimates.inverts_the_test and abs(z) > critical:
            shift = shift.beyond_zero(side or np.sign(z))
        return estimates.shown(shift.reversed() if self._pairs.turns[member] < 0 else shift)

    def remarks(self, found: rc.null.Findings) -> tuple[dict[str, Any], tuple[str, ...]]:
        """Return the details and the warnings."""
        details: dict[str, Any] = {}
        notes = list(self._of_untested_pairs())
        if self._pairs.are_all and not self._pairs.side:
            details["letters"] = self._letters(found)
            if bare := [label for label, own in details["letters"].items() if not own]:
                notes.append(
                    f"These groups were not compared with all others, and get no letter: {listing(bare)}."
                )
        if self._estimates and self._estimates.obstacle:
            notes.append(self._estimates.obstacle)
        elif self._estimates:
            details["confidence_level"] = 1 - self._alpha
            notes += self._of_intervals(found, self._estimates.no_difference)
        return details, tuple(notes)

    def _letters(self, found: rc.null.Findings) -> dict[str, str]:
        labels, pairs = self._pairs.design.labels, self._pairs.shown
        differing = [pairs[member] for member in np.flatnonzero(self._differs(found))]
        untested = [pairs[member] for member in self._reasons]
        return dict(zip(map(str, labels), letters(len(labels), differing, untested), strict=True))

    def _of_untested_pairs(self) -> Iterator[str]:
        for reason in list(dict.fromkeys(self._reasons.values()))[:_MOST_REASONS]:
            names = listing(
                self._pairs.names(m) for m, own in self._reasons.items() if own == reason
            )
            yield f"These pairs were not tested, and count with p = 1: {names}. {reason}"

    def _of_intervals(self, found: rc.null.Findings, no_difference: float) -> Iterator[str]:
        (estimates, lows, highs), differs = self._shown_rows(found).T, self._differs(found)
        holds = (lows < no_difference) & (no_difference < highs)
        excludes = (lows > no_difference) | (highs < no_difference)
        open_ends = np.isinf(lows).astype(int) + np.isinf(highs)
        is_unbounded = differs & (open_ends > abs(self._pairs.side))
        is_undefined = np.isnan(estimates) & ~np.isnan(self.statistics)
        disagrees = ~is_unbounded & np.where(differs, holds, excludes)
        doubts = {_UNDEFINED: is_undefined, _UNBOUNDED: is_unbounded, _DISAGREES: disagrees}
        for doubt, is_affected in doubts.items():
            if is_affected.any():
                names = map(self._pairs.names, np.flatnonzero(is_affected).tolist())
                yield f"These pairs {doubt}: {listing(names)}."
