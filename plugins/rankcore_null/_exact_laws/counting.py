"""Counting and listing, for the exact laws."""

import math

import numpy as np
import scipy

from rankcore import Integers


def log_multinomial(sizes: Integers) -> float:
    """Return the logarithm of ``N! / (n_1! ... n_k!)``."""
    return float(math.lgamma(sizes.sum() + 1) - scipy.special.gammaln(sizes + 1).sum())


def expand_ranges(low: Integers, high: Integers) -> tuple[Integers, Integers]:
    """List every pair ``(i, j)`` with ``low[i] <= j <= high[i]``, as two arrays."""
    lengths = high - low + 1
    owners = np.repeat(np.arange(len(low)), lengths)
    return owners, np.arange(len(owners)) + (low + lengths - np.cumsum(lengths))[owners]
