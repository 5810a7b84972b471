"""Spherical densities whose radius is a function of a gamma or a beta variable."""

import attrs
import numpy as np
import scipy

import rankcore as rc


@attrs.frozen
class NormalDensity(rc.SphericalDensity):
    """The standard normal: ``f(r) = exp(-r² / 2)``."""

    name = "normal"

    def quantile(self, u: rc.Floats) -> rc.Floats:
        return np.asarray(scipy.special.ndtri(u))

    def radial_quantile(self, u: rc.Floats, dim: int) -> rc.Floats:
        if dim == 1:
            return np.asarray(np.sqrt(2) * scipy.special.erfinv(u))
        if dim == 2:
            return np.asarray(np.sqrt(-2 * np.log1p(-u)))
        return np.asarray(np.sqrt(2 * scipy.special.gammaincinv(dim / 2, u)))

    def radial_score(self, r: rc.Floats, dim: int) -> rc.Floats:
        return r

    def sample(self, rng: np.random.Generator, n: int, dim: int = 1) -> rc.Floats:
        return rng.standard_normal((n, dim))


@attrs.frozen
class StudentDensity(rc.SphericalDensity):
    """Student's t: ``f(r) = (1 + r² / df)^(-(dim + df) / 2)``."""

    name = "student"
    df: float = attrs.field(default=3, validator=rc.between(0))

    def radial_quantile(self, u: rc.Floats, dim: int) -> rc.Floats:
        share, rest = beta_pair(dim / 2, self.df / 2, u)
        return np.asarray(np.sqrt(self.df * share) / np.sqrt(rest))

    def radial_score(self, r: rc.Floats, dim: int) -> rc.Floats:
        return (dim + self.df) / (self.df / r + r)

    def variance(self, dim: int = 1) -> float:
        return self.df / (self.df - 2) if self.df > 2 else np.inf

    def sample(self, rng: np.random.Generator, n: int, dim: int = 1) -> rc.Floats:
        return rng.standard_normal((n, dim)) / np.sqrt(rng.chisquare(self.df, (n, 1)) / self.df)


@attrs.frozen
class LaplaceDensity(rc.SphericalDensity):
    """The double exponential: ``f(r) = exp(-r)``."""

    name = "laplace"

    def radial_quantile(self, u: rc.Floats, dim: int) -> rc.Floats:
        return np.asarray(scipy.special.gammaincinv(dim, u))

    def radial_score(self, r: rc.Floats, dim: int) -> rc.Floats:
        return np.ones_like(r)


@attrs.frozen
class PowerExponentialDensity(rc.SphericalDensity):
    """``f(r) = exp(-r^power / power)``: Laplace at power 1, normal at 2, light-tailed above."""

    name = "power-exponential"
    power: float = attrs.field(validator=rc.between(0))

    def radial_quantile(self, u: rc.Floats, dim: int) -> rc.Floats:
        shape = dim / self.power
        gamma = scipy.special.gammaincinv(shape, u)
        # At a high power the gamma quantile underflows; its leading term is then exact.
        leading = (u * scipy.special.gamma(min(shape, 1) + 1)) ** (1 / dim)
        root = np.where((gamma < 1e-100) & (shape < 1), leading, gamma ** (1 / self.power))
        return np.asarray(self.power ** (1 / self.power) * root)

    def radial_score(self, r: rc.Floats, dim: int) -> rc.Floats:
        return r ** (self.power - 1)


def beta_pair(a: float, b: float, u: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    """Return the beta quantile and one minus it, each to full relative accuracy."""
    u = np.asarray(u)
    is_low = u <= scipy.special.betainc(a, b, 0.5)
    smaller = scipy.special.betaincinv(
        np.where(is_low, a, b), np.where(is_low, b, a), np.where(is_low, u, 1 - u)
    )
    return np.where(is_low, smaller, 1 - smaller), np.where(is_low, 1 - smaller, smaller)
