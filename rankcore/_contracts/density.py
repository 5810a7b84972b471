"""The contract of an error density."""

import abc
import math
from collections.abc import Callable

import numpy as np

from rankcore._arrays import Floats
from rankcore._component import Component
from rankcore._errors import OptionError
from rankcore._numerics.quadrature import integrate_unit


class Density(Component):
    """A continuous distribution of errors on the line, symmetric or not."""

    __slots__ = ()

    kind = "density"

    @abc.abstractmethod
    def quantile(self, u: Floats) -> Floats:
        """Return the inverse of the distribution function at each ``u`` in (0, 1)."""

    @abc.abstractmethod
    def location_score(self, x: Floats) -> Floats:
        """Return ``-f'(x) / f(x)``, for the density ``f``."""

    def variance(self, dim: int = 1) -> float:
        """Return the variance of one coordinate, which may be infinite; by default by quadrature."""
        self._require(dim)
        median = self.quantile(np.array([0.5]))[0]
        square = self._mean_square(lambda u: self.quantile(u) - median)
        if square == math.inf:
            return square
        return square - integrate_unit(lambda u: self.quantile(u) - median) ** 2

    def _mean_square(self, function: Callable[[Floats], Floats]) -> float:
        what = f"the squared quantiles of {self.spec}"
        return integrate_unit(lambda u: function(u) ** 2, what, may_diverge=True)

    def sample(self, rng: np.random.Generator, n: int, dim: int = 1) -> Floats:
        """Draw n points, as an array of shape (n, dim); by default from the quantiles."""
        self._require(dim)
        return self.quantile(_uniform(rng, n))[:, None]

    def _require(self, dim: int) -> None:
        if dim != 1:
            raise OptionError(f"The density {self.spec} is defined in one dimension, not in {dim}.")

    def is_regular(self) -> bool:
        """Say whether ``f`` has no jump at an end of its support, as an optimal score needs."""
        return True


class SphericalDensity(Density):
    """A family of densities proportional to ``f(|x|)``, one in each dimension.

    A subclass defines the two radial functions, from which the density on the line follows.

    References
    ----------
    Hallin, M. and Paindaveine, D. (2002). Annals of Statistics 30, 1103-1133, Section 1.
    """

    __slots__ = ()

    @abc.abstractmethod
    def radial_quantile(self, u: Floats, dim: int) -> Floats:
        """Return the quantiles of ``|X|``, with density proportional to ``r^(dim-1) f(r)``."""

    @abc.abstractmethod
    def radial_score(self, r: Floats, dim: int) -> Floats:
        """Return ``-f'(r) / f(r)``, for ``r > 0``."""

    def quantile(self, u: Floats) -> Floats:
        """Return the quantiles on the line, from those of ``|X|``."""
        centred = 2 * np.asarray(u) - 1
        radius = self.radial_quantile(np.where(centred == 0, 0.5, np.abs(centred)), 1)
        return np.asarray(np.sign(centred) * radius)

    def location_score(self, x: Floats) -> Floats:
        """Return the radial score at ``|x|`` with the sign of ``x``, and 0 at 0."""
        return np.asarray(np.sign(x) * self.radial_score(np.where(x == 0, 1.0, np.abs(x)), 1))

    def variance(self, dim: int = 1) -> float:
        """Return the mean square of ``|X|``, over the dimension."""
        return self._mean_square(lambda u: self.radial_quantile(u, dim)) / dim

    def sample(self, rng: np.random.Generator, n: int, dim: int = 1) -> Floats:
        """Draw a radius from its quantiles, and a uniform direction."""
        z = rng.standard_normal((n, dim))
        radii = self.radial_quantile(_uniform(rng, n), dim)
        return np.asarray(z * (radii / np.linalg.norm(z, axis=1))[:, None])


def _uniform(rng: np.random.Generator, n: int) -> Floats:
    """Draw from the open interval (0, 1)."""
    return (rng.integers(2**52, size=n) + 0.5) / 2**52
