"""The three routes from a family to its p-values.

1. *In the limit*: each member's p-value is from the family's limit law.
2. *Member by member*: each is tested on its own, and the p-values are then adjusted.
3. *As a whole*: one set of rearrangements serves all members, and a joint adjustment too. Members that
   have tests of their own keep those p-values, and small ones are refined.
"""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

import rankcore as rc
from rankcore.null import (
    Family,
    Findings,
    Normal,
    NullDistribution,
    PValue,
    Tail,
    Way,
    critical_of_tail,
)
from rankcore_null._auto.method import Auto
from rankcore_null._auto.single import AutoDistribution
from rankcore_null._families.adjusting import Adjuster
from rankcore_null._families.counts import Counts
from rankcore_null._families.members import Members, member_of
from rankcore_null._functions import distribution_of
from rankcore_null._methods.counting import Counted
from rankcore_null._methods.exact import Exact
from rankcore_null._methods.limit import Asymptotic, limit_pvalues
from rankcore_null._methods.permutation import Permutation

_REARRANGE_FAMILIES = (
    Auto,
    Asymptotic,
    Exact,
    Permutation,
)  # Any other method takes a member at a time.


class FamilyPValues(NamedTuple):
    """A family's findings, and what to report with them.

    `least_adjusted` is the least adjusted p-value that rearrangements of the whole family can give, where
    the adjustment rests on them.
    """

    findings: Findings
    details: dict[str, Any]
    warnings: tuple[str, ...] = ()
    least_adjusted: float | None = None


