"""A faster argsort for many floats.

NumPy sorts values several times faster than it finds their order. So each value's index is packed
into its lowest bits, the values are sorted, and the few that this put out of order are mended.
"""

import numpy as np

from rankcore._arrays import Floats, Integers

_FEWEST_PACKED = 5000


def sort_with_order(values: Floats) -> tuple[Integers, Floats]:
    """Return ``argsort(values)``, and the values in that order."""
    n = len(values)
    if n < _FEWEST_PACKED or not np.isfinite(values).all():
        order = values.argsort()
        return order, values[order]
    mask = 2 ** (n - 1).bit_length() - 1
    keys = values.view(np.int64) & ~mask
    keys |= np.arange(n)
    # The same order as integers: below zero, larger bits are smaller floats.
    keys ^= (keys >> 63) & (np.iinfo(np.int64).max & ~mask)
    keys.sort()
    order = (keys & mask).astype(np.intp, copy=False)
    ordered = values.take(order)
    if (ordered[1:] < ordered[:-1]).any():
        keys &= ~mask
        shared = np.append(keys[1:] == keys[:-1], False)
        shared[1:] |= shared[:-1]
        places = shared.nonzero()[0]
        mended = places[ordered[places].argsort()]
        order[places], ordered[places] = order[mended], ordered[mended]
    return order, ordered
