"""Permutations that only need to say who is outside the largest group."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from rankcore import Integers
from rankcore.null import Rearrangements


class Draws(Rearrangements):
    """The ordered draws of m out of n rows, without replacement.

    Where one group holds nearly all the rows, drawing the members of the others costs far less
    than permuting every label.

    Parameters
    ----------
    observed : array_like of int, shape (m,)
        The rows that were drawn in the data as observed. Sampling is fast if m is well below n.
    n : int
    """

    def __init__(self, observed: ArrayLike, n: int) -> None:
        self._observed, self.population = np.asarray(observed, dtype=np.intp), n

    @property
    def observed(self) -> Integers:
        """The rows as given."""
        return self._observed

    @property
    def log_count(self) -> float:
        """The logarithm of ``n! / (n - m)!``."""
        return math.lgamma(self.population + 1) - math.lgamma(
            self.population - len(self._observed) + 1
        )

    def sample(self, rng: np.random.Generator, size: int) -> Integers:
        """Draw with replacement, draw again for each repeat, and shuffle."""
        rows = rng.integers(self.population, size=(size, len(self._observed)), dtype=np.intp)
        while True:
            rows.sort(axis=1)
            repeats = rows[:, 1:] == rows[:, :-1]
            if not repeats.any():
                return rng.permuted(rows, axis=1, out=rows)
            rows[:, 1:][repeats] = rng.integers(self.population, size=repeats.sum())

    def batches(self, size: int) -> Iterator[Integers]:
        """List the draws in lexicographic order."""
        draws = itertools.permutations(range(self.population), len(self._observed))
        while batch := list(itertools.islice(draws, size)):
            yield np.array(batch, dtype=np.intp)
