"""The exact law of the number of pairs that two orders agree on, where one order has no ties."""

import functools
import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from rankcore import Floats
from rankcore.null import ExactLaw

_MOST_CELLS, _MOST_GROUPS = 3e7, 5000


class Concordance(ExactLaw):
    """The law of ``(J - E J) / spread``, for Jonckheere's count ``J``; twice that count is Kendall's.

    ``J`` is the sum of independent Mann-Whitney counts, of each group against all before it. Only
    positive numbers are added, so both tails keep their digits.

    Parameters
    ----------
    sizes : array_like of int
        Of the groups, to which untied values are dealt at random.
    spread : float
    """

    def __init__(self, sizes: ArrayLike, spread: float) -> None:
        self._sizes, self._spread = np.asarray(sizes), spread

    @functools.cached_property
    def _falling(self) -> tuple[int, ...]:
        return tuple(sorted(self._sizes.tolist(), reverse=True))

    @property
    def work(self) -> float:
        """The cost of each count's law, and of their convolution."""
        if len(self._sizes) > _MOST_GROUPS:
            return math.inf
        n = np.array(self._falling[1:], dtype=float)
        pairs = n * np.cumsum(self._falling[:-1])
        log_counts = -scipy.special.betaln(n + 1, pairs / n + 1)
        if (n * pairs).max() > _MOST_CELLS or log_counts.max() > 700:  # A count must fit a float.
            return math.inf
        return float(pairs @ (0.4 * pairs + 3e3 + 0.3 * (np.cumsum(pairs) - pairs)))

    def upper(self, t: float) -> float:
        """Return ``P(T >= t)``."""
        return self.lower(-t)

    def lower(self, t: float) -> float:
        """Return ``P(T <= t)``."""
        masses = _masses(self._falling)
        largest = math.floor((len(masses) - 1) / 2 + t * self._spread)
        return float(masses[: max(0, largest + 1)].sum() / masses.sum())


@functools.lru_cache(maxsize=16)
def _masses(sizes: tuple[int, ...]) -> Floats:
    before = np.cumsum(sizes[:-1]).tolist()
    return functools.reduce(
        lambda a, b: _near_one(np.convolve(a, b)), map(_mann_whitney, before, sizes[1:])
    )


def _mann_whitney(m: int, n: int) -> Floats:
    """Count the orderings by U, from ``f(i, j) = f(i - 1, j) + q^i f(i, j - 1)``, up to a factor."""
    if n == 1:
        return np.ones(m + 1)
    rows = [np.zeros(m * j + 1) for j in range(n + 1)]
    for row in rows:
        row[0] = 1
    for i in range(1, m + 1):
        for j in range(1, n + 1):
            target = rows[j][i : i * j + 1]
            target += rows[j - 1][: i * (j - 1) + 1]
    return _near_one(rows[n])


def _near_one(counts: Floats) -> Floats:
    """Scale by a power of two, which changes no digit."""
    return np.ldexp(counts, -math.frexp(counts.sum())[1])
