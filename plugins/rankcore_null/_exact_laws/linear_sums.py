"""Exact laws of linear rank statistics, by meeting in the middle.

The scores are split in two halves. Each half's sums are tabulated, and a tail of their total is
summed over the pairs, so the work is that of two problems of half the size.
"""

import abc
import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rankcore import Floats, Integers
from rankcore.null import ExactLaw, LinearForm, Permutations, SignFlips
from rankcore_null._exact_laws import half_sums as half
from rankcore_null._exact_laws.counting import log_multinomial
from rankcore_null._exact_laws.reach import require_reach
from rankcore_null._lattice import find_lattice

_Pairs = list[tuple[half.Atoms, half.Atoms]]
_Way = tuple[float, Callable[[], _Pairs]]

_MOST_DISTINCT = 10_000
_MOST_TABULATED, _EVEN = 3e6, 1e-7
_LARGEST_LOG_COUNT = 700  # Larger counts overflow a float.


class TwoHalves(ExactLaw):
    """The law of ``offset + A + B``, with A and B independent within each of several pairs."""

    @property
    @abc.abstractmethod
    def _offset(self) -> float:
        """The statistic when both halves sum to zero."""

    @abc.abstractmethod
    def _ways(self) -> list[_Way]:
        """Return each way to tabulate the halves, with its work."""

    @functools.cached_property
    def _best(self) -> _Way:
        return min(self._ways(), key=lambda way: way[0], default=(math.inf, list))

    @property
    def work(self) -> float:
        """The cost of the cheaper of convolution and listing."""
        return self._best[0]

    @functools.cached_property
    def _pairs(self) -> _Pairs:
        require_reach(self.work)
        return self._best[1]()

    @functools.cached_property
    def _total(self) -> float:
        return math.fsum(a.weights.sum() * b.weights.sum() for a, b in self._pairs)

    def upper(self, t: float) -> float:
        """Return ``P(T >= t)``."""
        terms = []
        for a, b in self._pairs:
            at_least = np.append(np.cumsum(b.weights[::-1])[::-1], 0.0)
            terms.append(a.weights @ at_least[np.searchsorted(b.sums, t - self._offset - a.sums)])
        return math.fsum(terms) / self._total

    def lower(self, t: float) -> float:
        """Return ``P(T <= t)``."""
        terms = []
        for a, b in self._pairs:
            at_most = np.append(0.0, np.cumsum(b.weights))
            places = np.searchsorted(b.sums, t - self._offset - a.sums, side="right")
            terms.append(a.weights @ at_most[places])
        return math.fsum(terms) / self._total

    def tabulated(self) -> tuple[Floats, Floats] | None:
        pairs = [(a, b) for a, b in self._pairs if len(a.sums) and len(b.sums)]
        if sum(len(a.sums) * len(b.sums) for a, b in pairs) <= _MOST_TABULATED:
            sums = np.concatenate([np.add.outer(a.sums, b.sums).ravel() for a, b in pairs])
            weights = np.concatenate([np.outer(a.weights, b.weights).ravel() for a, b in pairs])
            return self._offset + sums, weights
        gaps = np.concatenate([np.diff(atoms.sums) for pair in pairs for atoms in pair])
        if gaps.max() > gaps.min() * (1 + _EVEN):
            return None
        step, lows = gaps.mean(), np.array([a.sums[0] + b.sums[0] for a, b in pairs])
        places = np.rint((lows - lows.min()) / step).astype(np.intp)
        if np.abs(lows - lows.min() - places * step).max() > _EVEN * step:
            return None
        weights = np.zeros(places.max() + max(len(a.sums) + len(b.sums) for a, b in pairs))
        for place, (a, b) in zip(places.tolist(), pairs, strict=True):
            added = np.convolve(a.weights, b.weights)
            weights[place : place + len(added)] += added
        return self._offset + lows.min() + step * np.arange(len(weights)), weights


