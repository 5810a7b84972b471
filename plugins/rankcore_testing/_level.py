"""Whether null p-values are small no more often than they should be."""

import math
from collections.abc import Iterable

import numpy as np

from rankcore_testing._shared import expect

LEVEL = 0.1
_STANDARD_ERRORS = 3.3  # A test that holds its level fails 1 time in 2,000.


def expect_the_level(pvalues: Iterable[float], what: str, advice: str) -> None:
    """Fail if too many of the p-values of null samples are at most `LEVEL`."""
    rejects = np.array(list(pvalues)) <= LEVEL
    most = LEVEL + _STANDARD_ERRORS * math.sqrt(LEVEL * (1 - LEVEL) / len(rejects))
    share = rejects.mean()
    expect(
        share <= most, f"At the level {LEVEL}, {what} rejects {share:.0%} of null samples. {advice}"
    )
