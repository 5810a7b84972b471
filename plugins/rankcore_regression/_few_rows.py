"""The laws of the F tests, and of the coefficients, where there are few rows for each slope.

A fit draws each residual in by about its leverage times tau times its score. That crowds the
residuals and makes the usual tau too small, just as the drop in dispersion grows larger than in the
limit. Both are undone by estimating tau from the residuals put back, ``e + (p / n) tau a(R)``, which
is an equation for tau. The idea is that of El Karoui, N., Bean, D., Bickel, P. J., Lim, C. and Yu, B.
(2013), Proceedings of the National Academy of Sciences 110, 14557-14562.
"""

import math

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._fit import Fit
from rankcore_regression._scale import estimate_tau, has_jumps

_ENOUGH_ROWS_PER_SLOPE = 20
_ENOUGH_ROWS_FOR_ONE, _FEW_SLOPES = 12, 3  # One coefficient needs no correction with either.
_SHARE_OF_THE_DF = 2 / 3  # Wald's F has the noise of tau squared; set by simulation.
_ROUNDS = 6  # Each cuts the equation's error by about p / n.
_ALLOWANCE = 0.5  # Times p / n, for the noise that the equation magnifies; set by simulation.
_MOST_OVER_NORMAL = 1.1  # Wilcoxon's tau is at most 1.076 SDs; this allows for noise too.


@attrs.frozen
class StretchedF(rc.null.LimitLaw):
    """The law of a multiple of F."""

    law: rc.null.FisherF
    factor: float

    def sf(self, t: float) -> float:
        return self.law.sf(t / self.factor)

    @property
    def df(self) -> float | tuple[float, float] | None:
        return self.law.df


def corrected_law(fit: Fit, q: int) -> StretchedF | None:
    """Return the law of the F for q constraints, or None where it needs no correction."""
    if fit.n >= _ENOUGH_ROWS_PER_SLOPE * fit.p or has_jumps(fit.score):
        return None
    tau = _tau_of_restored_residuals(fit)
    if fit.score.is_linear():
        tau *= 1 + _ALLOWANCE * fit.p / fit.n  # Other scores' tau runs high enough as it is.
        tau = min(tau, _MOST_OVER_NORMAL * _scale_for_normal_errors(fit, q))
    return StretchedF(rc.null.FisherF(q, fit.df), max(tau / fit.tau.value, 1.0))


def corrected_wald_law(fit: Fit, q: int) -> StretchedF | None:
    """Do the same for Wald's F, which for one constraint is a coefficient's t²."""
    if q == 1 and (fit.p <= _FEW_SLOPES or fit.n >= _ENOUGH_ROWS_FOR_ONE * fit.p):
        return None
    law = None if math.isnan(fit.tau.value) else corrected_law(fit, q)
    return law and StretchedF(rc.null.FisherF(q, _SHARE_OF_THE_DF * fit.df), law.factor)


def wald_needs_a_floor(fit: Fit, q: int) -> bool:
    """Say whether skewed errors can make Wald's test of q constraints reject too often.

    For exponential errors in groups of m, a 5% test rejects about ``5 + 6 q / m`` percent, by
    simulation. The drop in dispersion has no such excess.
    """
    is_smooth = fit.score.is_monotone() and not has_jumps(fit.score)
    return is_smooth and q > 1 and fit.n < _ENOUGH_ROWS_PER_SLOPE * fit.p * q


def coefficient_details(fit: Fit) -> dict[str, float]:
    """Return the df of the coefficients' t, and the factor that widens its law; if it is corrected."""
    law = corrected_wald_law(fit, 1)
    return (
        {"effective_df": _SHARE_OF_THE_DF * fit.df, "widening": math.sqrt(law.factor)}
        if law
        else {}
    )


def _tau_of_restored_residuals(fit: Fit) -> float:
    tau, n = fit.tau.value, fit.n
    to_full_range = (n - 1) / (n + 1)  # The scores of n ranks span this share of a linear score.
    for _ in range(_ROUNDS):
        restored = fit.ordered + fit.p / n * tau * fit.scores
        found = estimate_tau(restored, fit.scores, fit.score, 0, fit.round_off).value
        tau = tau if math.isnan(found) else to_full_range * found
    return tau


def _scale_for_normal_errors(fit: Fit, q: int) -> float:
    """Return twice the mean drop for each constraint, if the dispersion went as the root of its df."""
    quantiles = scipy.special.ndtri((np.arange(fit.n) + 0.625) / (fit.n + 0.25))  # Blom's.
    sigma = fit.dispersion / (fit.scores @ quantiles) * math.sqrt(fit.n / fit.df)
    return float(sigma * 2 * math.sqrt(fit.n) / (math.sqrt(fit.df + q) + math.sqrt(fit.df)))
