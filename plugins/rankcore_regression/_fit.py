"""A rank fit in orthonormal coordinates: what the estimators and the tests share."""

import functools
import math

import numpy as np

import rankcore as rc
from rankcore_regression._dispersion import (
    Dispersion,
    Point,
    median,
    rough_median,
    spread_of,
    standard_scores,
)
from rankcore_regression._lone_rows import NO_LONE_ROWS, LoneRows
from rankcore_regression._minimum import minimise
from rankcore_regression._scale import COARSE, Tau, estimate_tau, median_scale
from rankcore_regression._units import require_moderate_units

_STEPS_FROM_WILCOXON = 4
_OF_THE_FIT, _OF_AN_OPERAND, _WIDEST_BLUR = 1e-11, 1e-15, 1e-5  # Relative round-off.


class Fit:
    """The slopes ``at`` of a design's orthonormal predictors, and what follows from them.

    `point`, `slopes` and `level` are those of the response with its `lone` rows pulled in.
    """

    def __init__(
        self,
        design: rc.Linear,
        score: rc.Score,
        scores: rc.Floats,
        point: Point,
        lone: LoneRows = NO_LONE_ROWS,
    ) -> None:
        self.lone = lone
        self.design, self.score, self.scores, self.point = design, score, scores, point
        self.n, self.p = design.x.shape
        self.df = self.n - self.p - 1
        self.slopes = design.basis.inverse_root @ point.at
        ordered = np.sort(point.residuals)
        middle = (ordered[self.n // 2] + ordered[(self.n - 1) // 2]) / 2
        self.residuals, self.ordered = point.residuals - middle, ordered - middle
        self.round_off = round_off(design, self.slopes)
        # The median of y - z b, which is the fitted value at the predictors' means.
        self.level = float(rough_median(lone.pulled_in(design.values)) + middle)

    @classmethod
    def at(cls, design: rc.Linear, score: rc.Score, coefficients: rc.Floats) -> "Fit":
        """Evaluate given coefficients."""
        dispersion = dispersion_of(design, score)
        return cls(design, score, dispersion.scores, dispersion(coefficients))

    @classmethod
    def minimising(cls, design: rc.Linear, score: rc.Score, *, exact: bool = True) -> "Fit":
        """Minimise the dispersion; with a score that is not monotone, step from Wilcoxon's fit."""
        lone = LoneRows.of(design.values, design.basis.z)
        dispersion = dispersion_of(design, score, lone)
        if score.is_monotone():
            return cls(design, score, dispersion.scores, minimise(dispersion, exact=exact), lone)
        start = cls.minimising(design, rc.Score.resolve("wilcoxon"), exact=exact)
        fit = cls(design, score, dispersion.scores, dispersion(start.point.at), lone)
        # A short step is safe, and a small-sample tau of this score can be far too long.
        length = np.fmin(fit.tau.value, start.tau.value)
        for _ in range(_STEPS_FROM_WILCOXON if np.isfinite(length) else 0):
            moved = fit.point.at + 0.75 * length * (fit.weights @ design.basis.z)
            fit = cls(design, score, dispersion.scores, dispersion(moved), lone)
        return fit

    @property
    def coefficients(self) -> rc.Floats:
        """The intercept of the median residual, and the slopes, for the response as it was given."""
        intercept = self.level - self.design.basis.means @ self.slopes
        return np.asarray(np.append(intercept, self.slopes) + self.lone.coefficients(self.design))

    @functools.cached_property
    def weights(self) -> rc.Floats:
        """The score of each residual, averaged over ties."""
        return rc.Ranking(self.residuals, self.round_off).assign(self.scores)

    @property
    def signs(self) -> rc.Floats:
        """The sign of each residual; 0 for those that are tied with the median."""
        return np.where(np.abs(self.residuals) > self.round_off, np.sign(self.residuals), 0.0)

    @functools.cached_property
    def tau(self) -> Tau:
        """The scale of the slopes."""
        tau = estimate_tau(self.ordered, self.scores, self.score, self.p, self.round_off)
        return (
            Tau(tau.value, COARSE) if not tau.warning and self.design.has_coarse_response() else tau
        )

    @functools.cached_property
    def tau_of_median(self) -> float:
        """The scale of the median residual."""
        return median_scale(self.ordered, self.score, self.p, self.round_off)

    @property
    def dispersion(self) -> float:
        """``sum a(R_i) e_i``."""
        return float(self.scores @ self.ordered)

    def reduction(self, constraints: rc.Floats | None = None) -> float:
        """Return the drop in dispersion from a smaller model, or from one with no slopes.

        Parameters
        ----------
        constraints : ndarray of shape (q, p), optional
            The smaller model has ``constraints @ at = 0``.
        """
        y, z = self.design.values, self.design.basis.z
        is_empty = constraints is None or len(constraints) == self.p
        free = np.zeros((self.p, 0)) if constraints is None or is_empty else split(constraints)[1]
        lone = LoneRows.of(y, z @ free) if len(self.lone.rows) else self.lone
        y = lone.pulled_in(y)
        at = (
            np.zeros(self.p)
            if is_empty
            else free @ minimise(Dispersion(y, z @ free, self.scores)).at
        )
        smaller = Dispersion(y, z, self.scores)(at)
        if len(lone.rows) < len(self.lone.rows):  # The smaller model misses a huge value.
            return float(smaller.weights @ smaller.residuals) - self.dispersion
        drop = smaller.above(self.point)
        return drop if drop > self.round_off else 0.0

    def require_tau(self) -> float:
        """Return tau, for a test that cannot do without it."""
        if math.isnan(self.tau.value):
            raise rc.DataError(str(self.tau.warning))
        return self.tau.value


def dispersion_of(design: rc.Linear, score: rc.Score, lone: LoneRows = NO_LONE_ROWS) -> Dispersion:
    """Return the dispersion of a design that has enough rows for inference."""
    n, p = design.x.shape
    if n < p + 3:
        raise rc.DataError(f"There are too few rows: {p} predictor(s) need {p + 3}; found {n}.")
    require_moderate_units(design)
    return Dispersion(lone.pulled_in(design.values), design.basis.z, standard_scores(score, n))


def round_off(design: rc.Linear, slopes: rc.Floats) -> float:
    """Return the distance within which residuals are tied: that of the fit and of its operands."""
    y = design.values[:: max(1, design.n // 1000)]
    spread, of_predictors = spread_of(design.values), np.abs(design.basis.means) @ np.abs(slopes)
    # Columns far from zero can cancel. What they blur beyond a trifle is noise, and not a tie.
    blur = min(_OF_AN_OPERAND * of_predictors, _WIDEST_BLUR * spread)
    return float(_OF_THE_FIT * spread + _OF_AN_OPERAND * median(np.abs(y)) + blur)


def split(constraints: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    """Return orthonormal columns for the directions that some constraints fix, and for the rest."""
    rows = constraints / np.linalg.norm(constraints, axis=1, keepdims=True)
    basis = np.linalg.qr(rows.T, mode="complete")[0]
    return basis[:, : len(rows)], basis[:, len(rows) :]
