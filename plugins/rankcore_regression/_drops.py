"""The drop in dispersion, and its law under the default method."""

import functools
from collections.abc import Sequence
from typing import Any

import attrs

import rankcore as rc
from rankcore_regression._coarseness import COARSE
from rankcore_regression._few_rows import corrected_law
from rankcore_regression._fit import Fit
from rankcore_regression._score_test import ScoreTest
from rankcore_regression._terms import constraints, require_monotone


def drop_in_dispersion(fit: Fit, drop: Sequence[str] | None) -> tuple[int, float, float]:
    """Return the number of constraints, the reduction in dispersion, and F."""
    tau, rows = fit.require_tau(), constraints(fit.design, drop)
    reduction = fit.reduction(rows)
    return len(rows), reduction, (reduction / len(rows)) / (tau / 2)


def default_law(fit: Fit, q: int, drop: Sequence[str] | None) -> rc.null.LimitLaw | None:
    """Return the corrected law of that F, or None where the plain one holds.

    Where ties can drive tau, no p-value is below that of the score test, which needs none.
    """
    law = corrected_law(fit, q)
    if fit.tau.warning != COARSE:
        return law
    return _NoLessThanScoreTest(law or rc.null.FisherF(q, fit.df), fit, drop)


@attrs.frozen(eq=False)
class _NoLessThanScoreTest(rc.null.LimitLaw):
    """A law whose tail stops at the default p-value of the score test."""

    law: rc.null.LimitLaw
    fit: Fit
    drop: Sequence[str] | None

    @functools.cached_property
    def _floor(self) -> float:
        test = ScoreTest(drop=self.drop)
        return rc.null.pvalue(test.evaluate(self.fit.design, self.fit.score, "two-sided"))

    def sf(self, t: float) -> float:
        return max(self.law.sf(t), self._floor)

    @property
    def df(self) -> float | tuple[float, float] | None:
        return self.law.df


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
