"""The efficacy of a score under a density: what efficiency and power are both made of."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check

LEAST_SQUARES = "least-squares"


def density_at(density: rc.Density, u: rc.Floats) -> rc.Floats:
    """Return ``f(F⁻¹(u))``, from the slope of the quantiles."""
    step = 1e-6 * np.minimum(u, 1 - u) ** 0.75
    return 2 * step / (density.quantile(u + step) - density.quantile(u - step))


def slope(score: rc.Score, density: rc.Density) -> float:
    """Return ``gamma``, the integral of ``phi phi_f``, for phi scaled to variance 1."""
    mean, spread = score.mean(), math.sqrt(score.variance())
    if density.is_regular():
        optimal = _optimal_score(density, 1, signed=False)
        return rc.integrate_unit(lambda u: (score.phi(u) - mean) * optimal(u), "phi phi_f") / spread
    # Where the density jumps, the same quantity is the integral of f(F⁻¹(u)) against phi.
    t = np.linspace(-18, 18, 2**15)
    middles = (t[:-1] + t[1:]) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        rises = np.diff(score.phi(scipy.special.expit(t)))
        terms = np.where(rises == 0, 0.0, density_at(density, scipy.special.expit(middles)) * rises)
    if not np.abs(terms[np.abs(middles) > 16]).sum() < 1e-3 * np.abs(terms).sum():
        return math.inf
    return float(terms.sum()) / spread


def _optimal_score(
    density: rc.Density, dim: int, *, signed: bool
) -> Callable[[rc.Floats], rc.Floats]:
    if not signed:
        return lambda u: density.location_score(density.quantile(u))
    assert isinstance(density, rc.SphericalDensity)
    return lambda u: density.radial_score(density.radial_quantile(u, dim), dim)


def information(density: rc.Density, dim: int) -> float:
    """Return Fisher's information for one coordinate of the location, which may be infinite."""
    if not density.is_regular():
        return math.inf
    optimal = _optimal_score(density, dim, signed=dim > 1)
    try:
        return rc.integrate_unit(lambda u: optimal(u) ** 2) / dim
    except rc.ConvergenceError:
        return math.inf


def efficacy(scores: Any, density: rc.Density, dim: int, *, signed: bool) -> float:
    """Return the noncentrality of a test, for one observation and a shift of length 1."""
    check.number("dim", dim, 0, whole=True)
    if dim > 1 and not isinstance(density, rc.SphericalDensity):
        raise rc.OptionError(
            f"The density {density.spec} is defined in one dimension, not in {dim}."
        )
    if isinstance(scores, str) and scores == LEAST_SQUARES:
        return 1 / density.variance(dim)
    score = rc.Score.resolve(scores)
    if dim == 1 and not signed:
        return slope(score, density) ** 2
    if not isinstance(density, rc.SphericalDensity):
        quantiles = density.quantile(np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]))
        if np.ptp(quantiles + quantiles[::-1]) > 1e-6 * np.ptp(quantiles):
            raise rc.OptionError(
                f"Signed ranks need symmetric errors, and {density.spec} is skewed."
            )
        return slope(_OddExtension(score), density) ** 2
    optimal = _optimal_score(density, dim, signed=True)
    cross = rc.integrate_unit(lambda u: score.J(u, dim) * optimal(u), "J J_f")
    return cross**2 / (dim * score.J_squared_integral(dim))


class _OddExtension(rc.Score):
    """The rank score that under symmetry is equivalent to another's signed-rank form."""

    def __init__(self, score: rc.Score) -> None:
        self._score = score

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.asarray(np.sign(u - 0.5) * self._score.J(np.maximum(np.abs(2 * u - 1), 1e-15)))
