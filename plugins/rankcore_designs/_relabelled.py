"""From a scheme that moves the rows to one that moves their group labels."""

import math
from collections.abc import Iterator

import numpy as np

import rankcore as rc


def relabelled(
    scheme: rc.null.Rearrangements, codes: rc.Integers, owner: str
) -> rc.null.Rearrangements:
    """Give each row's number its group, or refuse a scheme whose entries are neither."""
    n = len(codes)
    if not np.array_equal(scheme.observed, np.arange(n)):
        raise rc.OptionError(
            f"The rearrangements of {owner} must give each row a group, starting from its codes, or "
            "the number of another row."
        )
    is_free = math.isclose(scheme.log_count, math.lgamma(n + 1))
    return rc.null.Permutations(codes) if is_free else _Relabelled(scheme, codes)


class _Relabelled(rc.null.Rearrangements):
    def __init__(self, scheme: rc.null.Rearrangements, codes: rc.Integers) -> None:
        self._scheme, self._codes = scheme, codes

    @property
    def observed(self) -> rc.Integers:
        return self._codes

    @property
    def log_count(self) -> float:
        return self._scheme.log_count

    def sample(self, rng: np.random.Generator, size: int) -> rc.Integers:
        return np.asarray(self._codes[self._scheme.sample(rng, size)])

    def batches(self, size: int) -> Iterator[rc.Integers]:
        return (self._codes[batch] for batch in self._scheme.batches(size))
