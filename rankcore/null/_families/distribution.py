"""From a family to each member's p-value and adjusted p-value."""

import functools
import math
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy

from rankcore._arrays import Floats
from rankcore._errors import MethodError, PluginError
from rankcore.null._evaluation import Evaluation
from rankcore.null._families.adjustments import JOINT, adjust_pvalues
from rankcore.null._families.family import Family, Findings
from rankcore.null._families.largest_normal import LargestNormal
from rankcore.null._limits import LimitLaw, Normal
from rankcore.null._methods import NullDistribution, Seed
from rankcore.null._thresholds import Tail, critical_of_tail, critical_of_values, extremity, slack

_MOST_KEPT = 2e7  # Rearranged values of single members, for their critical values.


class FamilyPValues(NamedTuple):
    """A family's findings, and what to report with them."""

    findings: Findings
    details: dict[str, Any]
    warnings: tuple[str, ...]


def family_pvalues(
    family: Family, tail: Tail, method: str, n_resamples: int, rng: Seed
) -> FamilyPValues:
    """Give each member its p-values, from one set of rearrangements or from the members' own laws."""
    is_joint = family.adjust in JOINT
    if family.parts and not is_joint:
        return _of_parts(family, tail, method, n_resamples, rng)
    has_joint_limit = family.loadings is not None or (family.largest and family.adjust == "max")
    limit = family.limit or next((part.limit for part in family.parts if part), None)
    offer = attrs.evolve(
        family, limit=limit if has_joint_limit or not is_joint else None, exact=None
    )
    try:
        distribution = NullDistribution(offer, method, n_resamples, rng)
    except (MethodError, PluginError) as error:
        advice = " Or set adjust to 'holm', which needs no joint law." if is_joint else ""
        raise MethodError(f"{error}{advice}") from None
    if distribution.method in ("asymptotic", "corrected"):
        return FamilyPValues(_Limits(family, tail).findings(), {}, distribution.warnings)
    counts = _Counts(family, tail, distribution)
    return FamilyPValues(counts.findings(), counts.details(), distribution.warnings)


def _marginally_adjusted(family: Family, pvalues: Floats) -> Floats:
    if callable(family.adjust):
        return np.asarray(family.adjust(pvalues), dtype=float)
    return adjust_pvalues(pvalues, family.adjust)


def _share(family: Family, alpha: float) -> float:
    """Return each member's part of the level, where there is no joint law."""
    return alpha if family.adjust == "none" else alpha / len(family.values)


def _of_parts(
    family: Family, tail: Tail, method: str, n_resamples: int, rng: Seed
) -> FamilyPValues:
    laws = {
        j: NullDistribution(part, method, n_resamples, rng)
        for j, part in enumerate(family.parts)
        if part and not family.void[j]
    }
    found = {j: law.pvalue(tail) for j, law in laws.items()}
    pvalues, methods = np.ones(len(family.values)), ["exact"] * len(family.values)
    for j, p in found.items():
        pvalues[j], methods[j] = p.value, p.method

    def critical(alpha: float) -> Floats:
        values = np.full(len(pvalues), np.inf)
        values[list(laws)] = [
            law.critical_value(tail, _share(family, alpha)) for law in laws.values()
        ]
        return values

    least = min(found.values(), key=lambda p: p.value, default=None)
    for j in np.flatnonzero(family.void).tolist() if least else ():
        methods[j] = least.method if least else methods[j]
    findings = Findings(pvalues, _marginally_adjusted(family, pvalues), tuple(methods), critical)
    warnings = tuple(dict.fromkeys(note for p in found.values() for note in p.warnings))
    return FamilyPValues(findings, least.details if least else {}, warnings)


def _in_steps(extremities: Floats) -> Any:
    """Return the members from the most extreme down."""
    return np.argsort(-extremities, kind="stable")


