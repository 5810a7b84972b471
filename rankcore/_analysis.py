"""The three entry points: assemble an analysis from components, and run it."""

from collections.abc import Mapping
from typing import Any, TypeVar, cast

import attrs
import numpy as np

from rankcore._centres import centre_warnings
from rankcore._contracts.component import Component
from rankcore._contracts.design import Design
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore._errors import OptionError, PluginError
from rankcore._evaluating import evaluate, overlooks_rearrangements
from rankcore._options import check_choice
from rankcore._plugins.registry import registry
from rankcore._results.base import Result
from rankcore._results.estimate import EstimateResult
from rankcore._results.family import FamilyResult
from rankcore._results.hypothesis_test import TestResult
from rankcore._results.scatter import ScatterResult
from rankcore._warning import warn
from rankcore.data._collinearity import require_full_rank
from rankcore.data._columns import check_columns, check_point
from rankcore.null._distribution import NullDistribution
from rankcore.null._evaluation import Evaluation, symbol_of
from rankcore.null._families.distribution import family_pvalues
from rankcore.null._families.family import Family
from rankcore.null._families.reach import reach_warnings
from rankcore.null._methods import tail_of
from rankcore.null._thresholds import ROUND_OFF, Tail
from rankcore.null._way import FAR_TAIL, Seed, Way

_Result = TypeVar("_Result", bound=Result)
_SPREADS = "spreads, and assumes equal centres"


def rank_test(
    design: Design,
    statistic: Statistic | str | None = None,
    *,
    scores: Score | str = "wilcoxon",
    alternative: str | None = None,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: Seed = 0,
    refine_below: float = FAR_TAIL,
    **options: Any,
) -> TestResult:
    """Test the null hypothesis of a design.

    Parameters
    ----------
    design : Design
        The data, such as ``OneSample(x)`` or ``Groups(y, groups)``.
    statistic : Statistic or str, optional
        An instance, a name or a spec string. By default, the design's own.
    scores : Score or str
        Such as ``"normal"`` or ``"student(df=3)"``.
    alternative : str, optional
        One of ``design.alternatives``; by default the first.
    method : {"auto", "exact", "permutation", "asymptotic", "saddlepoint"}
        A two-sided exact p-value is ``P(|T - ET| >= |t - ET|)``; a permutation (Monte Carlo) one
        is ``(b + 1) / (B + 1)``. ``auto`` goes by the size of the problem: exact where that is
        cheap, else permutation while the limit law is not to be trusted, else asymptotic. The
        saddlepoint is for linear statistics.
    n_resamples : int
        ``B``, the number of random rearrangements.
    rng : int or numpy.random.Generator
        Their seed. With the default, the same call gives the same answer.
    refine_below : float
        Under ``auto``, a p-value below this that is not exact is worked out further: by the exact law,
        else the saddlepoint, else multilevel splitting. With 0, none is.
    **options
        The statistic's options.

    Returns
    -------
    TestResult
        For a family of tests, such as all pairs of groups, a `FamilyResult` with a ``table``.

    References
    ----------
    Lehmann, E. L. (1975). Nonparametrics: Statistical Methods Based on Ranks. Holden-Day.

    Examples
    --------
    >>> import rankcore as rc
    >>> rc.rank_test(rc.OneSample([1.2, 0.4, 2.5, -0.1, 1.9, 0.8])).pvalue
    0.0625
    """
    test = cast(Statistic, _component("statistic", statistic, design, options))
    score, design = Score.resolve(scores), design.for_method(test)
    alternative = design.alternatives[0] if alternative is None else alternative
    check_choice("alternative", alternative, design.alternatives)
    way = Way(method, n_resamples, rng, refine_below)
    evaluation = evaluate(test, design, score, alternative)
    tail = tail_of(evaluation, alternative)
    if isinstance(evaluation, Family):
        found = _of_family(evaluation, tail, way)
    else:
        found = _of_one(evaluation, tail, way)
    fields: dict[str, Any] = found | {
        "df": evaluation.limit.df if evaluation.limit else None,
        "alternative": alternative,
        "symbol": symbol_of(evaluation),
        "hypothesis": evaluation.hypothesis or design.hypothesis(),
        "test": test.spec,
        "scores": score.spec if test.uses_scores else None,
        "design": design.name,
        "data": design.describe(),
        "n": evaluation.n or design.n,
        "details": {**evaluation.details, **found["details"], "rows_omitted": len(design.omitted)},
        "warnings": (*design.warnings, *evaluation.warnings, *found["warnings"]),
    }
    if test.uses_scores and score.is_even():
        fields["hypothesis"] += f" (the score compares {_SPREADS})"
        fields["details"]["compares"] = _SPREADS
    if of_spreads := test.test_of_spreads(design, score):
        fields["warnings"] += centre_warnings(of_spreads, design, alternative)
    return _announce(FamilyResult(**fields) if "columns" in fields else TestResult(**fields))


def _of_one(evaluation: Evaluation, tail: Tail, way: Way) -> dict[str, Any]:
    p = NullDistribution(evaluation, way).pvalue(tail)
    own = {"statistic": evaluation.value, "pvalue": p.value, "method": p.method}
    return own | {"details": p.details, "warnings": p.warnings}


