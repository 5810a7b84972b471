"""The exact law of a whole-number statistic of a two-way table with fixed margins."""

import functools
import math
from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from rankcore import Floats, Integers
from rankcore.null import ExactLaw
from rankcore_null._exact_laws.reach import require_reach
from rankcore_null._lattice import find_lattice

_MOST_CELLS = 4e7
_MOST_ROWS = 150  # The number of orderings must fit a float.
_WORK_PER_CELL, _WORK_PER_CALL = 2.0, 1e5

Gain = Callable[[Integers, int, int], Integers | int]


class TableLaw(ExactLaw):
    """The law of ``offset + step * G``, where ``G`` is summed over the cells as the table is filled.

    The table is filled a row at a time, from left to right. All that is kept of the cells so far is
    how much of each column they have used, so the work is that of the columns' subsets.

    Parameters
    ----------
    rows, columns : array_like of int
        The margins.
    gain : callable
        Takes what is used of the columns, in the shape (states, columns), and a cell's row and column.
        It returns, for each state or for all, what each unit in that cell adds to ``G``: 0 or more.
    largest : int
        No ``G`` is larger.
    offset, step : float
        The step must be positive.
    """

    def __init__(
        self,
        rows: ArrayLike,
        columns: ArrayLike,
        gain: Gain,
        largest: int,
        offset: float,
        step: float,
    ) -> None:
        self._rows, self._columns = np.asarray(rows), np.asarray(columns)
        self._gain, self._width, self._offset, self._step = gain, largest + 1, offset, step

    @functools.cached_property
    def work(self) -> float:
        """Each cell moves the states that its row has begun to fill."""
        rows, columns = self._rows, self._columns
        if rows.sum() > _MOST_ROWS or np.prod(columns + 1.0) * self._width > _MOST_CELLS:
            return math.inf
        by_total = functools.reduce(np.convolve, [np.ones(size + 1) for size in columns])
        states = np.add.reduceat(by_total[:-1], rows.cumsum() - rows)
        choices = np.minimum.outer(rows, columns).sum(axis=1)
        return float(choices @ (states * self._width * _WORK_PER_CELL + _WORK_PER_CALL))

    @functools.cached_property
    def _counts(self) -> Floats:
        require_reach(self.work)
        sizes = self._columns
        strides = np.cumprod(np.append(1, sizes[:-1] + 1))
        used = np.arange(np.prod(sizes + 1))[:, None] // strides % (sizes + 1)
        totals, counts = used.sum(axis=1), np.zeros((len(used), self._width))
        counts[0, 0] = 1
        for row, stop in enumerate(self._rows.cumsum().tolist()):
            begun = np.flatnonzero((totals >= stop - self._rows[row]) & (totals < stop))
            for column, (size, stride) in enumerate(zip(sizes, strides, strict=True)):
                free = size - used[begun, column]
                room, before = np.minimum(free, stop - totals[begun]), counts[begun]
                gains = np.broadcast_to(self._gain(used[begun], row, column), len(begun))
                for taken in range(1, room.max() + 1):
                    for gain in np.unique(gains[room >= taken]).tolist():
                        moved, shift = (
                            np.flatnonzero((room >= taken) & (gains == gain)),
                            taken * gain,
                        )
                        if 0 <= shift < self._width:
                            ways = scipy.special.comb(free[moved, None], taken)
                            terms = ways * before[moved, : self._width - shift]
                            counts[begun[moved] + taken * stride, shift:] += terms
        return np.array(counts[-1])

    def tabulated(self) -> tuple[Floats, Floats]:
        return self._offset + self._step * np.arange(self._width, dtype=float), self._counts

    def upper(self, t: float) -> float:
        """Return ``P(T >= t)``."""
        values, counts = self.tabulated()
        return float(counts[values >= t].sum() / counts.sum())

    def lower(self, t: float) -> float:
        """Return ``P(T <= t)``."""
        values, counts = self.tabulated()
        return float(counts[values <= t].sum() / counts.sum())


def law_of_products(first: Floats, second: Floats) -> TableLaw | None:
    """Return that of ``sum first * second`` over all pairings, if both lie on lattices."""
    if len(first) > _MOST_ROWS:
        return None
    margins = [np.unique(side - side.min(), return_counts=True) for side in (first, second)]
    (a, rows), (c, columns) = sorted(margins, key=lambda margin: -np.log(margin[1] + 1).sum())
    of_rows, of_columns = find_lattice(a), find_lattice(c)
    if of_rows is None or of_columns is None:
        return None
    return TableLaw(
        rows,
        columns,
        lambda _, row, column: int(of_rows[0][row] * of_columns[0][column]),
        int(of_rows[0].repeat(rows) @ of_columns[0].repeat(columns)),
        float(first @ second - (first - first.min()) @ (second - second.min())),
        of_rows[1] * of_columns[1],
    )
