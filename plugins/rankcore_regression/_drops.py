"""The drop in dispersion, and its law under the default method."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._few_rows import corrected_law
from rankcore_regression._fit import Fit
from rankcore_regression._scale import COARSE
from rankcore_regression._score_test import ScoreTest
from rankcore_regression._terms import constraints, interaction_warnings, require_monotone


def drop_in_dispersion(fit: Fit, drop: Sequence[str] | None) -> tuple[int, float, float]:
    """Return the number of constraints, the reduction in dispersion, and F."""
    tau, rows = fit.require_tau(), constraints(fit.design, drop)
    reduction = fit.reduction(rows)
    return len(rows), reduction, _as_f(reduction, len(rows), tau)


def _as_f(reduction: float, q: int, tau: float) -> float:
    return (reduction / q) / (tau / 2)


def default_law(fit: Fit, q: int, drop: Sequence[str] | None) -> rc.null.LimitLaw | None:
    """Return the corrected law of that F, or None where the plain one holds.

    Where ties can drive tau, no p-value is below that of the score test, which needs none.
    """
    law = corrected_law(fit, q)
    if fit.tau.warning != COARSE:
        return law
    return _Floored(law or rc.null.FisherF(q, fit.df), functools.partial(_score_pvalue, fit, drop))


def floored_at_the_drop(
    law: rc.null.LimitLaw, fit: Fit, rows: rc.Floats, value: rc.Floats
) -> rc.null.LimitLaw:
    """Stop a law's tail at the p-value of the drop in dispersion for ``rows @ slopes = value``."""
    return _Floored(law, functools.partial(_drop_pvalue, fit, rows, value))


def _score_pvalue(fit: Fit, drop: Sequence[str] | None) -> float:
    return rc.null.pvalue(ScoreTest(drop=drop).evaluate(fit.design, fit.score, "two-sided"))


def _drop_pvalue(fit: Fit, rows: rc.Floats, value: rc.Floats) -> float:
    q, design, moved = len(rows), fit.design, fit
    if value.any():  # Take off slopes that meet the hypothesis, which leaves it a right side of 0.
        turned = rows @ design.basis.inverse_root
        sizes = np.linalg.norm(turned, axis=1)
        at = np.linalg.lstsq(turned / sizes[:, None], value / sizes)[0]
        moved = Fit.minimising(rc.Linear(design.values - design.basis.z @ at, design.x), fit.score)
    f = _as_f(moved.reduction(rows @ moved.design.basis.inverse_root), q, fit.require_tau())
    return (corrected_law(fit, q) or rc.null.FisherF(q, fit.df)).sf(f)


@attrs.frozen(eq=False)
class _Floored(rc.null.LimitLaw):
    """A law whose tail stops at the p-value of another test, which is run only if it is needed."""

    law: rc.null.LimitLaw
    other_pvalue: Callable[[], float]

    @functools.cached_property
    def _floor(self) -> float:
        return self.other_pvalue()

    def sf(self, t: float) -> float:
        return max(self.law.sf(t), self._floor)

    @property
    def df(self) -> float | tuple[float, float] | None:
        return self.law.df


def anova_warnings(design: rc.Linear) -> tuple[str, ...]:
    """Warn of each term that an interaction leaves to be tested at one point only."""
    return tuple(note for term in design.terms for note in interaction_warnings(design, [term]))


def anova_rows(fit: Fit, *, is_corrected: bool = True) -> list[list[Any]]:
    """Test each term that is not wholly aliased."""
    require_monotone(fit.score)
    rows = []
    for term, columns in fit.design.sum_to_zero.terms.items():
        if columns:
            q, reduction, f = drop_in_dispersion(fit, [term])
            law = default_law(fit, q, [term]) if is_corrected else None
            rows.append([term, q, reduction, f, (law or rc.null.FisherF(q, fit.df)).sf(f)])
    return rows
