"""The efficacy of a score under a density: what efficiency and power are both made of."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check

LEAST_SQUARES = "least-squares"
_REACH = 12.0  # In the log-odds of u.


def density_at(density: rc.Density, u: rc.Floats) -> rc.Floats:
    """Return ``f(F⁻¹(u))``, from the slope of the quantiles."""
    room = np.minimum(u, 1 - u)
    step = np.minimum(1e-6 * np.sqrt(room), room / 100)
    above, below = u + step, u - step
    return (above - below) / (density.quantile(above) - density.quantile(below))


def is_symmetric(density: rc.Density) -> bool:
    """Say whether the density is symmetric about its median."""
    quantiles = density.quantile(np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]))
    return bool(np.ptp(quantiles + quantiles[::-1]) <= 1e-6 * np.ptp(quantiles))


def slope(score: rc.Score, density: rc.Density) -> float:
    """Return ``gamma``, the integral of ``phi phi_f``, for phi scaled to variance 1."""
    spread = math.sqrt(score.variance())
    if density.is_regular():
        with contextlib.suppress(rc.ConvergenceError):
            return _regular_slope(score, density) / spread
    return _slope_by_parts(score, density)[0] / spread


def _regular_slope(score: rc.Score, density: rc.Density) -> float:
    """Return the integral of ``phi phi_f``, for a density that has an optimal score."""
    optimal = _optimal_score(density, 1)
    if isinstance(
        density, rc.SphericalDensity
    ):  # Folded, so that a cusp at the centre is at an end.
        return rc.integrate_unit(lambda u: rc.Score.J(score, u) * optimal(u))
    mean = score.mean()

    def product(u: rc.Floats) -> rc.Floats:
        return (score.phi(u) - mean) * optimal(u)

    total = rc.integrate_unit(product)
    # Where the density rises steeply from an edge, the form by parts may extrapolate much less.
    if 1e-9 * np.abs(product(np.array([1e-9, 1 - 1e-9]))).sum() > 1e-4 * abs(total):
        with contextlib.suppress(rc.ConvergenceError):
            by_parts, extrapolated = _slope_by_parts(score, density)
            if abs(extrapolated) < 1e-3 * abs(total):
                return by_parts
    return total


def _slope_by_parts(score: rc.Score, density: rc.Density) -> tuple[float, float]:
    """Return the integral of ``f(F⁻¹(u))`` against phi, and the part of it that is extrapolated.

    This form also holds where the density jumps. Close to an edge of the support the quantiles lose
    their digits, so there ``f(F⁻¹(u))`` is continued as a power of the distance.
    """
    t, expit = np.linspace(-_REACH, _REACH, 2**15), scipy.special.expit
    distances = expit(np.array([-_REACH, 2 - _REACH]))
    windows = np.outer(distances, [0.9, 1.1])
    with np.errstate(divide="ignore", invalid="ignore"):
        rises = np.diff(score.phi(expit(t)))
        terms = np.where(rises == 0, 0.0, density_at(density, expit((t[:-1] + t[1:]) / 2)) * rises)
        widths = np.diff(density.quantile(np.stack([windows, 1 - windows], axis=1)))[..., 0]
        last, before = np.abs(np.diff(windows) / widths)
        powers = np.log(last / before) / np.log(distances[0] / distances[1])
        last *= 1 + powers * (powers + 1) / 600  # From the mean over a window to its middle.

    def integrand(u: rc.Floats) -> rc.Floats:
        room, side = np.minimum(u, 1 - u), (u > 0.5).astype(int)
        step = np.maximum(room / 256, np.spacing(u))
        above, below = u + step, u - step
        rate = (score.phi(above) - score.phi(below)) / (above - below)
        ends = np.where(rate == 0, 0.0, rate * last[side] * (room / distances[0]) ** powers[side])
        return np.where(room < distances[0], ends, terms.sum() / (1 - 2 * distances[0]))

    total = rc.integrate_unit(integrand, f"{density.spec} against the score", may_diverge=True)
    return 0.0 if abs(total) < 1e-5 * np.abs(terms).sum() else total, float(total - terms.sum())


def _optimal_score(density: rc.Density, dim: int) -> Callable[[rc.Floats], rc.Floats]:
    """Return ``J_f`` for a spherical density, and ``phi_f`` for any other."""
    if isinstance(density, rc.SphericalDensity):
        return lambda u: density.radial_score(density.radial_quantile(u, dim), dim)
    return lambda u: density.location_score(density.quantile(u))


def information(density: rc.Density, dim: int) -> float:
    """Return Fisher's information for one coordinate of the location, which may be infinite."""
    if not density.is_regular():
        return math.inf
    optimal, what = _optimal_score(density, dim), f"the squared score of {density.spec}"
    return rc.integrate_unit(lambda u: optimal(u) ** 2, what, may_diverge=True) / dim


def is_least_squares(scores: Any) -> bool:
    """Say whether these are no scores, but the t, F or Hotelling test."""
    return isinstance(scores, str) and scores == LEAST_SQUARES


def efficacy(scores: Any, density: rc.Density, dim: int, *, signed: bool) -> float:
    """Return the noncentrality of a test, for one observation and a shift of length 1."""
    return response(scores, density, dim, signed=signed) ** 2


def response(scores: Any, density: rc.Density, dim: int, *, signed: bool) -> float:
    """Return the root of the efficacy: negative if the statistic falls as the data rise."""
    check.number("dim", dim, 0, whole=True)
    if dim > 1 and not isinstance(density, rc.SphericalDensity):
        raise rc.OptionError(
            f"The density {density.spec} is defined in one dimension, not in {dim}."
        )
    if is_least_squares(scores):
        return 1 / math.sqrt(density.variance(dim))
    score = rc.Score.resolve(scores)
    if dim == 1 and not signed:
        return slope(score, density)
    if not isinstance(density, rc.SphericalDensity):
        if not is_symmetric(density):
            raise rc.OptionError(
                f"Signed ranks need symmetric errors, and {density.spec} is skewed."
            )
        return slope(_OddExtension(score), density)
    optimal, norm = _optimal_score(density, dim), math.sqrt(dim * score.J_squared_integral(dim))
    what = f"the score times that of {density.spec}"
    return rc.integrate_unit(lambda u: score.J(u, dim) * optimal(u), what, may_diverge=True) / norm


class _OddExtension(rc.Score):
    """The rank score that under symmetry is equivalent to another's signed-rank form."""

    def __init__(self, score: rc.Score) -> None:
        self._score = score

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.asarray(np.sign(u - 0.5) * self._score.J(np.maximum(np.abs(2 * u - 1), 1e-15)))
