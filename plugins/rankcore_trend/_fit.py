"""Weighted isotonic regression of a few values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import rankcore as rc


def isotonic_fit(means: rc.Floats, sizes: rc.Integers | rc.Floats) -> rc.Floats:
    """Fit a non-decreasing sequence to each row of means.

    The fit at i is ``max over s <= i of min over t >= i`` of the weighted mean from s to t. Unlike
    pooling adjacent violators, which scipy does one row at a time, this takes a whole batch.
    """
    sums = np.ascontiguousarray((means * sizes).T)
    fit = np.full(sums.shape, -np.inf)
    for s in range(len(sizes)):
        runs = np.cumsum(sums[s:], axis=0) / np.cumsum(sizes[s:])[:, None]
        np.maximum(fit[s:], np.minimum.accumulate(runs[::-1], axis=0)[::-1], out=fit[s:])
    return fit.T


def pooled_groups(fit: rc.Floats, labels: Sequence[Any], round_off: float) -> list[list[Any]]:
    """List the runs of two or more groups that share a level."""
    runs = np.split(np.arange(len(fit)), 1 + np.flatnonzero(np.abs(np.diff(fit)) > round_off))
    return [[labels[group] for group in run.tolist()] for run in runs if len(run) > 1]