class Routes:
    """Chooses the route for one family, and follows it."""

    def __init__(self, family: Family, alternative: str, way: Way) -> None:
        self._family, self._alternative, self._way = family, alternative, way
        self._tail, self._method = Tail.of(alternative, family.form), way.chosen
        self.adjuster = Adjuster(family, self._tail)
        self._has_own_tests = bool(len(family.parts) or family.own_pvalues)

    def pvalues(self) -> FamilyPValues:
        """Give each member its p-value and its adjusted one."""
        family, adjuster = self._family, self.adjuster
        if isinstance(self._method, Asymptotic) and family.limit and self._has_own_tests:
            return FamilyPValues(
                self._in_the_limit(), {} if adjuster.has_joint_law else adjuster.details
            )
        needs_the_whole = not self._has_own_tests or (adjuster.joint and family.rearranged)
        if needs_the_whole and isinstance(self._method, _REARRANGE_FAMILIES):
            return self._as_a_whole()
        return self._member_by_member()

    def _in_the_limit(self) -> Findings:
        family, sides = self._family, self._tail.sides
        law, pvalues = family.limit or Normal(), np.ones(len(family.values))
        pvalues[~family.void] = limit_pvalues(law, family.values[~family.void], self._tail)

        def critical(alpha: float) -> rc.Floats:
            level = self.adjuster.level_of_each(alpha)
            return np.where(
                family.void, np.inf, critical_of_tail(lambda t: min(sides * law.sf(t), 1.0), level)
            )

        methods = (Asymptotic.name,) * len(pvalues)
        return Findings(pvalues, self.adjuster.adjusted(pvalues), methods, critical)

    def _member_by_member(self) -> FamilyPValues:
        members, adjuster = Members(self._family, self._alternative, self._way), self.adjuster
        tested = [p for p in members.found if p]
        least = min(tested, key=lambda p: p.value, default=PValue(1.0, Exact.name))
        own = [p or PValue(1.0, least.method) for p in members.found]
        pvalues, methods = np.array([p.value for p in own]), tuple(p.method for p in own)
        adjusted, bounds = adjuster.adjusted(pvalues), np.array([p.is_bound for p in own])
        critical = functools.cache(lambda alpha: members.critical(adjuster.level_of_each(alpha)))
        details = {key: value for key, value in least.details.items() if key != "pvalue_is_bound"}
        if set(methods) != {Asymptotic.name} or not adjuster.has_joint_law:
            details |= adjuster.details
        warnings = tuple(dict.fromkeys(warning for p in tested for warning in p.warnings))
        findings = Findings(pvalues, adjusted, methods, critical, bounds, bounds & (adjusted < 1))
        return FamilyPValues(findings, details, warnings)

    def _as_a_whole(self) -> FamilyPValues:
        distribution = self._joint_distribution()
        is_counted, least_adjusted = isinstance(distribution, Counted), None
        if isinstance(distribution, Counted):
            counts = Counts(
                self._family, distribution, self.adjuster, counts_members=not self._has_own_tests
            )
            findings, least_adjusted = counts.findings(), counts.least_adjusted()
            details = counts.details(findings)
        else:
            findings, details = self._in_the_limit(), {}
        of_the_whole = findings.methods[0]

        own: Sequence[PValue | None]
        if self._family.own_pvalues or (self._has_own_tests and is_counted):
            members = Members(self._family, self._alternative, self._way)
            findings, own = _with_critical_floor(findings, members), members.found
        else:
            own = self._refined(findings)
        if any(own):
            findings = self._with_own_pvalues(findings, own)
            reported = findings.methods[findings.adjusted.argmin()]
            if reported != of_the_whole and self.adjuster.joint:  # It is the member's own method.
                details = self.adjuster.details
            elif reported != Permutation.name:
                details = {}
        return FamilyPValues(findings, details, distribution.warnings, least_adjusted)

    def _joint_distribution(self) -> NullDistribution:
        """Return the distribution of all members. A joint adjustment with no limit law must resample."""
        family, adjuster = self._family, self.adjuster
        limit = None if adjuster.joint and not adjuster.has_joint_law else family.limit
        try:
            found = distribution_of(
                attrs.evolve(family, limit=limit, exact=None), self._alternative, self._way
            )
        except (rc.MethodError, rc.PluginError) as error:
            advice = " Or set adjust to 'holm', which needs no joint law." if adjuster.joint else ""
            raise rc.MethodError(f"{error}{advice}") from None
        return found.first if isinstance(found, AutoDistribution) else found

    def _refines(self, findings: Findings) -> bool:
        return isinstance(self._method, Auto) and findings.methods[0] != Exact.name

    def _refined(self, findings: Findings) -> list[PValue | None]:
        """Under ``auto``, find again each member's p-value that is small and not exact."""
        found: list[PValue | None] = [None] * len(findings.pvalues)
        is_small = findings.pvalues < self._way.refine_below
        places = np.flatnonzero(is_small).tolist() if self._refines(findings) else []
        way, bounds = self._way.shared_by(len(places)), np.broadcast_to(findings.bounds, len(found))
        for j in places:
            if member := member_of(self._family, j):
                rough = (PValue.bound if bounds[j] else PValue)(
                    findings.pvalues[j], findings.methods[j]
                )
                distribution = AutoDistribution(member, self._alternative, way)
                (found[j],) = distribution.refined([self._tail.turned(member.value)], [rough])
        return found

    def _with_own_pvalues(self, findings: Findings, own: Sequence[PValue | None]) -> Findings:
        """Put in the members' own p-values, and adjust those where the resamples have no better answer."""
        void, bounds = self._family.void, np.broadcast_to(findings.bounds, len(own))
        rows = zip(own, findings.pvalues.tolist(), findings.methods, bounds.tolist(), strict=True)
        merged = [
            p or (PValue.bound if is_bound else PValue)(value, method)
            for p, value, method, is_bound in rows
        ]
        pvalues = np.where(void, 1.0, [p.value for p in merged])
        bounds = np.array([p.is_bound for p in merged]) & ~void
        adjusted = np.maximum(findings.adjusted, pvalues)

        is_resampled_jointly = self.adjuster.joint and findings.methods[0] != Asymptotic.name
        is_readjusted = np.full(len(own), not is_resampled_jointly)
        is_small = (adjusted < self._way.refine_below) & self._refines(findings)
        if (
            is_readjusted.any() or is_small.any()
        ):  # Below the floor of the resamples, the limit law goes on.
            readjusted = self.adjuster.adjusted(pvalues)
            is_readjusted |= is_small & (readjusted < self._way.refine_below)
            adjusted = np.where(is_readjusted, readjusted, adjusted)
        own_methods = tuple(p.method for p in merged)
        methods = tuple(np.where(is_readjusted, own_methods, findings.methods).tolist())
        adjusted_bounds = np.where(is_readjusted, bounds & (adjusted < 1), findings.adjusted_bounds)
        return Findings(
            pvalues, adjusted, methods, findings.critical, bounds, adjusted_bounds, own_methods
        )


def _with_critical_floor(findings: Findings, members: Members) -> Findings:
    """Hold each member to its own test, whose ties the rest of the family cannot undo."""
    return findings._replace(
        critical=lambda alpha: np.maximum(findings.critical(alpha), members.critical(alpha))
    )
