"""Terms under a scheme that the core does not know, whose mean must be found by trying it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore import Floats
from rankcore_null._linear.terms import Terms

_MOST_TRIED, _FEWEST_TRIED = 200_000, 1000
_ENTRIES, _BATCH_ENTRIES = 2e7, 2**18  # Of all the rearrangements tried, and of a batch.


class Recentred(Terms):
    """Other terms, less their mean over all rearrangements, or over a seeded sample of them."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self.has_moments = terms, False
        self.rearrangements, self.work = terms.rearrangements, terms.work
        scheme, width = terms.rearrangements, terms.rearrangements.observed.size
        count = int(np.clip(_ENTRIES / width, _FEWEST_TRIED, _MOST_TRIED))
        size = int(np.clip(_BATCH_ENTRIES // width, 1, count))
        if scheme.log_count <= math.log(count):
            batches = scheme.batches(size)
        else:
            rng = np.random.default_rng(0)
            batches = (scheme.sample(rng, size) for _ in range(math.ceil(count / size)))
        sums, sizes = zip(*((terms.of(b).sum(axis=0), len(b)) for b in batches), strict=True)
        self._mean = np.sum(sums, axis=0) / sum(sizes)

    def of(self, batch: NDArray[Any]) -> Floats:
        """Subtract the mean."""
        return np.asarray(self._terms.of(batch) - self._mean)

    def variances(self, weights: Floats) -> Floats:
        """Return those under free rearrangements, which serve as a scale."""
        return self._terms.variances(weights)

    def covariance(self) -> Floats:
        """Return that under free rearrangements."""
        return self._terms.covariance()

    def effective_n(self, weights: Floats | None) -> float:
        """Return that under free rearrangements."""
        return self._terms.effective_n(weights)

    def quadratic_form(self) -> Any:
        """Return that under free rearrangements."""
        return self._terms.quadratic_form()
