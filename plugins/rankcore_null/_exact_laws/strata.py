"""Exact laws of the groups' sums under permutations within strata, by convolving the strata's laws."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rankcore import Floats, Integers
from rankcore.null import ExactLaw
from rankcore_null._exact_laws import half_sums as half
from rankcore_null._exact_laws.counting import log_multinomial
from rankcore_null._exact_laws.group_sums import GroupSums
from rankcore_null._exact_laws.linear_sums import TwoHalves
from rankcore_null._exact_laws.reach import require_reach
from rankcore_null._lattice import find_lattice

MOST_ROWS = 1000  # The chance of one rearrangement must also fit a float.
_MOST_CELLS, _MOST_AXES = 2e7, 20
_LARGEST_LOG_COUNT = 700
_WORK_PER_CALL, _WORK_PER_MERGED = 3e3, 60.0
_SAME = 1e-12  # Sums closer than this share of the largest are merged.


class Stratum(NamedTuple):
    """Its sorted scores, and how many go to each group. Equal strata share their work."""

    scores: tuple[float, ...]
    sizes: tuple[int, ...]

    @property
    def log_count(self) -> float:
        """That of its rearrangements."""
        return log_multinomial(np.array(self.sizes))

    @property
    def spans(self) -> Floats:
        """The range of each group's sum."""
        totals, sizes = np.append(0, np.cumsum(self.scores)), np.array(self.sizes)
        return np.asarray(totals[-1] - totals[len(self.scores) - sizes] - totals[sizes])


def strata_from(scores: Floats, labels: Integers, strata: Integers, k: int) -> list[Stratum]:
    """Split the rows."""
    order, stops = np.lexsort((scores, strata)), np.bincount(strata).cumsum()[:-1]
    return [
        Stratum(
            tuple(scores[rows].tolist()), tuple(np.bincount(labels[rows], minlength=k).tolist())
        )
        for rows in np.split(order, stops)
    ]


_Deals = Callable[[], tuple[Floats, Floats]]


@functools.lru_cache(maxsize=64)
def _deals(stratum: Stratum) -> tuple[float, _Deals]:
    """Return the work of listing a stratum's sums with their chances, and the way to do it."""
    scores, sizes = np.array(stratum.scores), np.array(stratum.sizes)
    lattice = find_lattice(scores - scores[0]) if len(sizes) == 2 else None
    if lattice is None:
        general = GroupSums(scores, sizes, lambda sums: sums)
        return general.work, general.outcomes

    def of_two_groups() -> tuple[Floats, Floats]:
        atoms = half.convolve_by_size(*lattice, sizes[0])[sizes[0]]
        first = atoms.sums + sizes[0] * scores[0]
        return np.column_stack((first, scores.sum() - first)), atoms.weights

    return half.convolve_by_size_work(lattice[0], sizes[0]), functools.cache(of_two_groups)


def _listing_work(strata: list[Stratum]) -> float:
    if sum(s.log_count for s in strata) > _LARGEST_LOG_COUNT:
        return math.inf
    return sum(_deals(s)[0] for s in set(strata))


def _step(strata: list[Stratum]) -> float | None:
    """Return the step of a lattice that holds the differences of scores within each stratum."""
    lattice = find_lattice(
        np.concatenate([np.subtract(s.scores, s.scores[0]) for s in set(strata)])
    )
    return lattice[1] if lattice else None


