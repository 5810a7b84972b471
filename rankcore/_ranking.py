"""Ranks, with ties."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rankcore._arrays import Floats, Integers
from rankcore._errors import DataError
from rankcore._numerics.sorting import sort_with_order


class Ranking:
    """The order of some values, and which of them are tied.

    Parameters
    ----------
    values : array_like, shape (n,)
        Numbers, none of them NaN.
    round_off : array_like, optional
        A bound on the error of each value. Values are then tied when one number lies within
        the bounds of them all, so a long run of close neighbours does not become one tie.

    Attributes
    ----------
    order : ndarray, shape (n,)
        The indices that sort the values.
    tie_sizes : ndarray
        How many observations share each distinct value, from the lowest value up.

    Examples
    --------
    >>> Ranking([7.0, 1.0, 7.0]).ranks()
    array([2.5, 1. , 2.5])
    """

    def __init__(self, values: ArrayLike, round_off: ArrayLike | None = None) -> None:
        values = np.asarray(values, dtype=float)
        if values.ndim != 1 or not values.size:
            raise DataError(f"Ranking needs one column of values; found shape {values.shape}.")
        self.order, ordered = sort_with_order(values)
        if np.isnan(ordered[-1]):
            raise DataError("NaN has no rank.")
        begins = np.empty(len(values) + 1, dtype=bool)
        begins[0] = begins[-1] = True
        np.not_equal(ordered[1:], ordered[:-1], out=begins[1:-1])
        edges = begins.nonzero()[0]
        if round_off is not None and np.count_nonzero(round_off):
            bounds = np.broadcast_to(round_off, values.shape)[self.order]
            bounds = np.maximum.reduceat(bounds, edges[:-1])
            edges = edges[np.append(_begins_tie(ordered[edges[:-1]], bounds), True)]
        self._starts = edges[:-1]
        self.tie_sizes: Integers = edges[1:] - self._starts

    def average(self, scores: Floats) -> Floats:
        """Replace the scores of tied ranks by their average.

        Parameters
        ----------
        scores : ndarray, shape (n,)
            The scores of the ranks 1 to n.

        Returns
        -------
        ndarray, shape (n,)
            In the order of the ranks.
        """
        if len(self._starts) == len(scores):
            return scores
        # Averaging the excess over the first score leaves equal scores exactly as they are.
        first = scores[self._starts]
        excess = np.add.reduceat(scores - np.repeat(first, self.tie_sizes), self._starts)
        return np.repeat(first + excess / self.tie_sizes, self.tie_sizes)

    def assign(self, scores: Floats) -> Floats:
        """Return `average` in the order of the observations."""
        assigned = np.empty(len(self.order))
        assigned[self.order] = self.average(scores)
        return assigned

    def ranks(self) -> Floats:
        """Return the mid-rank of each observation, from 1 to n."""
        return self.assign(np.arange(1.0, len(self.order) + 1))


def _begins_tie(distinct: Floats, bounds: Floats) -> NDArray[np.bool_]:
    """Mark the sorted values that are not tied with the one below."""
    low, high = distinct - bounds, distinct + bounds
    begins = np.concatenate(([True], low[1:] > high[:-1]))
    starts = np.flatnonzero(begins)
    stops = np.append(starts[1:], len(distinct))
    chained = np.maximum.reduceat(low, starts) > np.minimum.reduceat(high, starts)
    for start, stop in zip(starts[chained], stops[chained], strict=True):
        ceiling = high[start]
        for i in range(start + 1, stop):
            begins[i] = low[i] > ceiling
            ceiling = high[i] if begins[i] else min(ceiling, high[i])
    return begins
