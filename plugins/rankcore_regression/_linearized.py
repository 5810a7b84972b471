"""Linearized rank estimates."""

import math

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._fit import Fit, round_off
from rankcore_regression._result import LinearFit, assemble, check_tables
from rankcore_regression._scale import is_rough


@attrs.frozen
class Linearized(rc.Estimator):
    """One step from a simple start, with no minimisation.

    ``b = b1 + (s / K) (X'X)⁻¹ X' phi(R / (n + 1))``, for the ranks ``R`` of the residuals of the start
    ``b1``, and ``K`` the variance of ``phi``. The scale ``s`` is the spread of those residuals over
    that of the distribution for which ``phi`` is optimal. If the errors are from another
    distribution, the step leaves a share of the start's error, and the standard errors allow for it.

    Parameters
    ----------
    start : {"least-squares", "medians"}
        Medians are those of the cells of a replicated design.
    scale : {"iqr", "sd"}
        The measure of spread. The standard deviation has the divisor n.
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
    start: str = attrs.field(
        default="least-squares", validator=rc.one_of("least-squares", "medians")
    )
    scale: str = attrs.field(default="iqr", validator=rc.one_of("iqr", "sd"))
    signed: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))
    tables: tuple[str, ...] = attrs.field(default=(), converter=check_tables)

    def estimate(self, design: rc.Linear, score: rc.Score) -> LinearFit:
        score = _Symmetrised(score) if self.signed else score
        y, z, n = design.values, design.basis.z, design.n
        origin = np.median(y)
        smooth = (_cell_medians(design) if self.start == "medians" else y) - origin
        level, start = smooth.mean(), smooth @ z
        residuals = y - origin - level - z @ start
        ties = round_off(design, design.basis.inverse_root @ start)
        spread = (
            residuals.std() if self.scale == "sd" else np.ptp(np.quantile(residuals, [0.25, 0.75]))
        )
        length = spread / score.implied_spread(self.scale) / score.variance()
        if self.signed:
            sizes = np.where(np.abs(residuals) > ties, np.abs(residuals), 0.0)
            scores = np.sign(residuals * sizes) * rc.Ranking(sizes, ties).assign(
                score.signed_rank_scores(n)
            )
            level += length * scores.mean()
        else:
            scores = rc.Ranking(residuals, ties).assign(score.rank_scores(n))
        fit = Fit.at(design, score, start + length * (scores @ z))

        # (2;2) is the variance of this sum of the start's influence and the step's.
        e, stride = fit.residuals, length * math.sqrt(score.variance())
        of_start = e - e.mean() if self.start == "least-squares" else fit.tau_of_median * np.sign(e)
        influence = (1 - stride / fit.tau.value) * of_start + stride * fit.weights
        scale = math.sqrt(influence @ influence / fit.df)
        shift = origin + level - fit.level if self.signed else 0.0
        result = assemble(
            fit,
            scale,
            shift,
            scale if self.signed else fit.tau_of_median,
            self.tables,
            is_minimum=False,
        )
        if math.isnan(scale) and not result.warnings:
            note = "The middle residuals are tied, so the start's error, and the estimate's, is unknown."
            return attrs.evolve(result, warnings=(note,))
        if is_rough(score, n):
            note = "With a score that jumps, the intervals can be too short at this size. Use 'jaeckel'."
            return attrs.evolve(result, warnings=(*result.warnings, note))
        return result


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
