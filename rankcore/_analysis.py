"""The three entry points: assemble an analysis from components, and run it."""

from collections.abc import Mapping
from typing import Any, TypeVar, cast

import attrs
import numpy as np

from rankcore import _offered
from rankcore._component import Component
from rankcore._contracts.design import Design
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore._errors import OptionError, PluginError
from rankcore._options import check_choice
from rankcore._plugins.registry import registry
from rankcore._request import Request, is_within_an_analysis, within_an_analysis
from rankcore._results.base import Result
from rankcore._results.estimate import EstimateResult
from rankcore._results.hypothesis_test import TestResult
from rankcore._results.scatter import ScatterResult
from rankcore._running import run_estimate, run_test
from rankcore._warning import warn
from rankcore.null._method import PValueMethod
from rankcore.null._way import FAR_TAIL, Seed, Way

_Result = TypeVar("_Result", bound=Result)


def rank_test(
    design: Design,
    statistic: Statistic | str | None = None,
    *,
    scores: Score | str = "wilcoxon",
    alternative: str | None = None,
    method: PValueMethod | str = "auto",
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
    method : PValueMethod or str
        Such as ``"exact"``, ``"permutation"``, ``"asymptotic"`` or ``"saddlepoint"``.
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
    request = Request(design, test, score, alternative, way, analysis=run_test)
    return _announce(_answer(request, TestResult))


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
    request = Request(design, chosen, Score.resolve(scores), analysis=run_estimate)
    return _announce(_answer(request, EstimateResult))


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
    columns = _offered.check_columns({"x": x}, wide=["x"], nan_policy=nan_policy)
    names = columns.numbers["x"].names
    values = columns.numbers["x"].values.reshape(-1, len(names))
    known = None if center is None else _offered.check_point(center, "center", names).values
    if chosen.needs_full_rank:
        _offered.require_full_rank(values, names)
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


def _answer(request: Request, kind: type[_Result]) -> _Result:
    """Run a request; within the hook ``rankcore_analyse``, if it is the user's own and a plugin has one."""
    hook = registry.hook.rankcore_analyse
    if (
        is_within_an_analysis() or len(hook.get_hookimpls()) < 2
    ):  # The first is the analysis itself.
        return cast(_Result, request.run())
    with within_an_analysis():
        result = hook(request=request)
    if not isinstance(result, kind):
        raise PluginError(
            f"The hook rankcore_analyse must return a {kind.__name__}, not {result!r}."
        )
    return result


def _announce(result: _Result) -> _Result:
    for warning in result.warnings:
        warn(warning, stacklevel=3)
    return result
