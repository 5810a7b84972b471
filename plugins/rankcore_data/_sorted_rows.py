"""Ranking many sets of values at once. For one set, see `rankcore.Ranking`."""

from typing import Any

import numpy as np

import rankcore as rc

_FARTHEST = np.finfo(float).max / 2  # Stands for infinity, whose low bits cannot be set.


class SortedRows:
    """The order and the ties within each row of a matrix.

    Parameters
    ----------
    values : ndarray, shape (m, n)
        With no NaN.
    round_off : ndarray of shape (m, n), optional
        As for `rankcore.Ranking`. The values must then be sizes; a 0 ties with no other.

    Attributes
    ----------
    order : ndarray of int, shape (m, n)
    begins : ndarray of bool, shape (m, n)
        Where, in that order, a new value begins.
    """

    def __init__(self, values: rc.Floats, round_off: rc.Floats | None = None) -> None:
        self.order, self.begins = _sort_rows(values)
        if round_off is not None and round_off.any():
            ordered = (np.take_along_axis(a, self.order, axis=1) for a in (values, round_off))
            self.begins = _ties_within_round_off(*ordered)

    @staticmethod
    def average(table: rc.Floats, begins: Any) -> rc.Floats:
        """Average scores over each run of ties: one table for all the rows, or a row for each."""
        starts = np.flatnonzero(begins)
        lengths = np.diff(starts, append=begins.size)
        sums = np.add.reduceat(np.broadcast_to(table, begins.shape).ravel(), starts)
        return np.asarray((sums / lengths).repeat(lengths).reshape(begins.shape))


def _sort_rows(values: rc.Floats) -> tuple[rc.Integers, Any]:
    """Return each row's order, and where in that order a new value begins. NaN must be absent.

    A sort of values is several times quicker than a search for their order, so each value's place
    goes into its lowest bits. Where that makes unequal values alike, the row is sorted again.
    """
    n = values.shape[1]
    mask = 2 ** (n - 1).bit_length() - 1
    packed = np.clip(values, -_FARTHEST, _FARTHEST)
    packed += 0.0  # The two zeros become one.
    keys = packed.view(np.int64)
    are_exact = not np.bitwise_or.reduce(keys, axis=None) & mask
    keys &= ~mask
    keys |= np.arange(n)
    packed.sort(axis=1)
    order = keys & mask
    keys -= order
    begins = np.ones(values.shape, dtype=bool)
    np.not_equal(keys[:, 1:], keys[:, :-1], out=begins[:, 1:])
    if not are_exact and len(tied := np.flatnonzero(~begins.all(axis=1))):
        ordered = np.sort(values[tied], axis=1)
        is_new = ordered[:, 1:] != ordered[:, :-1]
        blurred = tied[(is_new != begins[tied, 1:]).any(axis=1)]
        begins[tied, 1:], order[blurred] = is_new, values[blurred].argsort(axis=1)
    return order, begins


def _ties_within_round_off(sizes: rc.Floats, bounds: rc.Floats) -> Any:
    """Mark where ties begin among sorted values with errors, as `rankcore.Ranking` would."""
    begins = np.ones(sizes.shape, dtype=bool)
    begins[:, 1:] = sizes[:, 1:] > sizes[:, :-1] + 2 * bounds.max(axis=1, keepdims=True)
    starts = np.flatnonzero(begins)
    lows, highs = (sizes - bounds).ravel(), (sizes + bounds).ravel()
    is_loose = np.maximum.reduceat(lows, starts) > np.minimum.reduceat(highs, starts)
    is_loose |= (sizes.ravel()[starts] == 0) & (np.maximum.reduceat(sizes.ravel(), starts) > 0)
    for row in np.unique(starts[is_loose] // sizes.shape[1]).tolist():
        zeros = np.count_nonzero(sizes[row] == 0)
        ties = rc.Ranking(sizes[row, zeros:], bounds[row, zeros:]).tie_sizes
        begins[row, 1:] = False
        begins[row, zeros + ties.cumsum() - ties] = True
    return begins
