"""The exact law of any function of the score sums of several groups."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from rankcore import Floats, Integers
from rankcore.null import ExactLaw, Rearrangements
from rankcore_null._draws import Draws
from rankcore_null._exact_laws.counting import expand_ranges, log_multinomial
from rankcore_null._exact_laws.reach import require_reach
from rankcore_null._label_sums import sum_by_group
from rankcore_null._lattice import find_lattice

_MOST_CELLS = 2e7
_MOST_DEALT = 2000
_MOST_GROUPS = 100
_SPARSE = 4  # All but a quarter of the values are equal.
_WORK_PER_CELL = 60.0


class _States(NamedTuple):
    """Partial deals: the places still free and the sum so far in each group, and their chances."""

    free: Integers
    sums: Floats
    chances: Floats


class GroupSums(ExactLaw):
    """The exact law of a function of the groups' sums, when values are dealt to them at random.

    Equal values are dealt together, and on a lattice, deals with equal sums are merged.

    Parameters
    ----------
    values : array_like, shape (n,)
    sizes : array_like of int, shape (k,)
        The sizes of the groups, which sum to n.
    statistic : callable
        Takes sums of shape (B, k), and returns the B values of the statistic.
    cost : float
        The work of the statistic for each of those B times k sums.
    """

    def __init__(
        self,
        values: ArrayLike,
        sizes: ArrayLike,
        statistic: Callable[[Floats], Floats],
        cost: float = 0.0,
    ) -> None:
        self._values, self._sizes = (
            np.asarray(values, dtype=float),
            np.asarray(sizes, dtype=np.intp),
        )
        self._statistic, self._cost = statistic, cost

    @functools.cached_property
    def _classes(self) -> tuple[Floats, Integers, float, bool]:
        """The distinct values in steps above the least, their ties, the step, whether to merge."""
        values, ties = np.unique(self._values - self._values.min(), return_counts=True)
        # The last class has one way to go: into the places left. So it should be the largest.
        order = np.roll(np.arange(len(ties)), -1 - np.flatnonzero(ties == ties.max())[-1])
        if len(values) <= _MOST_DEALT and (lattice := find_lattice(values)):
            keys = (self._sizes + 1.0) * (self._sizes * lattice[0].max() + 1.0)
            if np.log2(keys[:-1]).sum() < 62:
                return lattice[0][order].astype(float), ties[order], lattice[1], True
        return values[order], ties[order], 1.0, False

    @functools.cached_property
    def work(self) -> float:
        """The cost, from a bound on the number of partial deals after each distinct value."""
        sizes, k = np.sort(self._sizes), len(self._sizes)
        values, ties, _, merge = self._classes
        if ties[:-1].sum() > _MOST_DEALT or k > _MOST_GROUPS:
            return math.inf
        sizes = np.minimum(sizes, ties[:-1].sum())
        c = np.arange(sizes[-1] + 1)
        splits = _convolve_all([np.ones(size + 1) for size in sizes])
        with np.errstate(over="ignore", invalid="ignore"):
            inverse_factorials = 1 / scipy.special.factorial(c)
            deals = _convolve_all([inverse_factorials[: size + 1] for size in sizes])
            deals = np.nan_to_num(
                deals * scipy.special.factorial(np.arange(len(deals))), nan=np.inf
            )
        states, work = 1.0, 0.0
        for j, dealt in enumerate(np.cumsum(ties[:-1]).tolist()):
            states = min(states * splits[ties[j]], deals[dealt])
            if states * k > _MOST_CELLS:
                return math.inf
            work += k * (_WORK_PER_CELL * states + 5e4)
            if merge:
                totals = np.append(0, np.cumsum(np.sort(np.repeat(values[: j + 1], ties[: j + 1]))))
                taken = np.minimum(c, dealt)
                spans = totals[dealt] - totals[dealt - taken] - totals[taken] + 1
                factors = [spans[: size + 1] for size in sizes[:-1]] + [np.ones(sizes[-1] + 1)]
                states = min(states, _convolve_all(factors)[dealt])
        return float(work + states * k * self._cost)

    @functools.cached_property
    def _law(self) -> tuple[Floats, Floats]:
        require_reach(self.work)
        values, ties, step, merge = self._classes
        states = _States(self._sizes[None], np.zeros((1, len(self._sizes))), np.ones(1))
        for value, tied in zip(values[:-1].tolist(), ties[:-1].tolist(), strict=True):
            states = _deal(states, value, tied)
            states = _merge(states) if merge else states
        sums = step * (states.sums + values[-1] * states.free) + self._sizes * self._values.min()
        counts = states.chances
        if (log_count := log_multinomial(self._sizes)) < 25:  # Small p-values are exact ratios.
            counts = np.rint(counts * math.exp(log_count))
        return np.asarray(self._statistic(sums), dtype=float), counts

    def outcomes(self) -> tuple[Floats, Floats]:
        """Return the statistic of each deal, and weights in proportion to their chances."""
        return self._law

    def tabulated(self) -> tuple[Floats, Floats]:
        return self._law

    def with_short_rows(self) -> tuple[Callable[[Integers], Floats], Rearrangements] | None:
        """Where most values are equal, draw only the places of the others."""
        values, n, k = np.sort(self._values), len(self._values), len(self._sizes)
        common = values[n // 2]
        excess, labels = values[values != common] - common, np.arange(k).repeat(self._sizes)
        if _SPARSE * len(excess) > n:
            return None

        def statistic(places: Integers) -> Floats:
            return self._statistic(sum_by_group(labels[places], excess, k) + common * self._sizes)

        return statistic, Draws(np.arange(len(excess)), n)

    def upper(self, t: float) -> float:
        """Return ``P(T >= t)``."""
        values, counts = self._law
        return float(counts[values >= t].sum() / counts.sum())

    def lower(self, t: float) -> float:
        """Return ``P(T <= t)``."""
        values, counts = self._law
        return float(counts[values <= t].sum() / counts.sum())


def _convolve_all(factors: list[Floats]) -> Floats:
    return functools.reduce(np.convolve, factors)


def _deal(states: _States, value: float, tied: int) -> _States:
    """Deal some equal values to the groups in every possible way."""
    free, sums, chances = states
    left, logs = np.full(len(chances), tied), np.log(chances) - _log_binomial(free[0].sum(), tied)
    for group in range(free.shape[1]):
        room_after = free[:, group + 1 :].sum(axis=1)
        owner, taken = expand_ranges(
            np.maximum(0, left - room_after), np.minimum(left, free[:, group])
        )
        free, sums, left = free[owner], sums[owner], left[owner]
        logs = logs[owner] + _log_binomial(free[:, group], taken)
        free[:, group] -= taken
        sums[:, group] += taken * value
        left -= taken
    return _States(free, sums, np.maximum(np.exp(logs), np.finfo(float).tiny))


def _log_binomial(n: Integers, k: Integers | int) -> Floats:
    return np.asarray(-np.log(n + 1) - scipy.special.betaln(k + 1, n - k + 1))


def _merge(states: _States) -> _States:
    """Pool the deals that agree in every group; the last group follows from the others."""
    digits = np.vstack((states.free.T[:-1], states.sums.T[:-1].astype(np.intp)))
    keys = np.ravel_multi_index(tuple(digits), digits.max(axis=1) + 1)
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    chances = np.asarray(np.bincount(inverse, states.chances), dtype=float)
    return _States(states.free[first], states.sums[first], chances)
