"""The logistic density."""

import functools
from collections.abc import Callable

import attrs
import numpy as np
import scipy

import rankcore as rc

_KNOTS = 6000
_LEAST_TAIL = 1e-40


@attrs.frozen
class LogisticDensity(rc.SphericalDensity):
    """``f(r) = exp(-r) / (1 + exp(-r))²``: on the line, the usual logistic."""

    name = "logistic"

    def quantile(self, u: rc.Floats) -> rc.Floats:
        return np.asarray(scipy.special.logit(u))

    def radial_quantile(self, u: rc.Floats, dim: int) -> rc.Floats:
        if dim == 1:
            return np.asarray(2 * np.arctanh(u))
        return np.asarray(np.exp(_log_radius(dim)(scipy.special.logit(u))))

    def radial_score(self, r: rc.Floats, dim: int) -> rc.Floats:
        return np.asarray(np.tanh(r / 2))


@functools.lru_cache(maxsize=32)
def _log_radius(dim: int) -> Callable[[rc.Floats], rc.Floats]:
    """Interpolate log r against the log-odds of the radial distribution, to about 1e-10."""

    def density(s: rc.Floats) -> rc.Floats:
        """Return the density of s = log r, up to a factor."""
        r = np.exp(s)
        return np.asarray(np.exp(dim * (s - np.log(dim)) + dim - r) / (1 + np.exp(-r)) ** 2)

    # The radius is within a factor of four, in density, of a gamma variable.
    least = scipy.special.gammaincinv(dim, _LEAST_TAIL)
    greatest = scipy.special.gammainccinv(dim, _LEAST_TAIL)
    knots = np.log(greatest) - np.log(greatest / least) * np.linspace(1, 0, _KNOTS) ** 1.5
    nodes, weights = np.polynomial.legendre.leggauss(6)
    halves = np.diff(knots) / 2
    masses = halves * (density(knots[:-1, None] + halves[:, None] * (1 + nodes)) @ weights)
    below, above = np.cumsum(masses)[:-1], np.cumsum(masses[::-1])[::-1][1:]
    slopes = 1 / (density(knots[1:-1]) * (1 / below + 1 / above))
    spline: Callable[[rc.Floats], rc.Floats] = scipy.interpolate.CubicHermiteSpline(
        np.log(below / above), knots[1:-1], slopes
    )
    return spline
