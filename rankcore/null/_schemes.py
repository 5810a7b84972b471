"""Recognising the schemes of rearrangement for which the core has fast ways.

A fast law or sampler is used only where it is the design's scheme.
"""

import math

import numpy as np

from rankcore._arrays import Integers
from rankcore.null._rearrangements import Permutations, Rearrangements, SignFlips, log_multinomial

_DEFINING = ("observed", "log_count", "sample", "batches")


def is_plain(scheme: Rearrangements, kind: type[Rearrangements]) -> bool:
    """Say whether a scheme is of one of the core's classes, and redefines nothing of it."""
    if type(scheme) is kind:
        return True
    same = (getattr(type(scheme), name) is getattr(kind, name) for name in _DEFINING)
    return isinstance(scheme, kind) and all(same)


def strata_of(scheme: Rearrangements) -> Integers | None:
    """Number the strata of plain permutations from 0; None for any other scheme."""
    if isinstance(scheme, Permutations) and is_plain(scheme, Permutations):
        return scheme._stratum_codes
    return None


def permutes_freely(scheme: Rearrangements) -> bool:
    """Say whether a scheme gives every ordering of its labels."""
    if isinstance(scheme, Permutations) and is_plain(scheme, Permutations):
        return scheme._strata is None or not scheme._stratum_codes.any()
    if scheme.observed.dtype.kind not in "iub":
        return False
    _, tally = np.unique(scheme.observed, return_counts=True)
    return math.isclose(scheme.log_count, log_multinomial(tally), rel_tol=1e-9)


def flips_freely(scheme: Rearrangements) -> bool:
    """Say whether a scheme gives each row either sign."""
    if is_plain(scheme, SignFlips):
        return True
    are_signs = scheme.observed.dtype.kind == "f" and (np.abs(scheme.observed) == 1).all()
    return bool(are_signs and math.isclose(scheme.log_count, scheme.observed.size * math.log(2)))


def are_alike(first: Rearrangements, second: Rearrangements) -> bool:
    """Say whether two schemes of the same rows are known to treat them alike."""
    if first.observed.shape != second.observed.shape:
        return False
    if any(is_free(first) and is_free(second) for is_free in (permutes_freely, flips_freely)):
        return True
    ours, theirs = strata_of(first), strata_of(second)
    return ours is not None and theirs is not None and np.array_equal(ours, theirs)