class SignedSum(TwoHalves):
    """The exact law of ``±w_1 ± ... ± w_n``, each sign by a fair coin.

    Parameters
    ----------
    weights : array_like, shape (n,)

    Examples
    --------
    >>> SignedSum([1, 2, 3]).upper(3.5)
    0.25
    """

    def __init__(self, weights: ArrayLike) -> None:
        self._weights = np.asarray(weights, dtype=float)

    @functools.cached_property
    def _offset(self) -> float:
        return -float(np.abs(self._weights).sum())

    def linear_form(self) -> LinearForm:
        """Describe the sum."""
        return LinearForm(self._weights, SignFlips(len(self._weights)))

    def _ways(self) -> list[_Way]:
        if _has_too_many_values(np.abs(self._weights)):
            return []
        values, ties = np.unique(2 * np.abs(self._weights[self._weights != 0]), return_counts=True)
        sides = _balance(ties)
        countable = ties.sum() * math.log(2) < _LARGEST_LOG_COUNT
        weigh = half.counted_ways if countable else half.binomial_ways(0.5)

        def listed() -> _Pairs:
            a, b = (half.list_sums(values[side], ties[side], weigh) for side in sides)
            return [(a, b)]

        ways: list[_Way] = [(sum(half.list_sums_work(ties[side]) for side in sides), listed)]
        if lattice := find_lattice(values):
            step, parts = lattice[1], np.array_split(np.repeat(lattice[0], ties), 2)

            def convolved() -> _Pairs:
                return [(half.convolve(parts[0], step), half.convolve(parts[1], step))]

            ways.append((sum(map(half.convolve_work, parts)), convolved))
        return ways


class SubsetSum(TwoHalves):
    """The exact law of the sum of some values drawn without replacement.

    Parameters
    ----------
    values : array_like, shape (n,)
    size : int
        How many are drawn.

    Examples
    --------
    >>> SubsetSum([1, 2, 3, 4, 5], 2).lower(4.5)
    0.2
    """

    def __init__(self, values: ArrayLike, size: int) -> None:
        self._values, self._size, self._start = np.asarray(values, dtype=float), int(size), 0.0
        if 2 * size > len(self._values):  # Draw the ones that are left out instead.
            self._start = float(self._values.sum())
            self._values, self._size = -self._values, len(self._values) - self._size

    @functools.cached_property
    def _offset(self) -> float:
        return self._start + self._size * float(self._values.min())

    def linear_form(self) -> LinearForm | None:
        """Describe the sum, if its mean is 0."""
        mean = self._start + self._size * self._values.mean()
        is_centred = abs(mean) <= _EVEN * math.sqrt(self._size) * self._values.std()
        is_left_out = np.arange(len(self._values)) >= self._size
        form = LinearForm(self._values, Permutations(is_left_out), np.array([1.0, 0.0]))
        return form if is_centred else None

    def _ways(self) -> list[_Way]:
        size, n = self._size, len(self._values)
        if _has_too_many_values(self._values):
            return []
        values, ties = np.unique(self._values - self._values.min(), return_counts=True)
        sides = _balance(ties)
        countable = log_multinomial(np.array([size, n - size])) < _LARGEST_LOG_COUNT
        weigh = half.counted_ways if countable else half.binomial_ways(size / n)

        def pair(a: list[half.Atoms], b: list[half.Atoms]) -> _Pairs:
            return [(a[c], b[size - c]) for c in range(len(a)) if size - c < len(b)]

        def listed() -> _Pairs:
            return pair(*(half.list_sums_by_size(values[s], ties[s], size, weigh) for s in sides))

        ways: list[_Way] = [
            (sum(half.list_sums_by_size_work(ties[s], size) for s in sides), listed)
        ]
        if countable and (lattice := find_lattice(values)):
            step, parts = lattice[1], np.array_split(np.repeat(lattice[0], ties), 2)

            def convolved() -> _Pairs:
                return pair(*(half.convolve_by_size(part, step, size) for part in parts))

            ways.append((sum(half.convolve_by_size_work(part, size) for part in parts), convolved))
        return ways


def _has_too_many_values(values: Floats) -> bool:
    """Count the distinct values, among a few first, which spares the sorting of large data."""
    few = values[:: 1 + len(values) // (4 * _MOST_DISTINCT)]
    return any(len(np.unique(part)) > _MOST_DISTINCT for part in (few, values))


def _balance(ties: Integers) -> tuple[list[int], list[int]]:
    """Deal the distinct values to two halves that have about as many subsets each."""
    sides: tuple[list[int], list[int]] = ([], [])
    loads: Floats = np.zeros(2)
    for index in np.argsort(-ties, kind="stable").tolist():
        lighter = int(loads[1] < loads[0])
        sides[lighter].append(index)
        loads[lighter] += math.log(ties[index] + 1)
    return sides
