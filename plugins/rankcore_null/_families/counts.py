"""A family's p-values from one set of rearrangements."""

import math
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.null import Family, Findings, slack
from rankcore_null._families.adjusting import Adjuster
from rankcore_null._methods.counting import Counted, critical_of_values, turned_against_rejection

_MOST_KEPT = 2e7  # Rearranged values of single members, for their critical values.


class Counts:
    """How often each member is as extreme as in the data, and what a joint adjustment counts against it.

    With `counts_members` false, the members' own p-values are to come from elsewhere.
    """

    def __init__(
        self, family: Family, distribution: Counted, adjuster: Adjuster, *, counts_members: bool
    ) -> None:
        self._family, self._distribution, self._adjuster = family, distribution, adjuster
        self._void = np.flatnonzero(family.void)
        observed = self._turned(np.array(distribution.resampler.checked(family.values)))
        self._thresholds = observed - slack(observed)
        self._own_hits, self._joint_hits = np.zeros((2, len(observed)), dtype=np.int64)
        self._total, self._kept = 0, list[rc.Floats]()
        count_jointly = adjuster.joint.counter(self._thresholds) if adjuster.joint else None
        for values in map(self._turned, distribution.batches()):
            self._total += len(values)
            if counts_members:
                self._own_hits += np.count_nonzero(values >= self._thresholds, axis=0)
            if count_jointly:
                self._kept.append(largest := values.max(axis=1))
                self._joint_hits += count_jointly(values, largest)
            elif callable(family.columns) and self._total * values.shape[1] <= _MOST_KEPT:
                self._kept.append(values)

    def _turned(self, values: rc.Floats) -> rc.Floats:
        turned = turned_against_rejection(values, self._distribution.tail)
        turned[..., self._void] = -np.inf
        return turned

    def _as_pvalues(self, hits: Any) -> rc.Floats:
        if self._distribution.is_sample:  # The data are one more rearrangement.
            return np.asarray((hits + 1) / (self._total + 1))
        return np.asarray(hits / self._total)

    def findings(self) -> Findings:
        """Return the p-values. One that no resample reached is a bound."""
        joint, pvalues, floor = (
            self._adjuster.joint,
            self._as_pvalues(self._own_hits),
            self._as_pvalues(0),
        )
        if joint:
            adjusted = np.array(
                joint.of_shares(self._as_pvalues(self._joint_hits), self._thresholds)
            )
        else:
            adjusted = self._adjuster.adjusted(pvalues)
        adjusted[self._void] = 1.0
        bounds = pvalues <= floor
        adjusted_bounds = adjusted <= floor if joint else bounds & (adjusted < 1)
        methods = (self._distribution.name,) * len(pvalues)
        return Findings(pvalues, adjusted, methods, self._critical, bounds, adjusted_bounds)

    def _critical(self, alpha: float) -> rc.Floats:
        if sum(map(len, self._kept)) < self._total:
            raise rc.MethodError("There are too many rearranged values to keep for intervals.")
        values, is_sample = np.concatenate(self._kept), self._distribution.is_sample
        if self._adjuster.joint:
            return np.full(len(self._thresholds), critical_of_values(values, alpha, is_sample))
        level = self._adjuster.level_of_each(alpha)
        return np.array([critical_of_values(own, level, is_sample) for own in values.T])

    def least_adjusted(self) -> float | None:
        """Return the least p-value that the largest member could get; None if that is not used."""
        if not self._adjuster.joint:
            return None
        largest = np.concatenate(self._kept)
        top = float(largest.max())
        at_the_top = int(np.count_nonzero(largest >= top - slack(top)))
        # The top of a sample may be far below that of all, unless other resamples reach it too.
        return (at_the_top - 1 if self._distribution.is_sample else at_the_top) / self._total

    def details(self, findings: Findings) -> dict[str, Any]:
        """Return the Monte Carlo error of the smallest adjusted p-value."""
        if not self._distribution.is_sample:
            return {}
        least = float(findings.adjusted.min())
        error = math.sqrt(least * (1 - least) / self._total)
        return {"n_resamples": self._total, "monte_carlo_error": error}
