"""Subsets of small strata, whose cumulant function is worked out exactly.

The double saddlepoint errs a little in each stratum, which over many small ones would add up.
"""

import math

import numpy as np

from rankcore import Floats
from rankcore_null._saddlepoint.random_sum import Tilt


class SmallStrata:
    """Strata of one size, as rows of falling values with their repeats; and the number picked in each."""

    def __init__(self, values: Floats, repeats: Floats, picked: int) -> None:
        if (
            2 * picked > values.shape[1]
        ):  # The values sum to 0, so pick the others and turn the sign.
            values, picked = -values[:, ::-1], values.shape[1] - picked
        self._values, self._repeats, self._picked = np.ascontiguousarray(values.T), repeats, picked

    def tilted(self, s: float) -> Tilt:
        """Add the values one by one, to sums over the subsets of each size.

        The sums are of ``exp(-s d)`` times 1, d and d², where d is how far a subset falls short of the
        largest of its size. So nothing overflows.
        """
        values, m = self._values, self._picked
        weights, first, second = np.zeros((3, m + 1, values.shape[1]))
        weights[0] = 1
        for i, value in enumerate(values):
            old = slice(max(0, m - len(values) + i), min(i + 1, m))
            new, loss = slice(old.start + 1, old.stop + 1), values[old] - value
            factor, moved = np.exp(-s * loss), first[old] + loss * weights[old]
            second[new] += factor * (second[old] + loss * (first[old] + moved))
            first[new] += factor * moved
            weights[new] += factor * weights[old]
        largest, shortfall = values[:m].sum(axis=0), first[m] / weights[m]
        return Tilt(
            float(self._repeats @ (s * largest + np.log(weights[m] / math.comb(len(values), m)))),
            float(self._repeats @ (largest - shortfall)),
            float(self._repeats @ (second[m] / weights[m] - shortfall**2)),
        )
