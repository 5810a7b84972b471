"""The two usual schemes of rearrangement: flips of signs, and permutations of labels."""

import functools
import math
from collections.abc import Iterator

import numpy as np
import scipy
from numpy.typing import ArrayLike

from rankcore._arrays import Floats, Integers
from rankcore.null._rearrangements import Rearrangements

_FITS_THE_CACHE = 2**16


def _redefines(scheme: Rearrangements, base: type, *names: str) -> bool:
    """Say whether a subclass has changed what the scheme is, so that nothing known of its base holds."""
    return type(scheme) is not base and any(
        getattr(type(scheme), n) is not getattr(base, n) for n in names
    )


class SignFlips(Rearrangements):
    """The 2ⁿ ways to keep (+1.0) or reflect (-1.0) each of n observations.

    Parameters
    ----------
    n : int
    observed : ndarray of shape (n,), optional
        The row that gives the data as observed, for a statistic that puts signs on absolute
        values. By default all +1.
    """

    def __init__(self, n: int, observed: Floats | None = None) -> None:
        self._n, self._observed = n, observed

    @property
    def observed(self) -> Floats:
        """The signs of the data as observed."""
        return np.ones(self._n) if self._observed is None else self._observed

    @property
    def log_count(self) -> float:
        """``n log 2``."""
        return self._n * math.log(2)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw each sign by a fair coin."""
        octets = rng.integers(256, size=(size, -(-self._n // 8)), dtype=np.uint8)
        return 1.0 - 2.0 * np.unpackbits(octets, axis=1, count=self._n)

    def batches(self, size: int) -> Iterator[Floats]:
        """Run through the signs of the first columns within a batch, and the rest between."""
        inner = min(self._n, size.bit_length() - 1)
        block = np.empty((2**inner, self._n))
        block[:, :inner] = _binary_signs(np.arange(2**inner)[:, None], inner)
        for outer in range(2 ** (self._n - inner)):
            block[:, inner:] = _binary_signs(outer, self._n - inner)
            yield block.copy()

    def flips_freely(self) -> bool:
        """Say so, unless a subclass draws or lists other flips."""
        return not _redefines(self, SignFlips, "log_count", "sample", "batches")

    def take(self, order: Integers) -> Rearrangements:
        """Return the flips of the rows in another order."""
        return (
            SignFlips(self._n, self.observed[order])
            if type(self) is SignFlips
            else super().take(order)
        )


def _binary_signs(numbers: Integers | int, digits: int) -> Floats:
    return np.asarray(1.0 - 2.0 * (numbers >> np.arange(digits) & 1))


class Permutations(Rearrangements):
    """The distinct orderings of some integer labels, perhaps only within strata.

    Parameters
    ----------
    labels : array_like of int, shape (n,)
        The label of each observation: its group, or ``arange(n)`` to permute the rows.
    strata : array_like, shape (n,), optional
        Labels move only among observations of one stratum, such as a block.
    """

    def __init__(self, labels: ArrayLike, strata: ArrayLike | None = None) -> None:
        self._labels = np.asarray(labels, dtype=np.intp)
        self._strata = None if strata is None else np.asarray(strata)
        self._is_sorted_first = strata is None

    @property
    def observed(self) -> Integers:
        """The labels as given."""
        return self._labels

    @functools.cached_property
    def _stratum_codes(self) -> Integers:
        """Each row's stratum, from 0 and with no gaps."""
        strata = (
            np.zeros(len(self._labels), dtype=np.intp) if self._strata is None else self._strata
        )
        are_small = strata.dtype == np.intp and 0 <= strata.min() <= strata.max() < len(strata)
        if are_small and np.bincount(strata).all():
            return strata
        return np.asarray(np.unique(strata, return_inverse=True)[1])

    @functools.cached_property
    def _start(self) -> Integers:
        """The labels to shuffle. If they are sorted, the draws depend on their numbers alone."""
        if self._strata is None:
            return np.sort(self._labels)
        start = self._labels.copy()
        for rows in self._members_by_size if self._is_sorted_first else ():
            start[rows] = np.sort(start[rows], axis=1)
        return start

    @functools.cached_property
    def _layout(self) -> tuple[Integers, Integers]:
        """The rows a stratum at a time, and the size of each stratum."""
        return np.argsort(self._stratum_codes, kind="stable"), np.bincount(self._stratum_codes)

    @functools.cached_property
    def _members(self) -> list[Integers]:
        rows, sizes = self._layout
        return np.split(rows, np.cumsum(sizes)[:-1])

    @functools.cached_property
    def _members_by_size(self) -> list[Integers]:
        rows, sizes = self._layout
        size_of_row = np.repeat(sizes, sizes)
        return [rows[size_of_row == size].reshape(-1, size) for size in np.unique(sizes)]

    @functools.cached_property
    def _tallies(self) -> list[tuple[Integers, Integers]]:
        return [np.unique(self._labels[rows], return_counts=True) for rows in self._members]

    @functools.cached_property
    def _log_count(self) -> float:
        keys, sizes = self._labels - self._labels.min(), np.array([len(self._labels)])
        if self._strata is not None:
            keys += self._stratum_codes * (keys.max() + 1)
            sizes = np.bincount(self._stratum_codes)
        is_dense = keys.max() < 4 * len(keys)
        cells = np.bincount(keys) if is_dense else np.unique(keys, return_counts=True)[1]
        return _log_factorials(sizes) - _log_factorials(cells)

    @property
    def log_count(self) -> float:
        """The logarithm of the product of the strata's multinomial coefficients."""
        return self._log_count

    def sample(self, rng: np.random.Generator, size: int) -> Integers:
        """Shuffle the labels of each stratum."""
        batch = np.tile(self._start, (size, 1))
        if self._strata is None:
            return rng.permuted(batch, axis=1, out=batch)
        for rows in self._members_by_size:
            batch[:, rows] = rng.permuted(batch[:, rows], axis=2)
        return batch

    def plain_strata(self) -> Integers | None:
        """Number the strata from 0, unless a subclass draws or lists other permutations."""
        is_redefined = _redefines(self, Permutations, "observed", "log_count", "sample", "batches")
        return None if is_redefined else self._stratum_codes

    def permutes_freely(self) -> bool:
        """Say whether there is just one stratum."""
        if type(self) is Permutations and self._strata is None:
            return True
        strata = self.plain_strata()
        return super().permutes_freely() if strata is None else not strata.any()

    def within(self, rows: Integers) -> Rearrangements | None:
        """Return the permutations of those rows' labels, within their strata."""
        if (strata := self.plain_strata()) is None:
            return super().within(rows)
        return Permutations(self._labels[rows], None if self._strata is None else strata[rows])

    def take(self, order: Integers) -> Rearrangements:
        """Return the permutations of the rows in another order."""
        if type(self) is not Permutations:
            return super().take(order)
        labels = self._labels
        if len(labels) > _FITS_THE_CACHE and 0 <= labels.min() <= labels.max() < 2**8:
            labels = labels.astype(np.uint8)  # Bytes are gathered several times faster.
        taken = Permutations(labels[order], None if self._strata is None else self._strata[order])
        taken._is_sorted_first = True
        return taken

    def batches(self, size: int) -> Iterator[Integers]:
        """Give the orderings numbers, and decode each batch from its numbers."""
        counts = [_multinomial(tally) for _, tally in self._tallies]
        total = math.prod(counts)
        for start in range(0, total, size):
            numbers = np.arange(start, min(start + size, total))
            batch = np.empty((len(numbers), len(self._labels)), dtype=np.intp)
            for rows, (labels, tally), count in zip(
                self._members, self._tallies, counts, strict=True
            ):
                numbers, within = np.divmod(numbers, count)
                batch[:, rows] = labels[_decode(within, tally, count)]
            yield batch


def _log_factorials(counts: Integers) -> float:
    repeats = np.bincount(counts)
    distinct = np.flatnonzero(repeats)
    return float(repeats[distinct] @ scipy.special.gammaln(distinct + 1))


def _multinomial(sizes: Integers) -> int:
    return math.prod(map(math.comb, np.cumsum(sizes).tolist(), sizes.tolist()))


def _decode(numbers: Integers, tally: Integers, count: int) -> Integers:
    """Find the orderings of a multiset that have these places in its lexicographic list."""
    n, columns = int(tally.sum()), np.arange(len(numbers))
    left = np.repeat(tally[:, None], len(numbers), axis=1)
    completions = np.full(len(numbers), count)
    orderings = np.empty((n, len(numbers)), dtype=np.intp)
    for place in range(n):
        starting_with = completions * left // (n - place)
        up_to = np.cumsum(starting_with, axis=0)
        chosen = orderings[place] = (up_to <= numbers).sum(axis=0)
        completions = starting_with[chosen, columns]
        numbers = numbers - up_to[chosen, columns] + completions
        left[chosen, columns] -= 1
    return orderings.T