def _of_family(family: Family, tail: Tail, way: Way) -> dict[str, Any]:
    outcome = family_pvalues(family, tail, way)
    found, details = outcome.findings, outcome.details
    for pvalues in (found.pvalues, found.adjusted):
        if not (is_valid := (pvalues >= 0) & (pvalues <= 1 + ROUND_OFF)).all():
            raise PluginError(f"The family's laws gave the probability {pvalues[~is_valid][0]}.")
    notes = (*outcome.warnings, *reach_warnings(family, tail, way, outcome))
    more = family.columns(found) if callable(family.columns) else family.columns
    columns: dict[str, Any] = {**family.members, "statistic": family.values}
    columns |= {"pvalue": found.pvalues, "adjusted_pvalue": found.adjusted, **more}
    if len(set(found.methods)) > 1 and "method" not in columns:
        columns["method"] = found.methods
    tied = np.flatnonzero(found.adjusted == found.adjusted.min())
    least = tied[np.lexsort((-np.abs(np.nan_to_num(family.values[tied])), found.pvalues[tied]))[0]]
    bounds = {"pvalue": found.bounds, "adjusted_pvalue": found.adjusted_bounds}
    bounds = {key: np.flatnonzero(marks) for key, marks in bounds.items()}
    if least in bounds["adjusted_pvalue"]:
        details = details | {"pvalue_is_bound": True}
    if isinstance(family.adjust, str):
        details = {"adjust": family.adjust, **details}
    if family.remarks:
        facts, doubts = family.remarks(found)
        details, notes = {**facts, **details}, (*notes, *doubts)
    own = {
        "statistic": columns["statistic"][least],
        "pvalue": found.adjusted[least],
        "columns": columns,
        "bounds": bounds,
    }
    return own | {"method": found.methods[least], "details": details, "warnings": notes}


def rank_estimate(
    design: Design,
    estimator: Estimator | str | None = None,
    *,
    scores: Score | str = "wilcoxon",
    **options: Any,
) -> EstimateResult:
    """Estimate the location or the effects of a design.

    Parameters
    ----------
    design : Design
    estimator : Estimator or str, optional
        An instance, a name or a spec string. By default, the design's own.
    scores : Score or str
    **options
        The estimator's options.

    Returns
    -------
    EstimateResult

    References
    ----------
    Hodges, J. L. and Lehmann, E. L. (1963). Annals of Mathematical Statistics 34, 598-611.

    Examples
    --------
    >>> import rankcore as rc
    >>> rc.rank_estimate(rc.OneSample([1, 2, 4, 8, 16, 32])).estimate
    8.5
    """
    chosen = cast(Estimator, _component("estimator", estimator, design, options))
    score = Score.resolve(scores)
    design.admit(chosen)
    result = chosen.estimate(design, score)
    if not isinstance(result, EstimateResult):
        raise PluginError(f"{chosen.spec} must return an EstimateResult, not {result!r}.")
    if not result.warnings and np.isnan(np.append(result.estimate, result.stderr)).any():
        raise PluginError(f"{chosen.spec} returned NaN, and no warning that says why.")
    notes = result.warnings
    if overlooks_rearrangements(chosen, design):
        notes += (
            f"The standard errors and intervals take no account of the rearrangements of "
            f"{type(design).__name__}, and may be far off.",
        )
    result = attrs.evolve(
        result,
        estimator=chosen.spec,
        scores=score.spec,
        design=design.name,
        data=design.describe(),
        n=result.n or design.n,
        details={**result.details, "rows_omitted": len(design.omitted)},
        warnings=(*design.warnings, *notes),
    )
    return _announce(result)


def estimate_scatter(
    x: Any, scatter: Scatter | str = "tyler", *, center: Any = None, nan_policy: str = "raise"
) -> ScatterResult:
    """Estimate the centre and the scatter matrix of a cloud of points.

    Parameters
    ----------
    x : array_like, shape (n, k)
    scatter : Scatter or str
        An instance, a name or a spec string.
    center : array_like of shape (k,), optional
        The centre, if it is known. A scatter that is always about its own centre, such as
        ``covariance``, warns that it did not use this one.
    nan_policy : {"raise", "omit"}

    Returns
    -------
    ScatterResult

    References
    ----------
    Tyler, D. E. (1987). Annals of Statistics 15, 234-251.
    """
    chosen = Scatter.resolve(scatter)
    columns = check_columns({"x": x}, wide=["x"], nan_policy=nan_policy)
    names = columns.numbers["x"].names
    values = columns.numbers["x"].values.reshape(-1, len(names))
    known = None if center is None else check_point(center, "center", names).values
    if chosen.needs_full_rank:
        require_full_rank(values, names)
    result = chosen.fit(values, known)
    if not isinstance(result, ScatterResult):
        raise PluginError(f"{chosen.spec} must return a ScatterResult, not {result!r}.")
    result.inverse_root()  # Refuses a matrix that is singular or not finite.
    notes = result.warnings
    if known is not None and not np.array_equal(known, result.center):
        notes += (f"The {chosen.name} scatter is about its own centre, not the one given.",)
    details = {**result.details, "rows_omitted": len(columns.omitted)}
    return _announce(
        attrs.evolve(
            result, names=names, scatter=chosen.spec, n=len(values), details=details, warnings=notes
        )
    )


def _component(kind: str, spec: object, design: Design, options: Mapping[str, Any]) -> Component:
    if not isinstance(design, Design):
        raise OptionError(
            "The first argument must be a design, such as OneSample(x) or Groups(y, groups), "
            f"not a {type(design).__name__}."
        )
    spec = registry.default(kind, design, options) if spec is None else spec
    return registry.resolve(kind, spec, design=type(design), options=options)


def _announce(result: _Result) -> _Result:
    for warning in result.warnings:
        warn(warning, stacklevel=3)
    return result
