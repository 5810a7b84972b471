"""The distribution of the sum of a random subset of some scores, for each size of subset.

There are two ways to it: convolution, for scores on a lattice, and listing how many are taken
of each distinct score, for any. Each comes with an estimate of its work.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from rankcore import Floats, Integers
from rankcore_null._exact_laws.counting import expand_ranges

_MOST_CELLS = 3e7
_MOST_LISTED = 2**23
_WORK_PER_CALL = 2e3
_WORK_PER_CELL = 10.0
_WORK_PER_LISTED = 150.0
_WORK_PER_SIZE = 2e4

# Weights of taking 0, ..., most of some equal scores, given (how many there are, most).
Ways = Callable[[int, int], Floats]


class Atoms(NamedTuple):
    """Sums in ascending order, and weights proportional to their probabilities."""

    sums: Floats
    weights: Floats


def counted_ways(tied: int, most: int) -> Floats:
    """Return binomial coefficients, so that small p-values are exact ratios of counts."""
    ways = [1]
    for taken in range(most):
        ways.append(ways[-1] * (tied - taken) // (taken + 1))
    return np.array(ways, dtype=float)


def binomial_ways(share: float) -> Ways:
    """Return binomial probabilities, which stand in for counts that would overflow."""

    def ways(tied: int, most: int) -> Floats:
        j = np.arange(most + 1)
        log_count = -math.log(tied + 1) - scipy.special.betaln(j + 1, tied - j + 1)
        return np.asarray(np.exp(log_count + j * math.log(share) + (tied - j) * math.log1p(-share)))

    return ways


def convolve(integers: Integers, step: float) -> Atoms:
    """Count the subsets of any size by their sum."""
    counts = np.zeros(integers.sum() + 1)
    counts[0], width = 1, 1
    for value in integers.tolist():
        counts[value : value + width] += counts[:width]
        width += value
    return Atoms(step * np.arange(width, dtype=float), np.ldexp(counts, -len(integers)))


def convolve_work(integers: Integers) -> float:
    """Estimate the work of `convolve`."""
    if len(integers) > 1000 or integers.sum() > _MOST_CELLS:  # 2**1000 still fits a float
        return math.inf
    return float(
        2 * np.cumsum(integers).sum()
        + _WORK_PER_CALL * len(integers)
        + _WORK_PER_CELL * integers.sum()
    )


def convolve_by_size(integers: Integers, step: float, most: int) -> list[Atoms]:
    """Count the subsets of each size up to `most` by their sum. The integers are sorted."""
    most = min(most, len(integers))
    values, totals = integers.tolist(), [0, *np.cumsum(integers).tolist()]
    # Row c starts at the least sum of c scores, totals[c], and ends at the greatest.
    rows = [np.zeros(totals[-1] - totals[-1 - c] - totals[c] + 1) for c in range(most + 1)]
    rows[0][0] = 1
    for i, value in enumerate(values):
        for c in range(min(i, most - 1), -1, -1):
            width = totals[i] - totals[i - c] - totals[c] + 1
            shift = value - values[c]
            target = rows[c + 1][shift : shift + width]
            target += rows[c][:width]
    return [
        Atoms(step * (totals[c] + np.arange(len(row), dtype=float)), row)
        for c, row in enumerate(rows)
    ]


def convolve_by_size_work(integers: Integers, most: int) -> float:
    """Estimate the work of `convolve_by_size`."""
    n, totals = len(integers), np.concatenate(([0.0], np.cumsum(integers)))
    c = np.arange(min(most, n) + 1)
    cells = (totals[n] - totals[n - c] - totals[c] + 1).sum()
    if cells > _MOST_CELLS:
        return math.inf
    running = np.concatenate(([0.0], np.cumsum(totals)))
    additions = running[n] - running[c] - running[n - c] - (n - c) * totals[c]
    calls = _WORK_PER_CALL * (n - c) + _WORK_PER_SIZE
    return float((additions + calls).sum() + _WORK_PER_CELL * cells)


def _list_all(
    values: Floats, ties: Integers, most: int, ways: Ways
) -> tuple[Integers, Floats, Floats]:
    """List the size, sum and weight of each choice of how many to take of each value."""
    sizes, sums, weights = np.zeros(1, dtype=np.intp), np.zeros(1), np.ones(1)
    for value, tied in zip(values.tolist(), ties.tolist(), strict=True):
        owner, taken = expand_ranges(np.zeros_like(sizes), np.minimum(tied, most - sizes))
        sizes, sums = sizes[owner] + taken, sums[owner] + taken * value
        weights = weights[owner] * ways(tied, min(tied, most))[taken]
    return sizes, sums, weights


def list_sums(values: Floats, ties: Integers, ways: Ways) -> Atoms:
    """List the subsets of any size, of distinct values that each occur `ties` times."""
    _, sums, weights = _list_all(values, ties, int(ties.sum()), ways)
    order = np.argsort(sums)
    return Atoms(sums[order], weights[order])


def list_sums_work(ties: Integers) -> float:
    """Estimate the work of `list_sums`."""
    log_listed = np.log(ties + 1.0).sum()
    if log_listed > math.log(_MOST_LISTED + 1):
        return math.inf
    return float(_WORK_PER_LISTED * math.exp(log_listed) + _WORK_PER_SIZE * len(ties))


def list_sums_by_size(values: Floats, ties: Integers, most: int, ways: Ways) -> list[Atoms]:
    """List the subsets of each size up to `most`, of values that each occur `ties` times."""
    sizes, sums, weights = _list_all(values, ties, most, ways)
    order = np.argsort(sums)
    order = order[np.argsort(sizes[order], kind="stable")]
    cuts = np.cumsum(np.bincount(sizes))[:-1]
    return list(map(Atoms, np.split(sums[order], cuts), np.split(weights[order], cuts)))


def list_sums_by_size_work(ties: Integers, most: int) -> float:
    """Estimate the work of `list_sums_by_size`."""
    if len(ties) > 5000:
        return math.inf
    choices = np.zeros(min(most, int(ties.sum())) + 1)
    choices[0], work = 1, _WORK_PER_SIZE * (len(choices) + len(ties))
    for tied in ties.tolist():
        running = np.cumsum(choices)
        choices = running.copy()
        choices[tied + 1 :] -= running[: max(0, len(choices) - tied - 1)]
        if choices.sum() > _MOST_LISTED:
            return math.inf
        work += 30 * choices.sum()
    return float(work + _WORK_PER_LISTED * choices.sum())
