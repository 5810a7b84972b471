"""Linearized rank estimates."""

import contextlib
import math
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._dispersion import spread_of
from rankcore_regression._fit import Fit
from rankcore_regression._lone_rows import refuse_lone_rows
from rankcore_regression._result import LinearFit, assemble, check_tables
from rankcore_regression._scale import is_rough
from rankcore_regression._units import require_no_huge_value

_LONGEST_STRIDE = 2  # In taus: the share 1 - stride / tau of the start's error is left.
_NEGLIGIBLE_SHARE = 0.25
_TAU_PER_SPREAD = 2.5  # It is 1.5 for normal errors, and 2 for Cauchy ones.
_FAR = 2.0  # Standard errors.


def _as_start(value: Any) -> str | tuple[float, ...]:
    if isinstance(value, str):
        if value not in ("least-squares", "medians"):
            raise rc.OptionError.unknown("start", value, ["least-squares", "medians"])
        return value
    with contextlib.suppress(TypeError, ValueError):
        numbers = np.array(value, dtype=float, ndmin=1)
        if numbers.ndim == 1 and np.isfinite(numbers).all():
            return tuple(numbers.tolist())
    raise rc.OptionError(f"start takes 'least-squares', 'medians' or coefficients, not {value!r}.")


def _check_scale(instance: object, attribute: Any, value: object) -> None:
    check = rc.one_of("iqr", "sd") if isinstance(value, str) else rc.between(0)
    check(instance, attribute, value)


