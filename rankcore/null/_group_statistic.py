"""The evaluation of any statistic that is a function of the groups' score sums."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rankcore._arrays import Floats, Integers
from rankcore.null._draws import Draws
from rankcore.null._evaluation import Evaluation
from rankcore.null._exact_laws.group_sums import GroupSums, sum_by_group
from rankcore.null._rearrangements import Permutations, Rearrangements
from rankcore.null._subsets import Subsets

_FIRST_AND_SECOND = np.array([-1.0, 1.0])


def evaluate_group_sums(
    scores: Floats,
    codes: Integers,
    statistic: Callable[[Floats], Floats],
    *,
    cost: float = 0.0,
    **fields: Any,
) -> Evaluation:
    """Evaluate a function of the groups' score sums, with its exact and Monte Carlo laws.

    Parameters
    ----------
    scores : ndarray, shape (n,)
        With mean 0 and sample variance 1. If they are in the order of the ranks, a seeded p-value
        does not depend on the order of the data.
    codes : ndarray of int, shape (n,)
        The group of each score, from 0 to k - 1.
    statistic : callable
        Takes sums of shape (B, k), and returns the B values of the statistic.
    cost : float
        The work of the statistic for each of those B times k sums.
    **fields
        Further fields of the `Evaluation`, among them ``form``.

    Returns
    -------
    Evaluation
        Its effective size is that of the smallest group, divided by the kurtosis of the scores.
    """
    sizes = np.bincount(codes)
    n, k, largest = len(scores), len(sizes), sizes.argmax()
    rearrangements: Rearrangements
    if 10 * (n - sizes[largest]) < n:
        outside = np.flatnonzero(codes != largest)
        rearrangements = Draws(outside[np.argsort(codes[outside], kind="stable")], n)
        others = np.delete(sizes, largest)

        def sums_of(batch: Integers) -> Floats:
            sums = np.add.reduceat(scores[batch], np.cumsum(others) - others, axis=1)
            return np.insert(sums, largest, -sums.sum(axis=1), axis=1)
    else:
        rearrangements = Subsets(codes) if k == 2 else Permutations(codes)

        def sums_of(batch: Integers) -> Floats:
            if k == 2:
                return np.asarray(np.einsum("ij,j->i", batch, scores)[:, None] * _FIRST_AND_SECOND)
            return sum_by_group(batch, scores, k)

    squares = scores * scores
    defaults = {
        "value": statistic(sums_of(rearrangements.observed[None]))[0],
        "rearranged": lambda batch: statistic(sums_of(batch)),
        "rearrangements": rearrangements,
        "exact": GroupSums(scores, sizes, statistic, cost),
        "effective_n": float(sizes.min() * n / (squares @ squares)),
        "work": 20.0 * rearrangements.observed.size + cost * k,
    }
    return Evaluation(**(defaults | fields))
