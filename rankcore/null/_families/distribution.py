"""From a family to each member's p-value and adjusted p-value."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from rankcore._arrays import Floats
from rankcore._errors import MethodError, PluginError
from rankcore.null._distribution import NullDistribution
from rankcore.null._families.adjustments import JOINT
from rankcore.null._families.counts import Counts
from rankcore.null._families.family import Family, Findings
from rankcore.null._families.joint_limit import JointLimit
from rankcore.null._families.members import Members, member_of
from rankcore.null._limits import Normal, upper_tails
from rankcore.null._methods import tail_of
from rankcore.null._thresholds import Tail, critical_of_tail, extremity
from rankcore.null._way import PValue, Way

_BOUND = "Bonferroni's bound"


class FamilyPValues(NamedTuple):
    """A family's findings, and what to report with them.

    `least_adjusted` is the least adjusted p-value that rearrangements of the whole family can give, where
    the adjustment rests on them.
    """

    findings: Findings
    details: dict[str, Any]
    warnings: tuple[str, ...]
    least_adjusted: float | None = None


def family_pvalues(family: Family, tail: Tail, way: Way) -> FamilyPValues:
    """Give each member its p-values, from one set of rearrangements or from the members' own laws."""
    is_joint, joint = family.adjust in JOINT, JointLimit(family, tail)
    has_own = bool(len(family.parts) or family.own_pvalues)
    if way.method == "asymptotic" and family.limit and has_own:
        details = {"joint_law": _BOUND} if is_joint and not joint.is_known else {}
        return FamilyPValues(_in_the_limit(family, tail, joint), details, ())
    if way.method == "saddlepoint" or (has_own and not (is_joint and family.rearranged)):
        return _joined(family, Members(family, tail, way), joint)
    limit = family.limit if joint.is_known or not is_joint else None
    try:
        distribution = NullDistribution(attrs.evolve(family, limit=limit, exact=None), way)
    except (MethodError, PluginError) as error:
        advice = " Or set adjust to 'holm', which needs no joint law." if is_joint else ""
        raise MethodError(f"{error}{advice}") from None
    if distribution.method in ("asymptotic", "corrected"):
        findings, details, least = _in_the_limit(family, tail, joint), {}, None
    else:
        counts = Counts(family, tail, distribution, counts_members=not has_own)
        findings, details, least = counts.findings(), counts.details(), counts.least_adjusted()
    if has_own and (family.own_pvalues or distribution.method != "asymptotic"):
        members = Members(family, tail, way)
        findings = _with_critical_floor(findings, members)
        own: Sequence[PValue | None] = members.found
    else:
        own = _far_tails(family, tail, way, findings)
    if any(own):
        findings = _revised(findings, own, family, joint, way)
        method = findings.methods[findings.adjusted.argmin()]
        details = details if method == "permutation" else {}
        if is_joint and method != distribution.method:  # That method gave the member's own p-value.
            details = {"joint_law": "asymptotic" if joint.is_known else _BOUND}
    return FamilyPValues(findings, details, distribution.warnings, least)


def _in_the_limit(family: Family, tail: Tail, joint: JointLimit) -> Findings:
    law, sides = family.limit or Normal(), 1 + (tail == "both")

    def critical(alpha: float) -> Floats:
        value = critical_of_tail(lambda t: min(sides * law.sf(t), 1.0), joint.own_level(alpha))
        return np.where(family.void, np.inf, value)

    live, pvalues = ~family.void, np.ones(len(family.values))
    pvalues[live] = np.minimum(sides * upper_tails(law, extremity(family.values[live], tail)), 1.0)
    return Findings(pvalues, joint.adjusted(pvalues), ("asymptotic",) * len(pvalues), critical)


