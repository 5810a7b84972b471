"""The rearrangements of data that a null hypothesis makes equally likely."""

import abc
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from rankcore._arrays import Integers
from rankcore._errors import PluginError

_MOST_LISTED = 2e7  # Entries of all the rearrangements.


class Rearrangements(abc.ABC):
    """A finite set of equally likely rearrangements, each a row of n entries.

    Attributes
    ----------
    batch_entries : int
        About how many entries the core asks for at a time.
    """

    batch_entries = 2**18

    @property
    @abc.abstractmethod
    def observed(self) -> NDArray[Any]:
        """The row that stands for the data as observed."""

    @property
    @abc.abstractmethod
    def log_count(self) -> float:
        """The natural logarithm of the number of rearrangements."""

    @abc.abstractmethod
    def sample(self, rng: np.random.Generator, size: int) -> NDArray[Any]:
        """Draw ``size`` rearrangements, uniformly and independently, as rows."""

    @abc.abstractmethod
    def batches(self, size: int) -> Iterator[NDArray[Any]]:
        """Yield every rearrangement once, in batches of at most ``size`` rows."""

    def take(self, order: Integers) -> "Rearrangements":
        """Return the same rearrangements for the rows in another order, such as that of their ranks."""
        return _Reordered(self, order)

    def in_clusters(self, clusters: Integers) -> "Rearrangements":
        """Take each entry for a cluster, and return the scheme in which its rows move as one.

        Parameters
        ----------
        clusters : ndarray of int
            For each row, the place of its cluster among the entries, from 0.

        Raises
        ------
        PluginError
            If the clusters are not numbered so.
        """
        clusters, count = np.asarray(clusters), self.observed.size
        if clusters.dtype.kind not in "iu" or not np.array_equal(np.unique(clusters), range(count)):
            raise PluginError(
                f"The scheme has {count} entries, so in_clusters needs each row's cluster as a whole "
                f"number from 0 to {count - 1}, with none unused."
            )
        return _Reordered(self, clusters)

    def within(self, rows: Integers) -> "Rearrangements | None":
        """Return, for some rows, the rearrangements that leave all other rows as observed.

        A comparison of some of the groups needs them. The default finds them by listing, and returns
        None if there are too many for that.
        """
        observed = self.observed
        if self.log_count > math.log(_MOST_LISTED / observed.size):
            return None
        is_fixed = np.ones(observed.size, dtype=bool)
        is_fixed[rows] = False
        batches = self.batches(max(1, self.batch_entries // observed.size))
        kept = [b[(b[:, is_fixed] == observed[is_fixed]).all(axis=1)][:, rows] for b in batches]
        return _Listed(observed[rows], np.concatenate(kept))

    def plain_strata(self) -> Integers | None:
        """Return each row's stratum, if the scheme is known to permute labels freely within strata."""
        return None

    def permutes_freely(self) -> bool:
        """Say whether the scheme gives every ordering of its labels; by default, from their number."""
        if self.observed.dtype.kind not in "iub":
            return False
        tally = np.unique(self.observed, return_counts=True)[1]
        orderings = math.lgamma(tally.sum() + 1) - scipy.special.gammaln(tally + 1).sum()
        return math.isclose(self.log_count, orderings, rel_tol=1e-9)

    def flips_freely(self) -> bool:
        """Say whether the scheme gives each row either sign; by default, from their number."""
        are_signs = self.observed.dtype.kind == "f" and (np.abs(self.observed) == 1).all()
        return bool(are_signs and math.isclose(self.log_count, self.observed.size * math.log(2)))


class _Listed(Rearrangements):
    def __init__(self, observed: NDArray[Any], every: NDArray[Any]) -> None:
        self._observed, self._every = observed, every

    @property
    def observed(self) -> NDArray[Any]:
        return self._observed

    @property
    def log_count(self) -> float:
        return math.log(len(self._every))

    def sample(self, rng: np.random.Generator, size: int) -> NDArray[Any]:
        return self._every[rng.integers(len(self._every), size=size)]

    def batches(self, size: int) -> Iterator[NDArray[Any]]:
        return (self._every[start : start + size] for start in range(0, len(self._every), size))


class _Reordered(Rearrangements):
    """Row i has the entry ``order[i]`` of another scheme. Several rows may share one."""

    def __init__(self, scheme: Rearrangements, order: Integers) -> None:
        self._scheme, self._order = scheme, order

    @property
    def observed(self) -> NDArray[Any]:
        return self._scheme.observed[self._order]

    @property
    def log_count(self) -> float:
        return self._scheme.log_count

    def sample(self, rng: np.random.Generator, size: int) -> NDArray[Any]:
        return self._scheme.sample(rng, size)[:, self._order]

    def batches(self, size: int) -> Iterator[NDArray[Any]]:
        return (batch[:, self._order] for batch in self._scheme.batches(size))

    def permutes_freely(self) -> bool:
        return self._is_one_to_one() and self._scheme.permutes_freely()

    def flips_freely(self) -> bool:
        return self._is_one_to_one() and self._scheme.flips_freely()

    def _is_one_to_one(self) -> bool:
        return len(self._order) == self._scheme.observed.size == len(np.unique(self._order))

    def within(self, rows: Integers) -> Rearrangements | None:
        entries, places = np.unique(self._order[rows], return_inverse=True)
        if np.count_nonzero(np.isin(self._order, entries)) > len(rows):  # They split a cluster.
            return super().within(rows)
        inner = self._scheme.within(entries)
        return None if inner is None else _Reordered(inner, places)
