"""The estimate of Chang, McKean, Naranjo and Sheather."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._dispersion import spread_of
from rankcore_regression._fit import Fit, dispersion_of, round_off
from rankcore_regression._high_breakdown.covariance import influence, tau_of_inliers
from rankcore_regression._high_breakdown.distances import Distances, robust_distances
from rankcore_regression._high_breakdown.distant_rows import (
    design_without,
    on_all_rows,
    pull_warning,
    rows_to_omit,
)
from rankcore_regression._high_breakdown.minimum import WeightedDispersion, minimise
from rankcore_regression._high_breakdown.pairs import PairWeights
from rankcore_regression._high_breakdown.result import HighBreakdownFit, scale_of
from rankcore_regression._high_breakdown.start import least_trimmed_squares
from rankcore_regression._lone_rows import refuse_lone_rows
from rankcore_regression._result import LinearFit, assemble, check_tables
from rankcore_regression._sandwich import Influence, sandwich
from rankcore_regression._units import require_no_huge_value

_OUTLYING_MADS = 3
_LARGEST_U = 1e4  # It keeps the running sums' digits, and matters only beside a u below 1e-4.
_EXACT = 1e-7  # Of the response's spread; least trimmed squares is no more accurate.
_LEAST_SCALE = 1e-9  # Of the response's spread, where most rows are fitted exactly.


@attrs.frozen
class HighBreakdown(rc.Estimator):
    """The weighted Wilcoxon fit, which resists outliers in the predictors as well as in the response.

    It minimises ``sum b_ij |e_i - e_j|`` with ``b_ij = min(1, c / |a_i a_j|)``. Here
    ``a_i = r_i / (s m_i)``, for the residuals ``r`` of least trimmed squares and their MAD ``s``;
    ``m_i = min(1, b / Q_i)``, for the squared robust distances ``Q`` of the numeric predictors and the
    95% point ``b`` of their chi-square law; and ``c = (median(a) + 3 MAD(a))²``. So a row loses weight
    only as far as it both lies out and fits badly. The covariance is a sandwich.

    Several rows at a moderate distance can still pull the slopes. So it is fitted again without the distant
    rows, whose ``Q`` is beyond the 99.9% point, and it warns if a slope is outside that fit's
    simultaneous 95% intervals.

    Parameters
    ----------
    scatter : Scatter or str
        Finds the rows that do not lie out, whose mean and covariance then give the distances. Factors
        have no part in them, and a column such as an interaction is judged alone.
    seed : int
        That of the start's search.
    tables : sequence of {"diagnostics"}
        What to add to the summary and to ``to_dict``.
    omit_distant : bool
        Return the fit without the distant rows. They keep their residuals and diagnostics. Rows that
        alone determine a coefficient, such as a whole level of a factor, stay in.

    References
    ----------
    Chang, W. H., McKean, J. W., Naranjo, J. D. and Sheather, S. J. (1999). Journal of the American
    Statistical Association 94, 205-219.
    """

    name = "high-breakdown"
    designs = ("linear",)
    handles = ("clusters",)
    scatter: rc.Scatter = rc.Scatter.option("s-estimator")
    seed: int = attrs.field(default=0, validator=rc.between(-1, whole=True))
    tables: tuple[str, ...] = attrs.field(default=(), converter=check_tables)
    omit_distant: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))

    def estimate(self, design: rc.Linear, score: rc.Score) -> LinearFit:
        if not score.is_linear() or not score.is_monotone():
            raise rc.OptionError(
                f"The high-breakdown fit needs Wilcoxon's scores, not {score.spec}."
            )
        whole = self._fit(design, score)
        if not (is_distant := whole._distances.is_distant).any():
            return whole
        if not (is_omitted := rows_to_omit(design, is_distant)).any():
            is_omitted = (
                is_distant  # The fit without them is refused, with the slope that needs them.
            )
        try:
            near = self._fit(design_without(design, is_omitted), score)
        except rc.DataError:
            if self.omit_distant:
                raise
            return whole  # The model needs those rows, so there is no other fit to compare.
        if self.omit_distant:
            return on_all_rows(whole, near, is_omitted)
        return attrs.evolve(whole, warnings=whole.warnings + pull_warning(whole, near))

    def _fit(self, design: rc.Linear, score: rc.Score) -> HighBreakdownFit:
        refuse_lone_rows(design)
        dispersion = dispersion_of(design, score)
        require_no_huge_value(design)
        order = np.lexsort((design.values, *design.x.T))  # The seed then ignores the rows' order.
        back, y, x = np.argsort(order), dispersion.y[order], design.x[order]
        distances = robust_distances(x, self.scatter)
        nearness = distances.nearness
        z, to_slopes = _standardised(x, nearness)
        start = self._start(y, z, nearness == 1, score)
        residuals = y - z @ start
        residuals -= np.median(residuals)
        least_scale = _LEAST_SCALE * dispersion.spread
        pairs = _pair_weights(residuals, nearness, len(start), least_scale)
        point = minimise(
            WeightedDispersion(residuals, z, pairs), round_off(design, to_slopes @ start)
        )

        to_basis = np.linalg.solve(design.basis.inverse_root, to_slopes)
        fit = Fit.at(design, score, to_basis @ (start + point.at))
        weights = pairs.totals(np.ones((design.n, 1)))[back, 0] / design.n
        fields: dict[str, Any] = {"details": {}}
        notes: tuple[str, ...] = ()
        # If most rows lie on a plane, the others have next to no weight, and so no influence.
        is_mostly_exact = scale_of(residuals, len(start), 0.0) <= _EXACT * dispersion.spread
        tau = np.nan if is_mostly_exact else tau_of_inliers(fit)
        if not np.isnan(tau):
            rows, centre = influence(fit, tau, point.residuals, z, pairs)
            centre = np.linalg.solve(to_basis.T, centre - z.mean(axis=0))
            of_level = fit.tau_of_median / fit.n * fit.signs
            found = Influence(rows[back] @ to_basis.T, centre)
            fields, notes = sandwich(fit, found, of_level, _weighted_basis(design.basis.z, weights))
        elif not np.isnan(fit.tau.value):
            notes = ("Most rows are fitted exactly, so there are no standard errors.",)
        fields |= {
            "distances": Distances._make(part[back] for part in distances),
            "weights": weights,
        }
        result = assemble(fit, tau, 0.0, fit.tau_of_median, self.tables, HighBreakdownFit, **fields)
        assert isinstance(result, HighBreakdownFit)
        return attrs.evolve(result, warnings=result.warnings + notes)

    def _start(self, y: rc.Floats, z: rc.Floats, is_near: Any, score: rc.Score) -> rc.Floats:
        """Search from random subsets, and from the rank fit of the rows that do not lie out."""
        first = np.zeros(z.shape[1])
        if np.ptp(y[is_near]) > 0 and is_near.sum() > len(first) + 2:
            near = rc.Linear(y[is_near], z[is_near])
            first[near.basis.kept] = Fit.minimising(near, score, exact=False).coefficients[1:]
        residuals = y - z @ first
        unit = spread_of(residuals) or 1.0
        columns = np.column_stack((np.ones(len(y)), z * np.sqrt(len(y))))
        found = least_trimmed_squares(
            (residuals - np.median(residuals)) / unit, columns, np.random.default_rng(self.seed)
        )
        return np.asarray(first + found[1:] * unit * np.sqrt(len(y)))


def _standardised(x: rc.Floats, nearness: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    """Return predictors that are orthonormal once the far rows are drawn in, and the map to slopes."""
    centred = x - nearness @ x / nearness.sum()
    to_slopes = np.linalg.inv(np.linalg.qr(centred * np.sqrt(nearness)[:, None], mode="r"))
    return centred @ to_slopes, to_slopes


def _weighted_basis(z: rc.Floats, weights: rc.Floats) -> rc.Floats:
    """Return the orthonormal columns nearest to the weighted ones, so that each keeps its direction."""
    weighted = (z - weights @ z / weights.sum()) * weights[:, None]
    left, _, right = np.linalg.svd(weighted, full_matrices=False)
    return np.asarray(left @ right)


def _pair_weights(residuals: rc.Floats, nearness: rc.Floats, p: int, least: float) -> PairWeights:
    a = residuals / (scale_of(residuals, p, least) * nearness)
    middle = np.median(a)
    root_c = max(abs(middle) + _OUTLYING_MADS * scale_of(a - middle, p, 0.0), 1.0)
    return PairWeights(root_c / np.maximum(np.abs(a), root_c / _LARGEST_U))
