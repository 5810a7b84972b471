"""The commonest linear statistic: the groups' sums of one column, under free permutations.

It is `permuted.py` with one stratum and no regressors, in a fraction of the steps.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore import Floats, Integers
from rankcore.null import ExactLaw, LinearForm, Permutations
from rankcore_null._exact_laws.group_sums import GroupSums
from rankcore_null._exact_laws.linear_law import LinearLaw
from rankcore_null._exact_laws.linear_sums import SubsetSum
from rankcore_null._label_sums import free_sums
from rankcore_null._linear.terms import Terms

_CENTRED = 1e-14  # A mean this small, beside the scores' deviation, is round-off.


class Dealt(Terms):
    """Scores of shape (n,), dealt at random to groups of some sizes."""

    has_moments = True

    def __init__(self, scores: Floats, labels: Integers, sizes: Integers) -> None:
        n, squares = len(scores), float(scores @ scores)
        if abs(np.add.reduce(scores)) > _CENTRED * math.sqrt(n * squares):
            scores = scores - scores[0]
            scores -= scores.mean()
            squares = float(scores @ scores)
        self._scores, self._sizes, self._variance = scores, sizes, squares / max(n - 1, 1)
        self.rearrangements, self._sums = free_sums(scores, labels, sizes)
        self.work = 20.0 * self.rearrangements.observed.size

    def of(self, batch: NDArray[Any]) -> Floats:
        """Sum the scores under each label."""
        return self._sums(batch)[:, :, None]

    def _centred(self, weights: Floats) -> Floats:
        return np.asarray(weights - (weights @ self._sizes)[:, None] / len(self._scores))

    def variances(self, weights: Floats) -> Floats:
        """Return ``s² sum n_g (w_g - w)²``."""
        if weights.shape == (1, 2):
            (first, second), (m, n) = weights[0].tolist(), self._sizes.tolist()
            return np.array([[self._variance * (first - second) ** 2 * m * n / (m + n)]])
        return np.asarray(self._centred(weights) ** 2 @ (self._variance * self._sizes))[:, None]

    def covariance(self) -> Floats:
        """Return ``s² (diag(n_g) - n_g n_h / n)``."""
        sizes = self._sizes.astype(float)
        return np.asarray(
            self._variance * (np.diag(sizes) - np.outer(sizes, sizes) / len(self._scores))
        )

    def quadratic_form(self) -> tuple[Callable[[Floats], Floats], int]:
        """Return ``sum S_g² / (n_g s²)``."""
        shares = 1 / (self._sizes * (self._variance or math.inf))
        return lambda sums: sums[:, :, 0] ** 2 @ shares, (len(shares) - 1) * (self._variance > 0)

    def effective_n(self, weights: Floats | None) -> float:
        """Discount the smallest group, or the rows that carry a contrast, by the scores' kurtosis."""
        squares = self._scores * self._scores
        flatness = len(squares) * self._variance**2 / (float(squares @ squares) or math.inf)
        if weights is None or len(self._sizes) == 2:
            return min(self._sizes.tolist()) * flatness  # type: ignore[no-any-return]
        contrasts = self._centred(weights) ** 2
        fourth = np.maximum(contrasts**2 @ self._sizes, np.finfo(float).tiny)
        return float(np.min((contrasts @ self._sizes) ** 2 / fourth) * flatness / 2)

    def law_of(self, function: Callable[[Floats], Floats], cost: float) -> ExactLaw:
        """Deal the scores to the groups."""
        return GroupSums(self._scores, self._sizes, lambda sums: function(sums[:, :, None]), cost)

    def law_of_sum(self, weights: Floats) -> ExactLaw | None:
        """For two groups, it is the law of the sum of a random subset."""
        if len(self._sizes) > 2:
            labels = functools.partial(np.repeat, np.arange(len(weights)), self._sizes)
            return LinearLaw(
                super().law_of_sum(weights),
                lambda: LinearForm(self._scores, Permutations(labels()), weights),
            )
        first, second = weights.tolist()
        return SubsetSum((first - second) * self._scores, int(self._sizes[0]))
