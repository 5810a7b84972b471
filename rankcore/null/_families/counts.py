"""A family's p-values from one set of rearrangements."""

import math
from typing import Any

import numpy as np

from rankcore._arrays import Floats
from rankcore._errors import MethodError
from rankcore.null._distribution import NullDistribution
from rankcore.null._families.adjustments import JOINT, in_steps
from rankcore.null._families.family import Family, Findings, marginally_adjusted, share_of_level
from rankcore.null._thresholds import Tail, critical_of_values, extremity, slack

_MOST_KEPT = 2e7  # Rearranged values of single members, for their critical values.


class Counts:
    """How often each member, the largest, and the largest of the lesser ones, are as extreme."""

    def __init__(
        self, family: Family, tail: Tail, distribution: NullDistribution, *, counts_members: bool
    ) -> None:
        self._family, self._tail, self._method = family, tail, distribution.method
        self._counts_members, self._void = counts_members, np.flatnonzero(family.void)
        observed = self._turned(np.array(distribution.observed(family.values)))
        self._order, self._thresholds = in_steps(observed), observed - slack(observed)
        self._rising = np.ascontiguousarray(self._order[::-1])
        self._hits = np.zeros((2, len(observed)), dtype=np.int64)
        self._total = 0
        self._kept: list[Floats] = []
        for batch in distribution.values():
            self._count(self._turned(batch))

    def _turned(self, values: Floats) -> Floats:
        """Infinity stands for a value that is undefined, and counts against rejection."""
        if self._tail == "both":
            turned = np.abs(values)
        else:
            turned = np.where(np.isinf(values), np.inf, extremity(values, self._tail))
        turned[..., self._void] = -np.inf
        return turned

    def _count(self, values: Floats) -> None:
        self._total += len(values)
        if self._counts_members:
            self._hits[0] += np.count_nonzero(values >= self._thresholds, axis=0)
        if self._family.adjust == "step-down":
            largest = values.take(self._rising, axis=1)
            np.maximum.accumulate(largest, axis=1, out=largest)
            are_hits = largest >= self._thresholds[self._rising]
            self._hits[1, self._rising] += are_hits.view(np.uint8).sum(axis=0, dtype=np.uint32)
            self._kept.append(largest[:, -1].copy())
        elif self._family.adjust == "max":
            self._kept.append(values.max(axis=1))
        elif callable(self._family.columns) and self._total * values.shape[1] <= _MOST_KEPT:
            self._kept.append(values)

    def _as_pvalues(self, hits: Any) -> Floats:
        added = int(self._method == "permutation")  # The data are one of the rearrangements.
        return np.asarray((hits + added) / (self._total + added))

    def findings(self) -> Findings:
        family, pvalues = self._family, self._as_pvalues(self._hits[0])
        if family.adjust == "max":
            largest = np.sort(np.concatenate(self._kept))
            adjusted = self._as_pvalues(self._total - np.searchsorted(largest, self._thresholds))
        elif family.adjust == "step-down":
            adjusted = self._as_pvalues(self._hits[1])
            adjusted[self._order] = np.maximum.accumulate(adjusted[self._order])
        else:
            adjusted = marginally_adjusted(family, pvalues)
        adjusted[self._void] = 1.0
        floor = self._as_pvalues(0)
        bounds = pvalues <= floor
        at_floor = adjusted <= floor if family.adjust in JOINT else bounds & (adjusted < 1)
        methods = (self._method,) * len(pvalues)
        return Findings(pvalues, adjusted, methods, self._critical, bounds, at_floor)

    def _critical(self, alpha: float) -> Floats:
        family, is_sample = self._family, self._method == "permutation"
        if sum(map(len, self._kept)) < self._total:
            raise MethodError("There are too many rearranged values to keep for intervals.")
        values = np.concatenate(self._kept)
        if family.adjust in JOINT:
            return np.full(len(family.values), critical_of_values(values, alpha, is_sample))
        return np.array(
            [critical_of_values(own, share_of_level(family, alpha), is_sample) for own in values.T]
        )

    def least_adjusted(self) -> float | None:
        """Return the least p-value that the largest member could get; None if that is not used."""
        if self._family.adjust not in JOINT:
            return None
        largest = np.concatenate(self._kept)
        top = float(largest.max())
        at_the_top = np.count_nonzero(largest >= top - slack(top))
        # The top of a sample may be far below that of all, unless other resamples reach it too.
        return (at_the_top - int(self._method == "permutation")) / self._total

    def details(self) -> dict[str, Any]:
        if self._method != "permutation":
            return {}
        least = float(self.findings().adjusted.min())
        error = math.sqrt(least * (1 - least) / self._total)
        return {"n_resamples": self._total, "monte_carlo_error": error}
