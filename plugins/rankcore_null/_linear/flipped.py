"""A linear statistic under sign flips: ``T = sum s_i c_i a_i'``, with the covariance of its terms."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore import Floats
from rankcore.null import ExactLaw, Rearrangements
from rankcore_null._exact_laws.linear_sums import SignedSum
from rankcore_null._linear.terms import Terms


class Flipped(Terms):
    """Scores of shape (n, q), and a row of regressors for each observation, or none."""

    def __init__(self, scores: Floats, scheme: Rearrangements, regressors: Floats | None) -> None:
        self.rearrangements, self.has_moments = scheme, scheme.flips_freely()
        terms = scores[:, None, :]
        self._terms = terms if regressors is None else regressors[:, :, None] * terms
        self._flat = self._terms.reshape(len(scores), -1)
        self.work = len(scores) * (3.75 + self._flat.shape[1] / 4)

    def of(self, batch: NDArray[Any]) -> Floats:
        """Put the signs on the terms."""
        return np.asarray(batch @ self._flat).reshape(len(batch), *self._terms.shape[1:])

    def variances(self, weights: Floats) -> Floats:
        """Sum the squares of the terms."""
        return np.asarray(np.square(weights @ self._terms).sum(axis=0))

    def covariance(self) -> Floats:
        """Sum the terms' outer products."""
        return self._flat.T @ self._flat

    def effective_n(self, weights: Floats | None) -> float:
        """Return the least ``sum(t²)² / sum(t⁴)`` of any sum of terms."""
        squares = np.square(self._terms if weights is None else weights @ self._terms)
        totals, fourth = squares.sum(axis=0), np.square(squares).sum(axis=0)
        return float(np.min(totals[fourth > 0] ** 2 / fourth[fourth > 0], initial=len(squares)))

    def law_of_sum(self, weights: Floats) -> ExactLaw | None:
        """Return that of a sum with random signs."""
        return SignedSum(self._terms[:, :, 0] @ weights) if self.has_moments else None