class StratifiedSum(TwoHalves):
    """The exact law of a weighted sum of the groups' sums.

    Strata of one size share a lattice, so they are added up first; and the two halves are never merged.
    """

    def __init__(self, strata: Callable[[], list[Stratum]], weights: Floats) -> None:
        self._strata, self._weights = strata, weights

    @property
    def _offset(self) -> float:
        return 0.0

    def _count(self, strata: list[Stratum]) -> float:
        """Bound the number of distinct sums of some strata."""
        count = math.exp(min(sum(s.log_count for s in strata), _LARGEST_LOG_COUNT))
        above = self._weights - self._weights.min()
        step, of_weights = _step(strata), find_lattice(above)
        if step is None or of_weights is None:
            return count
        return min(count, float(sum(s.spans @ above for s in strata)) / step / of_weights[1] + 1)

    def _ways(self) -> list[tuple[float, Callable[[], list[tuple[half.Atoms, half.Atoms]]]]]:
        strata = self._strata()
        work = _listing_work(strata)
        if work == math.inf:
            return []
        by_size: dict[int, list[Stratum]] = {}
        for stratum in strata:
            by_size.setdefault(len(stratum.scores), []).append(stratum)
        sides: tuple[list[list[Stratum]], list[list[Stratum]]] = [], []
        counts = [1.0, 1.0]
        for alike in sorted(by_size.values(), key=self._count, reverse=True):
            side, count = int(counts[1] < counts[0]), self._count(alike)
            merged = (len(alike) - 1) * count / 2 * self._count(alike[:1]) + counts[side] * count
            if count * max(counts[side], self._count(alike[:1]) * (len(alike) > 1)) > _MOST_CELLS:
                return []
            work += _WORK_PER_MERGED * merged + 20 * _WORK_PER_CALL * len(alike)
            sides[side].append(alike)
            counts[side] = min(
                counts[side] * count, self._count([s for part in sides[side] for s in part])
            )
        return [(work, lambda: [(self._atoms(sides[0]), self._atoms(sides[1]))])]

    def _atoms(self, side: list[list[Stratum]]) -> half.Atoms:
        nothing = half.Atoms(np.zeros(1), np.ones(1))

        def of_stratum(stratum: Stratum) -> half.Atoms:
            sums, chances = _deals(stratum)[1]()
            return _added(nothing, half.Atoms(sums @ self._weights, chances))

        parts = (functools.reduce(_added, map(of_stratum, alike)) for alike in side)
        return functools.reduce(_added, parts, nothing)


def _added(a: half.Atoms, b: half.Atoms) -> half.Atoms:
    """Return the law of the sum of two independent variables."""
    sums, weights = np.add.outer(b.sums, a.sums).ravel(), np.outer(b.weights, a.weights).ravel()
    order = np.argsort(sums, kind="stable")
    sums = sums[order]
    starts = np.flatnonzero(np.append(True, np.diff(sums) > _SAME * np.abs(sums).max()))
    weights = np.add.reduceat(weights[order], starts)
    return half.Atoms(sums[starts], weights / weights.sum())


class StratifiedSums(ExactLaw):
    """The exact law of any function of the groups' sums, for scores on a lattice.

    The chances fill an array with an axis for each group but the last.
    """

    def __init__(
        self,
        strata: Callable[[], list[Stratum]],
        statistic: Callable[[Floats], Floats],
        cost: float,
    ) -> None:
        self._strata, self._statistic, self._cost = functools.cache(strata), statistic, cost

    @functools.cached_property
    def work(self) -> float:
        """Each deal of each stratum shifts the array, which grows as it goes."""
        strata = self._strata()
        step = _step(strata)
        if step is None:
            return math.inf
        spans = np.array([s.spans[:-1] for s in strata]) / step
        log_cells = np.log(spans.cumsum(axis=0) + 1).sum(axis=1)
        if log_cells[-1] > math.log(_MOST_CELLS) or spans.shape[1] > _MOST_AXES:
            return math.inf
        deals = np.exp(np.minimum([s.log_count for s in strata], np.log(spans + 1).sum(axis=1)))
        cells = np.exp(log_cells)
        shifting = deals @ (2 * np.append(1, cells[:-1]) + _WORK_PER_CALL)
        return float(
            _listing_work(strata) + shifting + cells[-1] * spans.shape[1] * (20 + self._cost)
        )

    @functools.cached_property
    def _law(self) -> tuple[Floats, Floats]:
        require_reach(self.work)
        strata = self._strata()
        step, k = _step(strata) or 1.0, len(strata[0].sizes)
        chances, least, total = np.ones((1,) * (k - 1)), np.zeros(k - 1), 0.0
        for stratum in strata:
            sums, weights = _deals(stratum)[1]()
            lowest = sums[:, :-1].min(axis=0)
            shifts = np.rint((sums[:, :-1] - lowest) / step).astype(int)
            grown = np.zeros(chances.shape + shifts.max(axis=0))
            for shift, weight in zip(shifts, weights / weights.sum(), strict=True):
                grown[tuple(map(slice, shift, shift + chances.shape))] += weight * chances
            chances, least, total = grown, least + lowest, total + sum(stratum.scores)
        places = np.nonzero(chances)
        sums = least + step * np.column_stack(places)
        values = self._statistic(np.column_stack((sums, total - sums.sum(axis=1))))
        return np.asarray(values, dtype=float), chances[places]

    def tabulated(self) -> tuple[Floats, Floats]:
        return self._law

    def upper(self, t: float) -> float:
        """Return ``P(T >= t)``."""
        values, chances = self._law
        return float(chances[values >= t].sum() / chances.sum())

    def lower(self, t: float) -> float:
        """Return ``P(T <= t)``."""
        values, chances = self._law
        return float(chances[values <= t].sum() / chances.sum())
