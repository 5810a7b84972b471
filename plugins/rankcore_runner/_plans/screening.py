"""Many outcomes: their p-values at once, and one table of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_runner._plans.adjusting import is_joint
from rankcore_runner._plans.entries import Entry, Failure, Success
from rankcore_runner._plans.warnings import collected_warnings

MOST_SHOWN_ALONE = 12  # More outcomes than this are worked out, and shown, together.
_MOST_ROWS, _MOST_WARNINGS = 50, 10
_SHOWN = ("outcome", "n", "statistic", "effect", "pvalue", "adjusted_pvalue", "method")


def pvalues_together(
    design: rc.Design, test: rc.Statistic, score: rc.Score, settings: Mapping[str, Any], adjust: str
) -> dict[str, rc.null.PValue]:
    """Return for each column the p-value that ``each-column`` finds more quickly."""
    if type(test).evaluate_columns is rc.Statistic.evaluate_columns:
        return {}
    with collected_warnings(), rc.within_an_analysis():
        result = rc.rank_test(
            design,
            "each-column",
            test=test,
            adjust=adjust if is_joint(adjust) else "none",
            scores=score,
            **settings,
        )
    rows = result.to_dict()["table"]
    if len(rows) != len(design.column_names()):  # It is a family for each column.
        return {}
    count = settings.get("n_resamples", rc.null.Way().n_resamples)
    has_joint_law = (
        is_joint(adjust)
        and result.details.get("joint_law") in (None, "asymptotic")
        and settings.get("method") != "saddlepoint"
    )
    found = {}
    for row in (row for row in rows if not row.get("reason")):
        details = _details(row, count)
        if has_joint_law:
            details |= {key: value for key, value in row.items() if key.startswith("adjusted")}
            details["adjustment"] = f"{adjust}, over {len(rows)} tests"
        found[row["column"]] = rc.null.PValue(row["pvalue"], row["method"], details)
    return found


def _details(row: Mapping[str, Any], n_resamples: int) -> dict[str, Any]:
    p = row["pvalue"]
    details: dict[str, Any] = {}
    if row["method"] == "permutation":
        details = {
            "n_resamples": n_resamples,
            "monte_carlo_error": math.sqrt(p * (1 - p) / n_resamples),
        }
    if row.get("pvalue_is_bound"):
        details["pvalue_is_bound"] = True
    return details


@attrs.frozen
class AlreadyFound(rc.PValueMethod):
    """Hands one outcome's test the p-value that was found for all the outcomes at once."""

    name = "already-found"

    found: rc.null.PValue

    def pvalue(
        self, evaluation: rc.null.Evaluation, alternative: str, way: rc.null.Way
    ) -> rc.null.PValue:
        return self.found


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class ScreenResult(rc.Result):
    """The tests of many outcomes, as one table in the order of their p-values."""

    title: str
    rows: tuple[Any, ...]

    def summary(self) -> rc.Summary:
        header = [key.replace("_", " ").replace("pvalue", "p-value") for key in _SHOWN]
        cells = [[_cell(row, key) for key in _SHOWN] for row in self.rows[:_MOST_ROWS]]
        facts = []
        if len(self.rows) > _MOST_ROWS:
            facts.append(("shown", f"the {_MOST_ROWS} smallest p-values; JSON and CSV have all"))
        return self.summarize(self.title, facts, [header, *cells])

    def to_dict(self) -> dict[str, Any]:
        return self.record("screen", table=self.rows)


def _cell(row: Mapping[str, Any], key: str) -> Any:
    if key.endswith("pvalue"):
        return rc.format_pvalue(row[key], row["is_bound"] and row[key] < 1)
    return "" if row[key] is None else row[key]


def gathered(entries: Sequence[Entry]) -> list[Entry]:
    """Put each screen's entries into one, in the place of its first."""
    screens: dict[object, list[Entry]] = {}
    for number, entry in enumerate(entries):
        screens.setdefault(entry.screen or number, []).append(entry)
    return [_as_one(members) if members[0].screen else members[0] for members in screens.values()]


def _as_one(members: list[Entry]) -> Entry:
    done = [entry for entry in members if isinstance(entry, Success)]
    failed = [entry for entry in members if isinstance(entry, Failure)]
    if not done:
        return attrs.evolve(
            failed[0], error=f"{failed[0].error} All {len(failed)} outcomes failed."
        )
    results: list[Any] = [entry.result for entry in done]
    rows = sorted(map(_row, done), key=lambda row: (row["pvalue"], -abs(row["statistic"])))
    first = results[0]
    said: dict[str, list[str]] = {}
    for result in results:
        for warning in result.warnings:
            said.setdefault(warning, []).append(result.details["outcome"])
    notes = [
        w if len(names) == len(done) else f"{rc.data.listing(names)}: {w}"
        for w, names in said.items()
    ]
    notes += map(str, failed)
    if len(notes) > _MOST_WARNINGS:
        notes[_MOST_WARNINGS:] = [f"JSON and CSV have {len(notes) - _MOST_WARNINGS} more."]
    details = {"outcomes": len(members), "failed": len(failed), "alternative": first.alternative}
    details |= {"adjustment": first.details.get("adjustment", "none")}
    details |= {
        key: first.details[key] for key in ("compares", "where", "counts") if key in first.details
    }
    are_families = isinstance(first, rc.FamilyResult)
    counted = "outcomes_with_an_" if are_families else ""
    details[f"{counted}adjusted_p_below_0.05"] = int(
        np.sum([row["adjusted_pvalue"] < 0.05 for row in rows])
    )
    title = f"{first.test} test" + (f", {first.scores} scores" if first.scores else "")
    result = ScreenResult(
        name=done[0].screen.name if done[0].screen else None,
        title=f"{title}, of each outcome" + (", by its smallest p-value" if are_families else ""),
        data=f"such as {first.data}",
        rows=tuple(rows),
        details=details,
        warnings=tuple(notes),
    )
    return attrs.evolve(done[0], result=result, design=None)


def _row(entry: Success) -> dict[str, Any]:
    """Of a family, name the member with the smallest p-value."""
    result: Any = entry.result
    details = result.details
    names = [
        details["outcome"],
        *(f"{key} = {level}" for key, level in details.get("by", {}).items()),
    ]
    effect, pvalue = (
        next((details[key] for key in entry.effect_sizes if key in details), None),
        result.pvalue,
    )
    if isinstance(result, rc.FamilyResult):
        table = result.table
        least = table.loc[table.statistic == result.statistic].iloc[0]
        names.append(" against ".join(map(str, least.iloc[: list(table).index("statistic")])))
        effect, pvalue = least.get("effect"), least["pvalue"]
    return {
        "outcome": ", ".join(names),
        "n": result.n,
        "statistic": result.statistic,
        "effect": None if "compares" in details else effect,
        "pvalue": pvalue,
        "adjusted_pvalue": details.get("adjusted_pvalue", result.pvalue),
        "method": result.method,
        "is_bound": result.is_bound,
    }
