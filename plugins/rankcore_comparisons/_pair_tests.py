"""The z of every pair of groups, each ranked on its own, under rearrangements of all the groups."""

import abc
import functools
import math

import numpy as np

import rankcore as rc

NO_VARIANCE = 1e-20
_DIGITS = 12  # Differences that agree to so many digits of a typical value are tied.
_WORK_PER_BLOCK = 150.0


class PairTests(abc.ABC):
    """The rank test of any two groups.

    Attributes
    ----------
    rearrangements : Rearrangements
    work : float
        Of one pair under one rearrangement.
    """

    rearrangements: rc.null.Rearrangements
    work: float

    @abc.abstractmethod
    def sums(self, batch: rc.Integers, pair: tuple[int, int]) -> tuple[rc.Floats, rc.Floats]:
        """Return the centred sum, and its variance given the ties, for each rearrangement."""

    @abc.abstractmethod
    def untied(self, pair: tuple[int, int]) -> tuple[float, float]:
        """Return that variance if nothing were tied, and the largest sum."""

    def z(self, batch: rc.Integers, pair: tuple[int, int]) -> rc.Floats:
        """Standardise; where all values are equal, z is 0."""
        return standardised(*self.sums(batch, pair))

    def narrowing(self, pair: tuple[int, int], variance: float) -> float:
        """Return the root of an observed variance over the untied one."""
        return math.sqrt(variance / self.untied(pair)[0])


def standardised(sums: rc.Floats, variances: rc.Floats) -> rc.Floats:
    """Divide by the standard deviations, if there are any."""
    return np.asarray(np.where(variances > NO_VARIANCE, sums, 0) / np.sqrt(variances + NO_VARIANCE))


class RankSums(PairTests):
    """The rank-sum tests, within any blocks."""

    def __init__(self, design: rc.Groups, score: rc.Score) -> None:
        self._ranks = design.pair_ranks(score.rank_scores)
        self.rearrangements, self.work = self._ranks.rearrangements, self._ranks.work

    def sums(self, batch: rc.Integers, pair: tuple[int, int]) -> tuple[rc.Floats, rc.Floats]:
        sums, variances = self._ranks(batch, *pair)
        return sums.sum(axis=1), variances.sum(axis=1)

    def untied(self, pair: tuple[int, int]) -> tuple[float, float]:
        return self._ranks.untied(*pair)


class SignedRanks(PairTests):
    """The signed-rank tests in complete blocks, with zero differences left out."""

    def __init__(self, table: rc.Floats, score: rc.Score) -> None:
        b, k = table.shape
        ordered = np.sort(table, axis=1)
        rows = np.lexsort(ordered.T)  # A seeded p-value then ignores the blocks' order and labels.
        self._values, labels = ordered[rows], np.argsort(table, axis=1)[rows]
        self.rearrangements = rc.null.Permutations(labels.ravel(), np.arange(b).repeat(k)).take(
            np.arange(b * k)
        )
        self._unit = 10 ** np.ceil(np.log10(np.median(np.abs(table[table != 0]))) - _DIGITS)
        self._running = functools.cache(
            lambda m: np.append(0, score.signed_rank_scores(m).cumsum())
        )
        self.work = _WORK_PER_BLOCK * b

    def sums(self, batch: rc.Integers, pair: tuple[int, int]) -> tuple[rc.Floats, rc.Floats]:
        labels, b = batch.reshape(len(batch), *self._values.shape), len(self._values)
        first, second = (self._values[np.arange(b), (labels == g).argmax(axis=2)] for g in pair)
        differences = np.rint((first - second) / self._unit)
        differences = np.take_along_axis(differences, np.abs(differences).argsort(axis=1), axis=1)
        is_new, places = np.diff(np.abs(differences), prepend=-1, append=np.inf) != 0, np.arange(b)
        starts = np.maximum.accumulate(np.where(is_new[:, :-1], places, 0), axis=1)
        stops = np.minimum.accumulate(np.where(is_new[:, 1:], places + 1, b)[:, ::-1], axis=1)[
            :, ::-1
        ]
        zeros, scores = (differences == 0).sum(axis=1), np.zeros(differences.shape)
        for count in np.unique(zeros[zeros < b]).tolist():
            running, rows = self._running(b - count), zeros == count
            low, high = (np.maximum(ends[rows] - count, 0) for ends in (starts, stops))
            scores[rows] = (running[high] - running[low]) / np.maximum(high - low, 1)
        return (np.sign(differences) * scores).sum(axis=1), np.square(scores).sum(axis=1)

    def untied(self, pair: tuple[int, int]) -> tuple[float, float]:
        scores = np.diff(self._running(len(self._values)))
        return float(scores @ scores), float(np.abs(scores).sum())

    def narrowing(self, pair: tuple[int, int], variance: float) -> float:
        """Keep the untied scale for intervals: zeros leave the test at no shift, but at no other."""
        return 1.0
