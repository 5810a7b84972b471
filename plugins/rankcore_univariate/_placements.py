"""The relative effect of two samples and its standard error, for batches of rearrangements.

An observation's placement is the share of the other sample below it, with half of those equal to it.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy

import rankcore as rc

_WORK_PER_ROW = 60.0


class Effect(NamedTuple):
    """``P(first > second) + P(equal) / 2``, its variance, and that variance's degrees of freedom."""

    estimate: rc.Floats
    variance: rc.Floats
    df: rc.Floats


class Placements:
    """Two independent groups, or pairs.

    Attributes
    ----------
    rearrangements : Rearrangements
    least_variance : float
        No variance lies between 0 and this.
    size : int
        Of the smaller sample.
    """

    def __init__(self, design: rc.Groups | rc.Paired, name: str) -> None:
        self.rearrangements: rc.null.Rearrangements
        if isinstance(design, rc.Paired):
            if design.dim > 1:
                raise rc.OptionError(f"{name!r} takes one column, but the data have {design.dim}.")
            design.nonzero()
            x, y = design.pairs
            shifted = np.where(design.centered == 0, y, x - design.mu)
            round_off = np.tile(design.round_off, 2) if design.mu else None  # That of subtracting.
            ranking = rc.Ranking(np.concatenate((shifted, y)), round_off)
            self._sizes = (design.n, design.n)
            self.rearrangements, self._is_paired = (
                rc.null.SignFlips(design.n, np.ones(design.n)),
                True,
            )
            self.least_variance = 1 / (2 * design.n**2) ** 2
        else:
            if len(design.sizes) > 2:
                raise rc.OptionError(
                    f"{name!r} takes two groups, but {design.names[1]!r} has {len(design.sizes)}. "
                    f"Use 'pairwise' with test={name!r}."
                )
            ranking, self._sizes = rc.Ranking(design.values), tuple(design.sizes.tolist())
            self.rearrangements, self._is_paired = (
                design.rearrangements().take(ranking.order),
                False,
            )
            self.least_variance = 1 / (2 * math.prod(self._sizes) ** 2)
        self.size, self.work = min(self._sizes), _WORK_PER_ROW * sum(self._sizes)
        if self.size < 2:
            raise rc.DataError(f"{name!r} needs at least two observations in each sample.")
        self._order, self._ties = ranking.order, ranking.tie_sizes

    def observed(self) -> Effect:
        """Return the effect of the data, in arrays of one entry."""
        return self(self.rearrangements.observed[None])

    def __call__(self, batch: rc.Floats | rc.Integers) -> Effect:
        """Return the effect under each rearrangement."""
        (m, n), ties = self._sizes, self._ties
        is_first = (
            np.hstack((batch > 0, batch < 0))[:, self._order] if self._is_paired else batch == 0
        )
        first = np.add.reduceat(is_first.astype(float), ties.cumsum() - ties, axis=1)
        second = ties - first
        among_second = (second.cumsum(axis=1) - second / 2) / n
        among_first = (first.cumsum(axis=1) - first / 2) / m
        estimate = (first * among_second).sum(axis=1) / m
        if self._is_paired:
            signed = np.empty(is_first.shape)
            signed[:, self._order] = np.where(
                is_first, among_second.repeat(ties, axis=1), -among_first.repeat(ties, axis=1)
            )
            variance = (signed[:, :n] + signed[:, n:]).var(axis=1, ddof=1) / n
            return Effect(estimate, variance, np.full(len(batch), n - 1.0))
        a = (first * (among_second - estimate[:, None]) ** 2).sum(axis=1) / (m * (m - 1))
        b = (second * (among_first - (1 - estimate[:, None])) ** 2).sum(axis=1) / (n * (n - 1))
        shares = np.divide(
            a, a + b, out=np.full(len(a), 0.5), where=a + b > self.least_variance / 2
        )
        return Effect(estimate, a + b, 1 / (shares**2 / (m - 1) + (1 - shares) ** 2 / (n - 1)))


def t_quantile(df: float, level: float) -> float:
    """Return the half-width of a two-sided t interval, in standard errors."""
    return -float(scipy.special.stdtrit(df, (1 - level) / 2))