class _Limits:
    """The members' limit laws, joined by a normal one with the family's correlations."""

    def __init__(self, family: Family, tail: Tail) -> None:
        self._family, self._tail, self._sides = family, tail, 1 + (tail == "both")
        self._live = np.flatnonzero(~family.void)
        own: list[Evaluation | None] = list(family.parts) or [family] * len(family.values)
        self._laws = [
            getattr(own[j], "limit", None) or family.limit or Normal() for j in self._live
        ]

    def _own_tail(self, law: LimitLaw, value: float) -> float:
        return min(self._sides * law.sf(value), 1.0)

    def _as_joint(self, values: Floats, pvalues: Floats) -> Floats:
        """Put the members on the scale of the joint law: that of a z, unless they are omnibus."""
        if self._family.form != "signed" or all(isinstance(law, Normal) for law in self._laws):
            return values
        return np.asarray(-scipy.special.ndtri(pvalues / self._sides))

    def _loadings(self) -> Floats:
        assert self._family.loadings
        return np.asarray(self._family.loadings(), dtype=float)[self._live]

    @functools.cached_property
    def _largest(self) -> LimitLaw:
        return self._family.largest or LargestNormal(self._loadings(), self._sides)

    def findings(self) -> Findings:
        family, live = self._family, self._live
        values = extremity(family.values[live], self._tail)
        pvalues, adjusted = np.ones(len(family.values)), np.ones(len(family.values))
        pvalues[live] = list(map(self._own_tail, self._laws, values.tolist()))
        joint = self._as_joint(values, pvalues[live])
        if family.adjust not in JOINT:
            adjusted = _marginally_adjusted(family, pvalues)
        elif family.adjust == "max":
            adjusted[live] = [self._largest.sf(t) for t in joint.tolist()]
        elif len(live):
            order = _in_steps(joint)
            steps = LargestNormal(self._loadings()[order], self._sides).step_down(joint[order])
            adjusted[live[order]] = np.maximum.accumulate(steps)
        adjusted = np.maximum(adjusted, pvalues)
        return Findings(pvalues, adjusted, ("asymptotic",) * len(pvalues), self._critical)

    def _critical(self, alpha: float) -> Floats:
        family, values = self._family, np.full(len(self._family.values), np.inf)
        if family.adjust in JOINT and len(self._live):
            values[self._live] = joint = critical_of_tail(self._largest.sf, alpha)
            if family.form != "signed" or all(isinstance(law, Normal) for law in self._laws):
                return values
            alpha = self._own_tail(Normal(), joint)
        else:
            alpha = _share(family, alpha)
        of_law = functools.cache(
            lambda law: critical_of_tail(functools.partial(self._own_tail, law), alpha)
        )
        values[self._live] = list(map(of_law, self._laws))
        return values


class _Counts:
    """How often each member, the largest, and the largest of the lesser ones, are as extreme."""

    def __init__(self, family: Family, tail: Tail, distribution: NullDistribution) -> None:
        self._family, self._tail, self._method = family, tail, distribution.method
        observed = self._turned(distribution.observed(family.values))
        self._order, self._thresholds = _in_steps(observed), observed - slack(observed)
        self._hits = np.zeros((2, len(observed)), dtype=np.int64)
        self._total = 0
        self._kept: list[Floats] = []
        for batch in distribution.values():
            self._count(self._turned(batch))

    def _turned(self, values: Floats) -> Floats:
        """Infinity stands for a value that is undefined, and counts against rejection."""
        turned = np.where(np.isinf(values), np.inf, extremity(values, self._tail))
        turned[..., self._family.void] = -np.inf
        return turned

    def _count(self, values: Floats) -> None:
        self._total += len(values)
        self._hits[0] += np.count_nonzero(values >= self._thresholds, axis=0)
        if self._family.adjust == "step-down":
            rising = self._order[::-1]
            largest = np.maximum.accumulate(values[:, rising], axis=1)
            self._hits[1, rising] += np.count_nonzero(largest >= self._thresholds[rising], axis=0)
        if self._family.adjust in JOINT:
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
            adjusted = _marginally_adjusted(family, pvalues)
        return Findings(pvalues, adjusted, (self._method,) * len(pvalues), self._critical)

    def _critical(self, alpha: float) -> Floats:
        family, is_sample = self._family, self._method == "permutation"
        if sum(map(len, self._kept)) < self._total:
            raise MethodError("There are too many rearranged values to keep for intervals.")
        values = np.concatenate(self._kept)
        if family.adjust in JOINT:
            return np.full(len(family.values), critical_of_values(values, alpha, is_sample))
        return np.array(
            [critical_of_values(own, _share(family, alpha), is_sample) for own in values.T]
        )

    def details(self) -> dict[str, Any]:
        if self._method != "permutation":
            return {}
        least = float(self.findings().adjusted.min())
        error = math.sqrt(least * (1 - least) / self._total)
        return {"n_resamples": self._total, "monte_carlo_error": error}
