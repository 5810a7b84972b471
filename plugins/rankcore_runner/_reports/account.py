"""What a reader is told of an entry: its heading, its sentence, and its tables."""

import contextlib
import inspect
import re
from collections.abc import Mapping
from typing import Any, NamedTuple, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore_runner._plans.entries import Context, Success
from rankcore_runner._plans.warnings import at_level, collected_warnings
from rankcore_runner._reports.sentence import sentence

_FIRST_REFERENCE = re.compile(r"References\n-+\n(?P<authors>[^()]+?)\((?P<year>\d{4})\)")
_INITIALS = re.compile(r",(?:\s+(?:[A-ZÀ-Ž]\.-?)+)+")
_FREE_OPTIONS = ("confidence_level", "intervals", "adjust")  # They do not make it another test.
_LABELS = {"monte carlo error": "Monte Carlo error"}


class Account(NamedTuple):
    """A summary headed for a reader, the method's own title, a sentence to quote, and what to try next."""

    summary: rc.Summary
    method: str = ""
    sentence: str = ""
    advice: str = ""


def account_of(entry: Success, *, is_of_a_plan: bool) -> Account:
    """Add to a test what a paper would give with it. Any other result stands as it is."""
    result, context, summary = entry.result, entry.context, entry.result.summary()
    method = summary.title.removeprefix(f"{result.name}: ")
    if context is None or not isinstance(result, rc.TestResult):
        return Account(
            attrs.evolve(summary, title=result.name or method), method if result.name else ""
        )
    familiar, overview = _familiar(context), context.design.overview()
    title = familiar.title if familiar else f"{context.statistic.name.capitalize()} test"
    reference = (familiar and familiar.reference) or _reference(context.statistic, result, familiar)
    with collected_warnings() as doubts:
        estimate = _estimate(context, result)
        tables = [*summary.tables, *(estimate.summary().tables if estimate else ())]
        words = sentence(
            title, reference, result, overview, estimate, context.statistic.effect_sizes
        )
    if overview:
        tables.insert(0, [list(overview[0]), *(list(row.values()) for row in overview)])
    heading = f"{title}: {context.variables or _variables(result.data, context.design)}"
    effects = context.statistic.effect_sizes.items()
    # A symbol is for the sentence, and words are for the list of facts.
    labels = _LABELS | {key.replace("_", " "): name for key, name in effects if name.isascii()}
    facts = [
        _fact(label, value, result, labels)
        for label, value in summary.facts
        if _is_news(label, value)
    ]
    notes = (
        *result.warnings,
        *(
            f"Of the estimate: {doubt}"
            for doubt in at_level(doubts, context.confidence_level)
            if doubt not in result.warnings
        ),
    )
    summary = rc.Summary(result.name or heading, facts, tables, notes)
    return Account(
        summary,
        f"{heading} ({method})" if result.name else method,
        words,
        _advice(context, result, is_of_a_plan),
    )


def _variables(data: str, design: rc.Design) -> str:
    """Leave out the list of groups, and a null value of zero."""
    first = re.escape(str(next(iter(getattr(design, "labels", ())), "")))
    return re.sub(rf": {first}(?= \(\d).*\(\d+\)(?: and \d+ more)?|; mu = 0$", "", data)


def _is_news(label: str, value: Any) -> bool:
    return label != "blocks with one group" or bool(value)


def _fact(
    label: str, value: Any, result: rc.TestResult, labels: Mapping[str, str]
) -> tuple[str, Any]:
    if label == "statistic":
        return result.symbol, result.statistic if result.symbol == "z" else value
    return labels.get(label, label), value


def _familiar(context: Context) -> rc.Familiar | None:
    statistic, lineage = (
        context.statistic,
        [getattr(c, "name", "") for c in type(context.design).__mro__],
    )
    for familiar in statistic.familiar:
        is_scored_alike = not statistic.uses_scores or familiar.scores == context.score.spec
        is_alike = (
            familiar.design in lineage and is_scored_alike and familiar.describes(context.design)
        )
        if is_alike and _has_only(statistic, familiar.options):
            return familiar
    return None


def _has_only(statistic: rc.Statistic, options: Mapping[str, Any]) -> bool:
    own, usual = (rc.parse_spec(s.spec).options for s in (statistic, type(statistic)(**options)))
    return all(own.get(key) == usual.get(key) for key in {*own, *usual}.difference(_FREE_OPTIONS))


def _reference(statistic: rc.Statistic, result: rc.TestResult, familiar: rc.Familiar | None) -> str:
    """Cite the statistic's source; for a family with no familiar name, its adjustment."""
    if familiar is None and isinstance(result, rc.FamilyResult) and "adjust" in result.details:
        spec = result.details["adjust"]
        with contextlib.suppress(rc.OptionError):  # It may have been given as an instance.
            if (citation := rc.Adjustment.resolve(spec).citation) is not None:
                return citation
        return f"adjusted by {spec}"
    if statistic.reference and isinstance(statistic.reference, str):
        return statistic.reference
    # A plugin that declares none is cited by the first reference in its docstring.
    found = _FIRST_REFERENCE.search(inspect.cleandoc(type(statistic).__doc__ or ""))
    return (
        f"{' '.join(_INITIALS.sub('', found['authors']).split())}, {found['year']}" if found else ""
    )


def _estimate(context: Context, result: rc.TestResult) -> rc.EstimateResult | None:
    """Return the first of the statistic's estimates that the data have."""
    design, statistic = context.design, context.statistic
    if len(getattr(design, "labels", ())) > 2 or "compares" in result.details:
        return None
    for name in statistic.estimators:
        with contextlib.suppress(rc.RankcoreError):
            known = rc.registry.find("estimator", name, design=type(design)).parameters()
            shared = {key: getattr(statistic, key) for key in known.keys() & statistic.parameters()}
            with rc.within_an_analysis():
                found = rc.rank_estimate(design, name, scores=context.score, **shared)
            if np.isfinite(found.estimate).all():
                return attrs.evolve(found, shown_level=context.confidence_level)
    return None


def _advice(context: Context, result: rc.TestResult, is_of_a_plan: bool) -> str:
    if isinstance(result, rc.FamilyResult) or len(getattr(context.design, "labels", ())) < 3:
        return ""
    others = cast(Any, rc.registry.components("statistic", design=type(context.design)))
    if not any(other.name == "pairwise" for other in others):
        return ""
    how = 'a test with statistic = "pairwise"' if is_of_a_plan else "--statistic pairwise"
    return f"To see which groups differ, with adjusted p-values, add {how}."
