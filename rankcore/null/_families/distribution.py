"""From a family to each member's p-value and adjusted p-value."""

import functools
from typing import Any, NamedTuple

import attrs
import numpy as np

from rankcore._arrays import Floats
from rankcore._errors import MethodError, PluginError
from rankcore.null._families.adjustments import JOINT
from rankcore.null._families.counts import Counts
from rankcore.null._families.family import Family, Findings
from rankcore.null._families.joint_limit import JointLimit
from rankcore.null._limits import Normal
from rankcore.null._methods import NullDistribution, Seed
from rankcore.null._thresholds import Tail, critical_of_tail, extremity


class FamilyPValues(NamedTuple):
    """A family's findings, and what to report with them."""

    findings: Findings
    details: dict[str, Any]
    warnings: tuple[str, ...]


def family_pvalues(
    family: Family, tail: Tail, method: str, n_resamples: int, rng: Seed
) -> FamilyPValues:
    """Give each member its p-values, from one set of rearrangements or from the members' own laws."""
    is_joint, joint = family.adjust in JOINT, JointLimit(family, tail)
    if len(family.parts) and not (is_joint and family.rearranged):
        return _Parts(family, tail, method, n_resamples, rng).joined_by(joint)
    limit = family.limit if joint.is_known or not is_joint else None
    try:
        offer = attrs.evolve(family, limit=limit, exact=None)
        distribution = NullDistribution(offer, method, n_resamples, rng)
    except (MethodError, PluginError) as error:
        advice = " Or set adjust to 'holm', which needs no joint law." if is_joint else ""
        raise MethodError(f"{error}{advice}") from None
    if distribution.method in ("asymptotic", "corrected"):
        return FamilyPValues(_in_the_limit(family, tail, joint), {}, distribution.warnings)
    counts = Counts(family, tail, distribution)
    findings = counts.findings()
    if len(family.parts):
        findings = _Parts(family, tail, method, n_resamples, rng).as_floor_of(findings)
    return FamilyPValues(findings, counts.details(), distribution.warnings)


def _in_the_limit(family: Family, tail: Tail, joint: JointLimit) -> Findings:
    law, sides = family.limit or Normal(), 1 + (tail == "both")

    def own_tail(value: float) -> float:
        return min(sides * law.sf(value), 1.0)

    def critical(alpha: float) -> Floats:
        return np.where(family.void, np.inf, critical_of_tail(own_tail, joint.own_level(alpha)))

    live, pvalues = ~family.void, np.ones(len(family.values))
    pvalues[live] = list(map(own_tail, extremity(family.values[live], tail).tolist()))
    return Findings(pvalues, joint.adjusted(pvalues), ("asymptotic",) * len(pvalues), critical)


class _Parts:
    """Each member's p-value as a test of its own."""

    def __init__(self, family: Family, tail: Tail, *way: Any) -> None:
        self._family, self._tail = family, tail
        parts = {j: family.parts[j] for j in np.flatnonzero(~family.void).tolist()}
        self._laws = {j: NullDistribution(part, *way) for j, part in parts.items() if part}
        self._found = {j: law.pvalue(tail) for j, law in self._laws.items()}
        self._pvalues = np.ones(len(family.values))
        self._pvalues[list(self._found)] = [p.value for p in self._found.values()]

    def _critical(self, alpha: float) -> Floats:
        values = np.full(len(self._pvalues), np.inf)
        values[list(self._laws)] = [
            law.critical_value(self._tail, alpha) for law in self._laws.values()
        ]
        return values

    def joined_by(self, joint: JointLimit) -> FamilyPValues:
        """Adjust them with no rearrangements of the whole family."""
        least = min(self._found.values(), key=lambda p: p.value, default=None)
        methods = [least.method if least else "exact"] * len(self._pvalues)
        for j, p in self._found.items():
            methods[j] = p.method
        critical = functools.cache(lambda alpha: self._critical(joint.own_level(alpha)))
        findings = Findings(self._pvalues, joint.adjusted(self._pvalues), tuple(methods), critical)
        details = dict(least.details) if least else {}
        if self._family.adjust in JOINT and set(methods) != {"asymptotic"}:
            details["joint_law"] = "asymptotic" if joint.is_known else "Bonferroni's bound"
        notes = (note for p in self._found.values() for note in p.warnings)
        return FamilyPValues(findings, details, tuple(dict.fromkeys(notes)))

    def as_floor_of(self, counted: Findings) -> Findings:
        """Hold each member to its own test, whose ties the rest of the family cannot undo."""
        return counted._replace(
            pvalues=self._pvalues,
            adjusted=np.maximum(counted.adjusted, self._pvalues),
            critical=lambda alpha: np.maximum(counted.critical(alpha), self._critical(alpha)),
        )