@attrs.frozen
class Linearized(rc.Estimator):
    """One step from a simple start, with no minimisation.

    ``b = b1 + (s / K) (X'X)⁻¹ X' phi(R / (n + 1))``, for the ranks ``R`` of the residuals of the start
    ``b1``, and ``K`` the variance of ``phi``. The scale ``s`` is the spread of those residuals over
    that of the distribution for which ``phi`` is optimal. If the errors are from another
    distribution, the step leaves a share of the start's error, and the standard errors allow for it.
    A step over twice as long as the residuals call for would add to that error, so it is cut to
    their tau, with a warning.

    Parameters
    ----------
    start : {"least-squares", "medians"} or sequence of float
        Medians are those of the cells of a replicated design. Numbers are your own slopes, with or
        without the intercept before them. Their error is unknown, so they have no `influence`.
    scale : {"iqr", "sd"} or float
        The measure of spread, or your own ``s``. The standard deviation has the divisor n.
    signed : bool
        Use signed ranks, and step the intercept too. The errors must then be symmetric.
    tables : sequence of {"anova", "diagnostics"}
        As for `Jaeckel`, whose fit the analysis of variance uses.

    References
    ----------
    Kraft, C. H. and van Eeden, C. (1970). Linearized rank estimates and signed-rank estimates for
    the general linear hypothesis. Séminaire de probabilités et statistiques, Rennes: (2;1), (2;2),
    (3;1) and Section 4.
    """

    name = "linearized"
    designs = ("linear",)
    start: str | tuple[float, ...] = attrs.field(default="least-squares", converter=_as_start)
    scale: str | float = attrs.field(default="iqr", validator=_check_scale)
    signed: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))
    tables: tuple[str, ...] = attrs.field(default=(), converter=check_tables)

    def estimate(self, design: rc.Linear, score: rc.Score) -> LinearFit:
        score.require_odd_part("a regression")
        score = _Symmetrised(score) if self.signed else score
        refuse_lone_rows(design)
        require_no_huge_value(design)
        level, at = self._start(design)
        start = Fit.at(design, score, at)
        residuals = start.residuals + (start.level - level) if self.signed else start.residuals
        root_k, notes = math.sqrt(score.variance()), []
        stride = self._scale(residuals, score) / root_k
        tau = start.tau.value
        if start.tau.warning:  # Ties can make it far too small.
            tau = float(np.fmax(tau, _TAU_PER_SPREAD * spread_of(start.ordered, start.round_off)))
        if stride > _LONGEST_STRIDE * tau > 0:
            notes.append(
                f"The step would overshoot, as after a gross outlier, so its scale {stride:.3g} was cut "
                f"to the residuals' tau, {tau:.3g}. The start may be poor: use 'jaeckel'."
            )
            stride = tau
        scores = self._scores(residuals, score, start.round_off)
        fit = Fit.at(design, score, at + stride / root_k * (scores @ design.basis.z))
        shift = level + stride / root_k * scores.mean() - fit.level if self.signed else 0.0
        if not isinstance(self.start, str) and self._imbalance(fit, shift) > _FAR * root_k:
            notes.append(
                "One step from your start has not come near the rank estimate, and the standard "
                "errors leave that out. Use another start, or 'jaeckel'."
            )
        return self._result(fit, stride, shift, notes)

    def _imbalance(self, fit: Fit, shift: float) -> float:
        """Return the largest sum of the scores against an orthonormal column, which should be near 0."""
        scores = self._scores(fit.residuals - shift, fit.score, fit.round_off)
        of_level = abs(scores.sum()) / math.sqrt(fit.n) if self.signed else 0.0
        return float(max(of_level, np.abs(scores @ fit.design.basis.z).max()))

    def _start(self, design: rc.Linear) -> tuple[float, rc.Floats]:
        """Return the fitted value at the predictors' means, and the orthonormal slopes."""
        y, basis, p = design.values, design.basis, len(design.names)
        if isinstance(self.start, str):
            origin = np.median(y)
            smooth = (_cell_medians(design) if self.start == "medians" else y) - origin
            return float(origin + smooth.mean()), smooth @ basis.z
        if len(self.start) not in (p, p + 1):
            raise rc.OptionError(
                f"start needs {p} slope(s), or {p + 1} numbers with the intercept; found {len(self.start)}."
            )
        slopes = np.array(self.start[-p:])
        intercept = self.start[0] if len(self.start) > p else np.median(y - design.x @ slopes)
        return float(intercept + basis.means @ slopes), np.linalg.solve(basis.inverse_root, slopes)

    def _scale(self, residuals: rc.Floats, score: rc.Score) -> float:
        if not isinstance(self.scale, str):
            return self.scale
        is_sd = self.scale == "sd"
        spread = residuals.std() if is_sd else np.ptp(np.quantile(residuals, [0.25, 0.75]))
        return float(spread / score.implied_spread(self.scale))

    def _scores(self, residuals: rc.Floats, score: rc.Score, ties: float) -> rc.Floats:
        n = len(residuals)
        if not self.signed:
            return rc.Ranking(residuals, ties).assign(score.rank_scores(n))
        sizes = np.where(np.abs(residuals) > ties, np.abs(residuals), 0.0)
        signs = np.sign(residuals * sizes)
        return np.asarray(signs * rc.Ranking(sizes, ties).assign(score.signed_rank_scores(n)))

    def _result(self, fit: Fit, stride: float, shift: float, notes: list[str]) -> LinearFit:
        """Apply (2;2), which is the variance of the sum of the start's influence and the step's."""
        e, share_left = fit.residuals, 1 - stride / fit.tau.value
        fields: dict[str, Any] = {"is_minimum": False}
        if isinstance(self.start, str):
            of_start = fit.tau_of_median * fit.signs if self.start == "medians" else e - e.mean()
            pulls = share_left * of_start + stride * fit.weights
            scale = math.sqrt(pulls @ pulls / fit.df)
            fields["influence"] = pulls[:, None] * fit.design.basis.z
        else:
            scale, fields["is_influence_known"] = fit.tau.value, False
            if abs(share_left) > _NEGLIGIBLE_SHARE:
                notes.append(
                    f"The estimate keeps {abs(share_left):.0%} of the error of your start, which the "
                    "standard errors leave out."
                )
        if math.isnan(scale) and not fit.tau.warning:
            notes.append(
                "The middle residuals are tied, so the start's error, and the estimate's, is unknown."
            )
        elif is_rough(fit.score, fit.n):
            notes.append(
                "With a score that jumps, the intervals can be too short at this size. Use 'jaeckel'."
            )
        level_scale = scale if self.signed else fit.tau_of_median
        result = assemble(fit, scale, shift, level_scale, self.tables, **fields)
        return attrs.evolve(result, warnings=(*result.warnings, *notes))


@attrs.frozen
class _Symmetrised(rc.Score):
    """The odd part of a score about 1/2, which is all that signed ranks can use."""

    original: rc.Score

    @property
    def spec(self) -> str:
        return self.original.spec

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.subtract(self.original.phi(u), self.original.phi(1 - u), dtype=float) / 2

    def mean(self) -> float:
        return 0.0


def _cell_medians(design: rc.Linear) -> rc.Floats:
    """Replace each response by the median of those with the same predictors."""
    _, cells, sizes = np.unique(design.x, axis=0, return_inverse=True, return_counts=True)
    cells = cells.ravel()
    if sizes.min() < 2:
        raise rc.DataError(
            f"start='medians' needs a replicated design, but {np.sum(sizes < 2)} of the {len(sizes)} "
            "distinct rows of predictors occur only once. Use start='least-squares'."
        )
    ordered, starts = design.values[np.lexsort((design.values, cells))], np.cumsum(sizes) - sizes
    return np.asarray(
        (ordered[starts + sizes // 2] + ordered[starts + (sizes - 1) // 2])[cells] / 2
    )
