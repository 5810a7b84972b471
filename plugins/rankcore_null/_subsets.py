"""Permutations of two labels, drawn faster than by shuffling."""

import numpy as np
from numpy.typing import NDArray

from rankcore import Integers
from rankcore.null import Permutations

_FEWEST_ROWS = 100


class Subsets(Permutations):
    """The orderings of the labels 0 and 1. Its samples are in bytes."""

    @property
    def batch_entries(self) -> int:  # type: ignore[override]
        """As many bytes as other batches have."""
        return Permutations.batch_entries * (1 if len(self.observed) < _FEWEST_ROWS else 8)

    def sample(self, rng: np.random.Generator, size: int) -> NDArray[np.uint8] | Integers:  # type: ignore[override]
        """Toss a coin for each row, then change random rows until the group has its size.

        No step favours any row, so every subset of that size is equally likely.
        """
        n, wanted = len(self.observed), int(self.observed.sum())
        if n < _FEWEST_ROWS:
            return super().sample(rng, size)
        words = rng.integers(2**64, size=(size, -(-n // 8)), dtype=np.uint64)
        tosses = words.view(np.uint8) < min(round(256 * wanted / n), 255)
        tosses[:, n:] = False
        excess = np.bitwise_count(tosses.view(np.uint64)).sum(axis=1, dtype=np.intp) - wanted
        flat, width = tosses.reshape(-1), tosses.shape[1]
        while (rows := np.repeat(np.arange(size), np.abs(excess))).size:
            places = rows * width + rng.integers(n, size=rows.size)
            places = np.sort(places[flat[places] == (excess[rows] > 0)])
            places = places[np.diff(places, prepend=-1) > 0]
            flat[places] ^= True
            excess -= np.sign(excess) * np.bincount(places // width, minlength=size)
        return tosses.view(np.uint8)[:, :n]
