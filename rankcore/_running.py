"""From a request to its result."""

from typing import Any, cast

import attrs
import numpy as np

from rankcore import _offered
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.statistic import Statistic
from rankcore._errors import PluginError
from rankcore._evaluating import adapted, evaluate, overlooks_rearrangements
from rankcore._request import Request
from rankcore._results.estimate import EstimateResult
from rankcore._results.family import FamilyResult
from rankcore._results.hypothesis_test import TestResult
from rankcore.null._evaluation import Evaluation, symbol_of
from rankcore.null._family import Family, Findings
from rankcore.null._way import Way

_SPREADS = "spreads, and assumes equal centres"


def run_test(request: Request) -> TestResult:
    """Evaluate the statistic, find its p-value or those of its members, and say what was run."""
    design, test, alternative = (
        request.design,
        cast(Statistic, request.method),
        str(request.alternative),
    )
    evaluation = evaluate(test, design, request.score, alternative)
    find = _outcome_of_family if isinstance(evaluation, Family) else _outcome_of_test
    outcome = find(
        cast(Any, evaluation), design.usual_alternative(alternative), cast(Way, request.way)
    )

    score = adapted(request.score, design) if evaluation.scores else request.score
    hypothesis = evaluation.hypothesis or design.hypothesis()
    details = {**evaluation.details, **outcome.pop("details"), "rows_omitted": len(design.omitted)}
    warnings = (*design.warnings, *evaluation.warnings, *outcome.pop("warnings"))
    if score is not request.score:
        details["scores_chosen_by"] = request.score.spec
    if test.uses_scores and score.is_even():
        hypothesis += f" (the score compares {_SPREADS})"
        details["compares"] = _SPREADS
    if of_spreads := test.test_of_spreads(design, score):
        warnings += _offered.centre_warnings(of_spreads, design, alternative)
    return (FamilyResult if isinstance(evaluation, Family) else TestResult)(
        **outcome,
        df=evaluation.limit.df if evaluation.limit else None,
        alternative=alternative,
        symbol=symbol_of(evaluation),
        hypothesis=hypothesis,
        test=test.spec,
        scores=(evaluation.scores or score.spec) if test.uses_scores else None,
        design=design.name,
        data=design.describe(),
        n=evaluation.n or design.n,
        details=details,
        warnings=warnings,
    )


def _outcome_of_test(evaluation: Evaluation, alternative: str, way: Way) -> dict[str, Any]:
    p = _offered.distribution_of(evaluation, alternative, way).pvalue()
    own = {"statistic": evaluation.value, "pvalue": p.value, "method": p.method}
    return own | {"details": p.details, "warnings": p.warnings}


def _outcome_of_family(family: Family, alternative: str, way: Way) -> dict[str, Any]:
    """Make the table. The result's own statistic and p-value are those of the leading member."""
    findings, details, warnings = _offered.family_outcome(family, alternative, way)
    table, leader = _table(family, findings), _leading_member(family, findings)
    bounds = {
        "pvalue": np.flatnonzero(findings.bounds),
        "adjusted_pvalue": np.flatnonzero(findings.adjusted_bounds),
    }
    if leader in bounds["adjusted_pvalue"]:
        details = details | {"pvalue_is_bound": True}
    if hasattr(family.adjustment, "name"):  # A statistic's own rule has none.
        details = {"adjust": family.adjustment.spec, **details}
    if family.remarks:
        facts, doubts = family.remarks(findings)
        details, warnings = {**facts, **details}, (*warnings, *doubts)
    return {
        "statistic": table["statistic"][leader],
        "pvalue": findings.adjusted[leader],
        "method": findings.methods[leader],
        "columns": table,
        "bounds": bounds,
        "details": details,
        "warnings": warnings,
    }


def _table(family: Family, findings: Findings) -> dict[str, Any]:
    table: dict[str, Any] = {**family.members, "statistic": family.values}
    table |= {"pvalue": findings.pvalues, "adjusted_pvalue": findings.adjusted}
    table |= family.columns(findings) if callable(family.columns) else family.columns
    if len(set(findings.methods)) > 1:
        table.setdefault("method", findings.methods)
    return table


def _leading_member(family: Family, findings: Findings) -> int:
    """Choose by the adjusted p-value, then by the member's own, and then by the size of its statistic."""
    tied = np.flatnonzero(findings.adjusted == findings.adjusted.min())
    sizes = np.abs(np.nan_to_num(family.values[tied]))
    return int(tied[np.lexsort((-sizes, findings.pvalues[tied]))[0]])


def run_estimate(request: Request) -> EstimateResult:
    """Run the estimator, check what it returns, and say what was run."""
    design, estimator = request.design, cast(Estimator, request.method)
    design.admit(estimator)
    score = adapted(request.score, design)
    result = estimator.estimate(design, score)
    if not isinstance(result, EstimateResult):
        raise PluginError(f"{estimator.spec} must return an EstimateResult, not {result!r}.")
    if not result.warnings and np.isnan(np.append(result.estimate, result.stderr)).any():
        raise PluginError(f"{estimator.spec} returned NaN, and no warning that says why.")
    details = {**result.details, "rows_omitted": len(design.omitted)}
    warnings = (*design.warnings, *result.warnings)
    if score is not request.score:
        details["scores_chosen_by"] = request.score.spec
    if overlooks_rearrangements(estimator, design):
        warnings += (
            f"The standard errors and intervals take no account of the rearrangements of "
            f"{type(design).__name__}, and may be far off.",
        )
    return attrs.evolve(
        result,
        estimator=estimator.spec,
        scores=score.spec,
        design=design.name,
        data=design.describe(),
        n=result.n or design.n,
        details=details,
        warnings=warnings,
    )
