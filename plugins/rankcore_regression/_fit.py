"""A rank fit in orthonormal coordinates: what the estimators and the tests share."""

import functools
import math

import numpy as np

import rankcore as rc
from rankcore_regression._coarseness import COARSE, is_coarse
from rankcore_regression._dispersion import (
    Dispersion,
    Point,
    median,
    rough_median,
    spread_of,
    standard_scores,
)
from rankcore_regression._minimum import minimise
from rankcore_regression._scale import Tau, estimate_tau, median_scale

_STEPS_FROM_WILCOXON = 4


class Fit:
    """The slopes ``at`` of a design's orthonormal predictors, and what follows from them."""

    def __init__(self, design: rc.Linear, score: rc.Score, scores: rc.Floats, point: Point) -> None:
        self.design, self.score, self.scores, self.point = design, score, scores, point
        self.n, self.p = design.x.shape
        self.df = self.n - self.p - 1
        self.slopes = design.basis.inverse_root @ point.at
        ordered = np.sort(point.residuals)
        middle = (ordered[self.n // 2] + ordered[(self.n - 1) // 2]) / 2
        self.residuals, self.ordered = point.residuals - middle, ordered - middle
        self.round_off = round_off(design, self.slopes)
        # The median of y - z b, which is the fitted value at the predictors' means.
        self.level = float(rough_median(design.values) + middle)

    @classmethod
    def at(cls, design: rc.Linear, score: rc.Score, coefficients: rc.Floats) -> "Fit":
        """Evaluate given coefficients."""
        dispersion = dispersion_of(design, score)
        return cls(design, score, dispersion.scores, dispersion(coefficients))

    @classmethod
    def minimising(cls, design: rc.Linear, score: rc.Score, *, exact: bool = True) -> "Fit":
        """Minimise the dispersion; with a score that is not monotone, step from Wilcoxon's fit."""
        dispersion = dispersion_of(design, score)
        if score.is_monotone():
            return cls(design, score, dispersion.scores, minimise(dispersion, exact=exact))
        start = cls.minimising(design, rc.Score.resolve("wilcoxon"), exact=exact)
        fit = cls(design, score, dispersion.scores, dispersion(start.point.at))
        # A short step is safe, and a small-sample tau of this score can be far too long.
        length = np.fmin(fit.tau.value, start.tau.value)
        for _ in range(_STEPS_FROM_WILCOXON if np.isfinite(length) else 0):
            moved = fit.point.at + 0.75 * length * (fit.weights @ design.basis.z)
            fit = cls(design, score, dispersion.scores, dispersion(moved))
        return fit

    @functools.cached_property
    def weights(self) -> rc.Floats:
        """The score of each residual, averaged over ties."""
        return rc.Ranking(self.residuals, self.round_off).assign(self.scores)

    @functools.cached_property
    def tau(self) -> Tau:
        """The scale of the slopes."""
        tau = estimate_tau(self.ordered, self.scores, self.score, self.p, self.round_off)
        return Tau(tau.value, COARSE) if not tau.warning and is_coarse(self.design) else tau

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
        full = Dispersion(self.design.values, self.design.basis.z, self.scores)
        at = np.zeros(self.p)
        if constraints is not None and len(constraints) < self.p:
            free = split(constraints)[1]
            at = free @ minimise(Dispersion(self.design.values, full.z @ free, self.scores)).at
        drop = full(at).above(self.point)
        return drop if drop > self.round_off else 0.0

    def require_tau(self) -> float:
        """Return tau, for a test that cannot do without it."""
        if math.isnan(self.tau.value):
            raise rc.DataError(str(self.tau.warning))
        return self.tau.value


def dispersion_of(design: rc.Linear, score: rc.Score) -> Dispersion:
    """Return the dispersion of a design that has enough rows for inference."""
    n, p = design.x.shape
    if n < p + 3:
        raise rc.DataError(f"There are too few rows: {p} predictor(s) need {p + 3}; found {n}.")
    return Dispersion(design.values, design.basis.z, standard_scores(score, n))


def round_off(design: rc.Linear, slopes: rc.Floats) -> float:
    """Return the distance within which residuals are tied: that of the fit and of its operands."""
    y = design.values[:: max(1, design.n // 1000)]
    size = median(np.abs(y)) + np.abs(design.basis.means) @ np.abs(slopes)
    return float(1e-11 * spread_of(design.values) + 1e-15 * size)


def split(constraints: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    """Return orthonormal columns for the directions that some constraints fix, and for the rest."""
    rows = constraints / np.linalg.norm(constraints, axis=1, keepdims=True)
    basis = np.linalg.qr(rows.T, mode="complete")[0]
    return basis[:, : len(rows)], basis[:, len(rows) :]
