"""A sum with random signs."""

import math

import numpy as np
import scipy

from rankcore import Floats
from rankcore_null._lattice import lattice_step, with_ties_restored
from rankcore_null._saddlepoint.counts import FEWEST_DRAWS, draw_counts, work_of_counts
from rankcore_null._saddlepoint.random_sum import RandomSum, Tilt, has_no_lumps

_PINNED = 1e12  # As the variance of a value at 0, it holds that cluster's mean there.


class Signs(RandomSum):
    """``±w_1 ± ... ± w_n``, for which ``K(s) = sum log cosh(s w)``."""

    def __init__(self, weights: Floats) -> None:
        sizes = with_ties_restored(np.sort(np.abs(np.append(weights, 0))))
        self._sizes, self._ties = np.unique(sizes[sizes > 0], return_counts=True)
        self.largest = float(self._ties @ self._sizes)
        self.smallest, self.step = -self.largest, lattice_step(2 * self._sizes)
        self.log_chance_of_largest = -math.log(2) * int(self._ties.sum())

    def negated(self) -> RandomSum:
        """The law is symmetric."""
        return self

    def tilted(self, s: float) -> Tilt:
        """Each sign is positive with the chance ``1 / (1 + exp(-2 s w))``."""
        x = s * self._sizes
        odds = np.expm1(-2 * x)
        means = -odds / (2 + odds)
        return Tilt(
            float(self._ties @ (x + np.log1p(odds / 2))),
            float(self._ties @ (self._sizes * means)),
            float(self._ties @ (self._sizes**2 * 4 * np.exp(-2 * x) / (2 + odds) ** 2)),
        )

    def is_smooth(self, s: float) -> bool:
        """A sign moves the sum by twice its weight, so the gap up from 0 counts too."""
        chances = scipy.special.expit(-2 * s * self._sizes)
        variances = self._ties * chances * (1 - chances)
        part = np.append(0, 2 * self._sizes), np.append(_PINNED, variances)
        return variances.sum() > 1 and has_no_lumps([part], s, self.step)

    def sample(
        self, s: float, rng: np.random.Generator, draws: int, budget: float
    ) -> tuple[Floats, Floats] | None:
        """Draw how many of each weight are negative."""
        chances = scipy.special.expit(-2 * s * self._sizes)
        draws = min(draws, int(budget / work_of_counts(self._ties, chances)))
        if draws < FEWEST_DRAWS:
            return None
        negative = draw_counts(self._sizes, self._ties, chances, rng, draws)[1]
        sums = self.largest - 2 * negative
        return sums, self.tilted(s).cumulant - s * sums
