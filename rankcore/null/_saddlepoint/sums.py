"""Choosing the kind of random sum."""

import numpy as np

from rankcore._arrays import Floats, Integers
from rankcore.null._saddlepoint.many_groups import ManyGroups, Side
from rankcore.null._saddlepoint.random_sum import RandomSum
from rankcore.null._saddlepoint.two_groups import TwoGroups


def permuted_sum(
    scores: Floats, labels: Integers, coefficients: Floats, strata: Integers | None
) -> RandomSum | None:
    """Return ``sum scores * coefficients[labels]``; None for strata with many values on both sides."""
    rows = coefficients[labels]
    for values, other in ((rows, scores), (scores, rows)):
        low, high = values.min(), values.max()
        if ((values == low) | (values == high)).all():
            is_high = values == high
            picked = is_high.sum(keepdims=True) if strata is None else np.bincount(strata, is_high)
            return TwoGroups((high - low) * other, strata, picked.astype(np.intp))
    return None if strata is not None else ManyGroups(Side.of(scores), Side.of(rows))
