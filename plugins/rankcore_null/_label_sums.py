"""The sums of some scores under each label, for a batch of rearrangements of the labels."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankcore import Floats, Integers
from rankcore.null import Permutations, Rearrangements
from rankcore_null._draws import Draws
from rankcore_null._subsets import Subsets

_FIRST_AND_SECOND = np.array([-1.0, 1.0])
_LOPSIDED = 10  # One label has all but a tenth of the rows.
_MOST_COLUMNS_COUNTED = 3  # For more, a product of matrices is quicker.


def sum_by_group(labels: Integers, values: Floats, groups: int) -> Floats:
    """Sum the values in each group, for each rearrangement of the labels.

    Parameters
    ----------
    labels : ndarray of int, shape (B, n)
        Group numbers from 0 to ``groups - 1``.
    values : ndarray, shape (n,) or (n, q)
    groups : int

    Returns
    -------
    ndarray, shape (B, groups) or (B, groups, q)
    """
    if values.ndim == 2 and values.shape[1] > _MOST_COLUMNS_COUNTED:
        return np.stack([(labels == group) @ values for group in range(groups)], axis=1)
    if values.ndim == 2:
        return np.stack([sum_by_group(labels, column, groups) for column in values.T], axis=2)
    rows = len(labels)
    cells = labels + groups * np.arange(rows)[:, None] if rows > 1 else labels
    tiled = np.tile(values, rows) if rows > 1 else values
    sums = np.bincount(cells.ravel(), tiled, minlength=rows * groups)
    return np.asarray(sums, dtype=float).reshape(rows, groups)


class LabelSums(NamedTuple):
    """A scheme, and the function from its batches to the sums, as `sum_by_group` gives them."""

    rearrangements: Rearrangements
    of: Callable[[NDArray[Any]], Floats]


def sums_under(scheme: Rearrangements, scores: Floats, groups: int) -> LabelSums:
    """Sum under any scheme whose rows are the labels."""
    return LabelSums(scheme, lambda batch: sum_by_group(batch, scores, groups))


def free_sums(scores: Floats, codes: Integers, sizes: Integers) -> LabelSums:
    """Choose the quickest way to permute all labels freely. The scores must sum to zero."""
    n = len(codes)
    if _LOPSIDED * (n - max(sizes.tolist())) < n:
        largest = sizes.argmax()
        outside = np.flatnonzero(codes != largest)
        others = np.delete(sizes, largest)

        def of_draws(batch: Integers) -> Floats:
            sums = np.add.reduceat(scores[batch], np.cumsum(others) - others, axis=1)
            return np.insert(sums, largest, -sums.sum(axis=1), axis=1)

        return LabelSums(Draws(outside[np.argsort(codes[outside], kind="stable")], n), of_draws)
    if len(sizes) > 2:
        return sums_under(Permutations(codes), scores, len(sizes))

    def of_subsets(batch: Integers) -> Floats:
        if scores.ndim == 1:
            return np.asarray(np.einsum("ij,j->i", batch, scores)[:, None] * _FIRST_AND_SECOND)
        return np.asarray((batch @ scores)[:, None] * _FIRST_AND_SECOND[:, None])

    return LabelSums(Subsets(codes), of_subsets)
