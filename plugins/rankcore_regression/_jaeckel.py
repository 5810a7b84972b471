"""Jaeckel's estimate."""

from typing import Any, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._diagnostics import leverage_warning
from rankcore_regression._few_rows import coefficient_details
from rankcore_regression._fit import Fit
from rankcore_regression._result import LinearFit, assemble, check_tables
from rankcore_regression._sandwich import jaeckel_influence, sandwich
from rankcore_regression._units import require_no_huge_value


@attrs.frozen
class Jaeckel(rc.Estimator):
    """The slopes that minimise the dispersion ``sum a(R_i) e_i`` of the residuals.

    Their covariance is ``tau² (X'X)⁻¹``, for the centred predictors ``X``. Sign scores give least
    absolute deviations. With a score that is not monotone there is no minimum to seek, and the
    estimate is four linearized steps from the Wilcoxon fit.

    Parameters
    ----------
    symmetric : bool
        If the errors are symmetric, the intercept can be the signed-rank estimate of the residuals,
        with the scale tau. Otherwise it is their median.
    bootstrap : int
        If not 0, the covariance is that of this many refits on rows drawn with replacement. It
        holds for random predictors even where the errors' spread depends on them.
    seed : int
        The bootstrap's seed.
    tables : sequence of {"anova", "diagnostics"}
        What to add to the summary and to ``to_dict``.
    sandwich : bool
        Take the covariance from the rows' influences, as in Chapter VI of Witt (1989). It holds where
        the bootstrap does, with no refits. A design with clusters always has it.
    correction : bool
        With four slopes or more and under 12 rows for each, tau runs low. This then widens the law of
        the coefficients' t, for their p-values and intervals. The standard errors stay as they are.

    References
    ----------
    Jaeckel, L. A. (1972). Annals of Mathematical Statistics 43, 1449-1458.

    Koul, H. L., Sievers, G. L. and McKean, J. W. (1987). Scandinavian Journal of Statistics 14,
    131-141.
    """

    name = "jaeckel"
    designs = ("linear",)
    handles = ("clusters",)
    symmetric: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))
    bootstrap: int = attrs.field(default=0, validator=rc.between(-1, 1e6, whole=True))
    seed: int = attrs.field(default=0, validator=rc.between(-1, whole=True))
    tables: tuple[str, ...] = attrs.field(default=(), converter=check_tables)
    sandwich: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))
    correction: bool = attrs.field(default=True, validator=attrs.validators.instance_of(bool))

    def _corrects(self, design: rc.Linear) -> bool:
        """Say whether few rows would be corrected for, which needs the covariance to be that of tau."""
        return self.correction and not (self.sandwich or self.bootstrap) and design.clusters is None

    def estimate(self, design: rc.Linear, score: rc.Score) -> LinearFit:
        is_sandwich = self.sandwich or design.clusters is not None
        if is_sandwich and self.bootstrap:
            raise rc.OptionError(
                "The bootstrap of rows goes neither with sandwich nor with clusters."
            )
        fit = Fit.minimising(design, score)
        tau, notes = fit.tau.value, leverage_warning(design)
        level_scale = tau if self.symmetric else fit.tau_of_median
        fields: dict[str, Any] = self._bootstrap(fit) if self.bootstrap else {}
        if is_sandwich and not np.isnan(tau):
            of_level = level_scale / fit.n * (fit.weights if self.symmetric else fit.signs)
            influence = jaeckel_influence(fit, symmetric=self.symmetric)
            fields, doubts = sandwich(fit, influence, of_level, design.basis.z)
            notes += doubts
        if self._corrects(design):
            fields["details"] = coefficient_details(fit)
        result = assemble(fit, tau, self._shift(fit), level_scale, self.tables, **fields)
        return attrs.evolve(result, warnings=result.warnings + notes) if notes else result

    def _shift(self, fit: Fit) -> float:
        """Return how far the intercept is above that of the median residual."""
        if not self.symmetric or np.ptp(fit.ordered) <= fit.round_off:
            return 0.0
        spec = "hodges-lehmann(method=asymptotic)"
        locate = cast(rc.Estimator, rc.registry.resolve("estimator", spec, design="one-sample"))
        score = fit.score if fit.score.is_monotone() else rc.Score.resolve("wilcoxon")
        return float(locate.estimate(rc.OneSample(fit.ordered), score).estimate)

    def _bootstrap(self, fit: Fit) -> dict[str, object]:
        design, rng = fit.design, np.random.default_rng(self.seed)
        require_no_huge_value(design)
        order, estimates = np.lexsort((*design.x.T, design.values)), []
        for _ in range(self.bootstrap):
            rows = order[rng.integers(design.n, size=design.n)]
            try:
                resample = rc.Linear(design.values[rows], design.x[rows])
            except rc.DataError:
                continue
            if not resample.aliased:
                refit = Fit.minimising(resample, fit.score, exact=False)
                intercept, *slopes = refit.coefficients
                estimates.append([intercept + self._shift(refit), *slopes])
        if len(estimates) < max(self.bootstrap / 2, fit.p + 20):
            raise rc.DataError(
                f"Only {len(estimates)} of {self.bootstrap} bootstrap samples could be fitted. It "
                f"needs at least {fit.p + 20}, and no category so rare that most samples miss it."
            )
        covariance, notes = np.cov(estimates, rowvar=False), []
        if (
            np.ptp(np.array(estimates)[:, 1:] * design.x.std(axis=0), axis=0).min()
            <= 1e4 * fit.round_off
        ):
            covariance[:] = np.nan
            notes.append(
                "A slope is the same in every bootstrap sample, so there are no standard errors."
            )
        return {
            "covariance": covariance,
            "details": {"bootstrap_samples": len(estimates)},
            "warnings": tuple(notes),
        }
