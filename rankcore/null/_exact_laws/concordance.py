"""The exact law of the Jonckheere-Terpstra statistic without ties."""

import functools
import math

import numpy as np
import scipy

import rankcore as rc

_MOST_CELLS = 3e7


class JonckheereLaw(rc.null.ExactLaw):
    """The law of ``(J - E J) / spread``.

    ``J`` is the sum of independent Mann-Whitney counts, of each group against all before it. Only
    positive numbers are added, so both tails keep their digits.
    """

    def __init__(self, sizes: rc.Integers, spread: float) -> None:
        self._sizes, self._spread = tuple(sorted(sizes.tolist(), reverse=True)), spread

    @property
    def work(self) -> float:
        n = np.array(self._sizes[1:], dtype=float)
        pairs = n * np.cumsum(self._sizes[:-1])
        log_counts = -scipy.special.betaln(n + 1, pairs / n + 1)
        if (n * pairs).max() > _MOST_CELLS or log_counts.max() > 700:  # A count must fit a float.
            return math.inf
        return float(pairs @ (0.4 * pairs + 3e3 + 0.3 * (np.cumsum(pairs) - pairs)))

    def upper(self, t: float) -> float:
        return self.lower(-t)

    def lower(self, t: float) -> float:
        masses = _masses(self._sizes)
        largest = math.floor((len(masses) - 1) / 2 + t * self._spread)
        return float(masses[: max(0, largest + 1)].sum() / masses.sum())


@functools.lru_cache(maxsize=16)
def _masses(sizes: tuple[int, ...]) -> rc.Floats:
    before = np.cumsum(sizes[:-1]).tolist()
    return functools.reduce(np.convolve, map(_mann_whitney, before, sizes[1:]))


def _mann_whitney(m: int, n: int) -> rc.Floats:
    """Count the orderings by U, from ``f(i, j) = f(i - 1, j) + q^i f(i, j - 1)``, up to a factor."""
    rows = [np.zeros(m * j + 1) for j in range(n + 1)]
    for row in rows:
        row[0] = 1
    for i in range(1, m + 1):
        for j in range(1, n + 1):
            target = rows[j][i : i * j + 1]
            target += rows[j - 1][: i * (j - 1) + 1]
    return np.ldexp(rows[n], -math.frexp(rows[n].sum())[1])
