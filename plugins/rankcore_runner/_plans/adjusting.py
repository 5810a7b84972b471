"""Adjusting p-values over the outcomes and levels of one section."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

import rankcore as rc
from rankcore_runner._plans.entries import Entry, Success

_LEVEL = 0.05
_MOST_EXAMINED = 10  # Tests with the smallest p-values, and as many with the most rows.


def is_joint(adjust: str) -> bool:
    """Say whether an adjustment uses the tests' joint law."""
    return isinstance(rc.Adjustment.resolve(adjust), rc.JointAdjustment)


def _marginal(adjust: str) -> str:
    return rc.Adjustment.resolve(adjust).marginal.spec


def _details(adjust: str, count: int, adjusted: float, is_bound: bool) -> dict[str, Any]:
    name = rc.Adjustment.resolve(adjust).title or adjust
    details = {"adjusted_pvalue": adjusted, "adjustment": f"{name}, over {count} tests"}
    return details | ({"adjusted_pvalue_is_bound": True} if is_bound and adjusted < 1 else {})


def with_adjusted_pvalues(entries: list[Entry], adjust: str) -> list[Entry]:
    """Adjust the entries as one test each. One that failed stays among them, as one that did not reject."""
    results = [entry.result for entry in entries if isinstance(entry, Success)]
    is_done = is_joint(adjust) and any("adjustment" in result.details for result in results)
    is_lone_family = len(entries) == 1 and any(isinstance(r, rc.FamilyResult) for r in results)
    if adjust == "none" or is_done or is_lone_family:
        return entries
    adjust = _marginal(adjust)
    adjusted = rc.null.adjust_pvalues(list(map(_pvalue_of, entries)), adjust)

    def completed(entry: Success, pvalue: float) -> Success:
        result = entry.result
        more = _details(adjust, len(entries), pvalue, getattr(result, "is_bound", False))
        if isinstance(result, rc.FamilyResult):
            result = _with_members_scaled(result, pvalue)
        return attrs.evolve(entry, result=attrs.evolve(result, details={**result.details, **more}))

    return [
        completed(entry, pvalue) if isinstance(entry, Success) else entry
        for entry, pvalue in zip(entries, adjusted, strict=True)
    ]


def _with_members_scaled(result: rc.FamilyResult, adjusted: float) -> rc.FamilyResult:
    """Multiply the members' adjusted p-values by the factor that took the smallest to `adjusted`."""
    columns = {str(key): column.to_numpy() for key, column in result.table.items()}
    factor = adjusted / result.pvalue if result.pvalue else 1.0
    columns["adjusted_pvalue"] = np.minimum(columns["adjusted_pvalue"] * factor, 1.0)
    return attrs.evolve(result, columns=columns)


def _pvalue_of(entry: Entry) -> float:
    """Return an entry's p-value; 1 if it failed."""
    return getattr(entry.result, "pvalue", 1.0) if isinstance(entry, Success) else 1.0


class Share(NamedTuple):
    """One family's part in an adjustment over the members of several families."""

    adjust: str
    adjusted: rc.Floats
    tests: int

    def run(
        self, design: rc.Design, statistic: rc.Statistic, score: rc.Score, settings: dict[str, Any]
    ) -> rc.TestResult:
        """Run the family with these adjusted p-values, and with intervals and letters to match."""
        result = rc.rank_test(design, _AmongOthers(statistic, self), scores=score, **settings)
        more = _details(self.adjust, self.tests, result.pvalue, result.is_bound)
        return attrs.evolve(result, details={"adjust": self.adjust, **result.details, **more})


def shares_of(pvalues: Sequence[rc.Floats | None], adjust: str) -> list[Share]:
    """Adjust the members of all the families together. One that failed counts as many as the largest has."""
    largest = max(len(own) for own in pvalues if own is not None)
    families = [np.ones(largest) if own is None else own for own in pvalues]
    adjust = _marginal(adjust)
    adjusted = rc.null.adjust_pvalues(np.concatenate(families), adjust)
    parts = np.split(adjusted, np.cumsum(list(map(len, families)))[:-1])
    return [Share(adjust, part, len(adjusted)) for part in parts]


@attrs.frozen
class _AmongOthers(rc.Statistic):
    """A family whose members share the level with those of other families."""

    designs = ("*",)

    statistic: rc.Statistic
    share: Share

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.statistic.name

    @property
    def spec(self) -> str:
        return self.statistic.spec

    @property
    def uses_scores(self) -> bool:  # type: ignore[override]
        return self.statistic.uses_scores

    @property
    def handles(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self.statistic.handles, "rearrangements")  # `rc.evaluate` checks the inner one.

    def evaluate(self, design: rc.Design, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        family, share = rc.evaluate(self.statistic, design, score, alternative), self.share
        assert isinstance(family, rc.null.Family)
        part_of_the_level = len(family.values) / share.tests
        columns, remarks = family.columns, family.remarks
        # A rule of its own, such as stepping down from the highest dose, still holds.
        has_own_rule = not hasattr(family.adjustment, "name")
        adjusted = family.adjustment(share.adjusted) if has_own_rule else share.adjusted

        def among_others(found: rc.null.Findings) -> rc.null.Findings:
            return found._replace(critical=lambda alpha: found.critical(alpha * part_of_the_level))

        return attrs.evolve(
            family,
            adjust=lambda _: adjusted,
            level=1.0,  # Whether the level is in reach is a question for all the families.
            columns=(lambda found: columns(among_others(found))) if callable(columns) else columns,
            remarks=(lambda found: remarks(among_others(found))) if remarks else None,
        )


def with_reach_warning(
    entries: list[Entry], adjust: str, count: int, least_pvalue: Callable[[int], float]
) -> list[Entry]:
    """Warn if no adjusted p-value could reach 0.05, among `count` tests in all.

    `least_pvalue` takes the place of an entry, and returns the least p-value that it could get.
    """
    results = [entry.result for entry in entries if isinstance(entry, Success)]
    if len(entries) < 2 or not results or adjust == "none":
        return entries
    if min(result.details.get("adjusted_pvalue", 0.0) for result in results) <= _LEVEL:
        return entries

    def if_all_had(pvalue: float) -> float:
        # A joint law gains from the outcomes' dependence, at most as much as if they were all one.
        if is_joint(adjust):
            return pvalue
        return float(rc.null.adjust_pvalues(np.full(count, pvalue), adjust).min())

    examined = _most_promising(entries)
    if any(if_all_had(least_pvalue(number)) <= _LEVEL for number in examined):
        return entries
    is_of_some = len(examined) < len(results)
    basis = ", to judge by the largest and the most extreme of them" if is_of_some else ""
    note = f"The samples are too small, or too tied, for any adjusted p-value to reach {_LEVEL}{basis}."
    return [
        attrs.evolve(
            entry, result=attrs.evolve(entry.result, warnings=(*entry.result.warnings, note))
        )
        if isinstance(entry, Success)
        else entry
        for entry in entries
    ]


def _most_promising(entries: list[Entry]) -> list[int]:
    """Return the places of the tests with the smallest p-values, and of those with the most rows."""
    sizes = {j: e.result.n for j, e in enumerate(entries) if isinstance(e, Success)}
    by_pvalue = sorted(sizes, key=lambda j: _pvalue_of(entries[j]))
    by_size = sorted(by_pvalue[_MOST_EXAMINED:], key=lambda j: -sizes[j])
    return by_pvalue[:_MOST_EXAMINED] + by_size[:_MOST_EXAMINED]
