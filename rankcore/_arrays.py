"""The array types of the contracts."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """Lock an array that nobody else holds, and return it."""
    array.flags.writeable = False
    return array


def expand_ranges(low: Integers, high: Integers) -> tuple[Integers, Integers]:
    """List every pair ``(i, j)`` with ``low[i] <= j <= high[i]``, as two arrays."""
    lengths = high - low + 1
    owners = np.repeat(np.arange(len(low)), lengths)
    return owners, np.arange(len(owners)) + (low + lengths - np.cumsum(lengths))[owners]
