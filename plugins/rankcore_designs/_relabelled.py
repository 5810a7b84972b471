"""A subclass's own rearrangements: as those of the group labels, and as those of only some groups."""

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
    return rc.null.Permutations(codes) if is_free else Relabelled(scheme, codes)


class Relabelled(rc.null.Rearrangements):
    """Another scheme, with each entry replaced by its code."""

    def __init__(self, scheme: rc.null.Rearrangements, codes: rc.Integers) -> None:
        self._scheme, self._codes = scheme, codes

    @property
    def observed(self) -> rc.Integers:
        return np.asarray(self._codes[self._scheme.observed])

    @property
    def log_count(self) -> float:
        return self._scheme.log_count

    def sample(self, rng: np.random.Generator, size: int) -> rc.Integers:
        return np.asarray(self._codes[self._scheme.sample(rng, size)])

    def batches(self, size: int) -> Iterator[rc.Integers]:
        return (self._codes[batch] for batch in self._scheme.batches(size))


def restricted(
    scheme: rc.null.Rearrangements, rows: rc.Integers, places: rc.Integers, owner: str
) -> rc.null.Rearrangements:
    """Return the rearrangements of some rows, with each group renumbered by `places`; or refuse."""
    within = scheme.within(rows)
    if within is None:
        raise rc.OptionError(
            f"The rearrangements of {owner} are too many to find those of only some groups by listing. "
            "Define within() in their class, or build them with in_clusters()."
        )
    if (strata := within.plain_strata()) is not None:
        return rc.null.Permutations(places[within.observed], strata)
    return Relabelled(within, places)


class WithAScheme:
    """Gives a design the rearrangements that were put into it."""

    _scheme: rc.null.Rearrangements

    def rearrangements(self) -> rc.null.Rearrangements:
        """Return them."""
        return self._scheme