def _joined(family: Family, members: Members, joint: JointLimit) -> FamilyPValues:
    """Adjust the members' own p-values with no rearrangements of the whole family."""
    found = members.found
    least = min(filter(None, found), key=lambda p: p.value, default=PValue(1.0, "exact"))
    pvalues = np.array([p.value if p else 1.0 for p in found])
    methods = tuple((p or least).method for p in found)
    critical = functools.cache(lambda alpha: members.critical(joint.own_level(alpha)))
    adjusted, bounds = joint.adjusted(pvalues), np.array([bool(p and p.is_bound) for p in found])
    findings = Findings(pvalues, adjusted, methods, critical, bounds, bounds & (adjusted < 1))
    details = {key: value for key, value in least.details.items() if key != "pvalue_is_bound"}
    if family.adjust in JOINT and (set(methods) != {"asymptotic"} or not joint.is_known):
        details["joint_law"] = "asymptotic" if joint.is_known else _BOUND
    notes = (note for p in found if p for note in p.warnings)
    return FamilyPValues(findings, details, tuple(dict.fromkeys(notes)))


def _with_critical_floor(findings: Findings, members: Members) -> Findings:
    """Hold each member to its own test, whose ties the rest of the family cannot undo."""
    return findings._replace(
        critical=lambda alpha: np.maximum(findings.critical(alpha), members.critical(alpha))
    )


def _far_tails(family: Family, tail: Tail, way: Way, findings: Findings) -> list[PValue | None]:
    """Work out further each member whose p-value is small and not exact."""
    found: list[PValue | None] = [None] * len(family.values)
    if way.method != "auto" or findings.methods[0] == "exact":
        return found
    far = np.flatnonzero(findings.pvalues < way.refine_below).tolist()
    for j in far:
        if member := member_of(family, j):
            bound = (
                {"pvalue_is_bound": True} if np.ndim(findings.bounds) and findings.bounds[j] else {}
            )
            rough = PValue(findings.pvalues[j], findings.methods[j], bound)
            distribution = NullDistribution(member, way.shared_by(len(far)))
            (found[j],) = distribution.further([extremity(member.value, tail)], tail, [rough])
    return found


def _revised(
    findings: Findings, own: Sequence[PValue | None], family: Family, joint: JointLimit, way: Way
) -> Findings:
    """Take the members' own p-values, and below the floor of the resamples, adjust those."""
    pvalues = np.array(
        [p.value if p else old for p, old in zip(own, findings.pvalues, strict=True)]
    )
    pvalues[family.void] = 1.0
    old_bounds = np.broadcast_to(findings.bounds, pvalues.shape)
    bounds = np.array([p.is_bound if p else old for p, old in zip(own, old_bounds, strict=True)])
    bounds &= ~family.void
    adjusted = np.maximum(findings.adjusted, pvalues)
    is_new = np.full(
        len(pvalues), findings.methods[0] == "asymptotic" or family.adjust not in JOINT
    )
    is_far = (adjusted < way.refine_below) & (
        way.method == "auto" and findings.methods[0] != "exact"
    )
    if is_new.any() or is_far.any():
        closer = joint.adjusted(pvalues)
        is_new |= is_far & (closer < way.refine_below)
        adjusted = np.where(is_new, closer, adjusted)
    methods = tuple(
        p.method if p and new else old
        for p, new, old in zip(own, is_new, findings.methods, strict=True)
    )
    adjusted_bounds = np.where(is_new, bounds & (adjusted < 1), findings.adjusted_bounds)
    of_own = tuple(p.method if p else old for p, old in zip(own, findings.methods, strict=True))
    return Findings(pvalues, adjusted, methods, findings.critical, bounds, adjusted_bounds, of_own)


def findings_of(family: Family, alternative: str, way: Way) -> Findings:
    """Return a family's p-values, with no result and no warnings, for use within a method.

    Parameters
    ----------
    family : Family
        Such as `rankcore.evaluate` returns.
    alternative : str
    way : Way
    """
    return family_pvalues(family, tail_of(family, alternative), way).findings
