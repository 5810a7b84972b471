"""What the saddlepoint needs to know of a sum with random signs or labels."""

import abc
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rankcore import Floats

_WIDE_GAP = 0.15  # A gap times the tilt: over a narrower one, the tail falls by under 15%.
_BLURRED = 0.25  # Noise with this share of a gap's square as its variance leaves 1% of the lumps.


class Tilt(NamedTuple):
    """The law of the sum when each outcome is weighted by ``exp(s T)``.

    Attributes
    ----------
    cumulant : float
        ``K(s) = log E exp(s T)``; where counts are held fixed, its least value over their multipliers.
    mean, variance : float
    log_adjustment : float
        Half the logarithm of the determinant of those counts' covariance, less that with no tilt.
    """

    cumulant: float
    mean: float
    variance: float
    log_adjustment: float = 0.0


class RandomSum(abc.ABC):
    """A sum ``T`` with null mean 0.

    Attributes
    ----------
    smallest, largest : float
        The ends of its support.
    log_chance_of_largest : float
    step : float
        Of a lattice that holds it; 0 if there is none.
    """

    smallest: float
    largest: float
    log_chance_of_largest: float
    step: float

    @abc.abstractmethod
    def negated(self) -> "RandomSum":
        """Return ``-T``."""

    @abc.abstractmethod
    def tilted(self, s: float) -> Tilt:
        """Return the tilt by s."""

    @abc.abstractmethod
    def is_smooth(self, s: float) -> bool:
        """Say whether the tilted law has no lumps that a normal density would miss."""

    def sample(
        self, s: float, rng: np.random.Generator, draws: int, budget: float
    ) -> tuple[Floats, Floats] | None:
        """Return draws near the tilted law, and the logarithm of each one's null chance over its own.

        It is None if too few can be afforded.
        """
        return None


def has_no_lumps(parts: Iterable[tuple[Floats, Floats]], s: float, step: float) -> bool:
    """Judge sorted values, each with the variance of its count, in some independent parts.

    Wide gaps split the values into clusters. The sum is lumpy unless the spread within the clusters
    blurs the widest gap, or that gap is the lattice's step, for which the formula allows.
    """
    widest = blur = 0.0
    for values, variances in parts:
        gaps = np.diff(values)
        clusters = np.append(0, np.cumsum(s * gaps > _WIDE_GAP))
        totals = np.maximum(np.bincount(clusters, variances), np.finfo(float).tiny)
        means = np.bincount(clusters, variances * values) / totals
        blur += float(variances @ (values - means[clusters]) ** 2)
        widest = max(widest, float(gaps.max(initial=0.0)))
    return s * widest <= _WIDE_GAP or widest < 1.5 * step or blur >= _BLURRED * widest**2
