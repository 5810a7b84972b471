"""Blocks: checking that they let the groups be compared, and ranking within each."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

import rankcore as rc
from rankcore.data import Labels, listing, read_only

_MOST_CELLS = 1e8


def block_codes(blocks: Labels, groups: Labels) -> rc.Integers:
    """Number the blocks that have rows. Refuse those that do not connect all the groups."""
    has_rows = blocks.sizes > 0
    codes = blocks.codes if has_rows.all() else (np.cumsum(has_rows) - 1)[blocks.codes]
    b, k = int(has_rows.sum()), len(groups.levels)
    if b * k > _MOST_CELLS:
        raise rc.DataError(
            f"{b} blocks of {k} groups make over {_MOST_CELLS:.0e} cells, which is the limit."
        )
    if np.count_nonzero(np.bincount(groups.codes[codes == 0])) == k:  # One block joins them all.
        return read_only(codes)
    is_filled = cell_counts(codes, groups.codes, k) > 0
    most = int((is_filled @ np.ones(k)).max())
    if most < 2:
        raise rc.DataError(
            f"No block of {blocks.name!r} has two groups of {groups.name!r}, so there is nothing to "
            "compare within blocks. If each subject is in one group, leave blocks out."
        )
    if most < k:
        cells = scipy.sparse.csr_array(is_filled, dtype=float)
        count, parts = scipy.sparse.csgraph.connected_components(cells.T @ cells)
        if count > 1:
            apart = listing(repr(groups.levels[g]) for g in np.flatnonzero(parts != parts[0]))
            raise rc.DataError(
                f"The blocks of {blocks.name!r} leave the groups unconnected: none of them joins "
                f"{groups.levels[0]!r}, even by way of other groups, to {apart}."
            )
    return read_only(codes)


def cell_counts(blocks: rc.Integers, groups: rc.Integers, k: int) -> rc.Integers:
    """Return the number of rows of each block in each group."""
    return np.bincount(blocks * k + groups, minlength=(blocks.max() + 1) * k).reshape(-1, k)


def numbered_by_content(values: rc.Floats, groups: rc.Integers, blocks: rc.Integers) -> rc.Integers:
    """Number the blocks anew: by their sizes, then their sorted values, then their sorted groups.

    Rearrangements that are drawn from a seed then do not depend on the blocks' labels.
    """
    sizes = np.bincount(blocks)
    size_of_row, in_order = sizes.repeat(sizes), []
    columns = [
        column[BlockRanking(column, blocks).order] for column in (groups.astype(float), values)
    ]
    for size in np.unique(sizes).tolist():
        keys = np.hstack([column[size_of_row == size].reshape(-1, size) for column in columns])
        in_order.append(np.flatnonzero(sizes == size)[np.lexsort(keys.T)])
    return np.asarray(np.argsort(np.concatenate(in_order))[blocks])


class BlockRanking:
    """The order of the rows by block and then by value, and their ties.

    Attributes
    ----------
    order : ndarray, shape (n,)
    sizes : ndarray
        Of the blocks.
    """

    def __init__(self, values: rc.Floats, blocks: rc.Integers | None) -> None:
        if blocks is None:
            whole = rc.Ranking(values)
            self.order, self.sizes = whole.order, np.array([len(values)])
            self._begins = np.zeros(len(values), dtype=bool)
            self._begins[whole.tie_sizes.cumsum() - whole.tie_sizes] = True
            return
        self.sizes = np.bincount(blocks)
        firsts = self.sizes.cumsum() - self.sizes
        if self.sizes.min() == self.sizes.max():  # Many short sorts are quicker than one long one.
            rows = None if (blocks[1:] >= blocks[:-1]).all() else np.argsort(blocks, kind="stable")
            table = (values if rows is None else values[rows]).reshape(len(self.sizes), -1)
            within = table.argsort(axis=1)
            within += firsts[:, None]
            self.order = within.ravel() if rows is None else rows[within.ravel()]
        else:
            self.order = np.lexsort((values, blocks))
        ordered = values[self.order]
        begins = np.append(True, ordered[1:] != ordered[:-1])
        begins[firsts] = True
        self._begins = begins

    @functools.cached_property
    def starts(self) -> rc.Integers:
        """Where each run of tied rows begins in `order`."""
        return np.flatnonzero(self._begins)

    @functools.cached_property
    def tie_sizes(self) -> rc.Integers:
        """The length of each run."""
        return np.diff(self.starts, append=len(self.order))

    def tie_numbers(self) -> rc.Integers:
        """Return each row's run of ties, numbered from 0 in `order`."""
        numbers = np.empty(len(self.order), dtype=np.intp)
        numbers[self.order] = self._begins.cumsum() - 1
        return numbers

    def average(self, table: Callable[[int], Any]) -> rc.Floats:
        """Give each block the scores for its size, averaged over ties, in the order of `order`."""
        if self.sizes.min() == self.sizes.max():
            scores = np.tile(table(int(self.sizes[0])), len(self.sizes))
        else:
            distinct, kinds = np.unique(self.sizes, return_inverse=True)
            tables = np.concatenate([table(size) for size in distinct.tolist()])
            shifts = (distinct.cumsum() - distinct)[kinds] - (self.sizes.cumsum() - self.sizes)
            scores = tables[np.arange(len(self.order)) + shifts.repeat(self.sizes)]
        if self._begins.all():
            return np.asarray(scores)
        first = scores[self.starts]  # Averaging the excess leaves equal scores exactly as they are.
        excess = np.add.reduceat(scores - first.repeat(self.tie_sizes), self.starts)
        return np.asarray((first + excess / self.tie_sizes).repeat(self.tie_sizes))
