"""Adjusting a family's p-values by the joint limit law of its members."""

import functools

import numpy as np
import scipy

from rankcore._arrays import Floats
from rankcore.null._families.adjustments import JOINT, adjust_pvalues, in_steps
from rankcore.null._families.family import Family, marginally_adjusted, share_of_level
from rankcore.null._families.largest_normal import LargestNormal
from rankcore.null._limits import LimitLaw
from rankcore.null._thresholds import Tail, critical_of_tail

_BOUND_OF = {"max": "bonferroni", "step-down": "holm"}
_FARTHEST = 40.0  # The normal tail past it is 0 in floats.


class JointLimit:
    """Each member's p-value is turned into a z, and the z are taken to be jointly normal."""

    def __init__(self, family: Family, tail: Tail) -> None:
        self._family, self._sides = family, 1 + (tail == "both")
        self._live = np.flatnonzero(~family.void)
        self.is_known = bool(family.loadings or (family.largest and family.adjust == "max"))

    def _loadings(self) -> Floats:
        assert self._family.loadings
        return np.asarray(self._family.loadings(), dtype=float)[self._live]

    @functools.cached_property
    def _largest(self) -> LimitLaw:
        return self._family.largest or LargestNormal(self._loadings(), self._sides)

    @functools.cached_property
    def _is_on_own_scale(self) -> bool:
        """The law of the largest of some omnibus statistics is not one of a z."""
        return self._family.form != "signed" and self._family.largest is not None

    def adjusted(self, pvalues: Floats) -> Floats:
        """Adjust the members' own p-values."""
        family, live = self._family, self._live
        if family.adjust not in JOINT:
            return marginally_adjusted(family, pvalues)
        if not self.is_known:
            return adjust_pvalues(pvalues, _BOUND_OF[str(family.adjust)])
        z = np.clip(-scipy.special.ndtri(pvalues[live] / self._sides), -_FARTHEST, _FARTHEST)
        adjusted = np.ones(len(pvalues))
        if family.adjust == "max":
            values = family.values[live] if self._is_on_own_scale else z
            adjusted[live] = [self._largest.sf(t) for t in values.tolist()]
        elif len(live):
            order = in_steps(z)
            steps = LargestNormal(self._loadings()[order], self._sides).step_down(z[order])
            adjusted[live[order]] = np.maximum.accumulate(steps)
        return np.maximum(adjusted, pvalues)

    def own_level(self, alpha: float) -> float:
        """Return the p-value at which a member's single-step adjusted one is `alpha`."""
        family = self._family
        if family.adjust not in JOINT or not self.is_known or not len(self._live):
            return share_of_level(family, alpha)
        critical = critical_of_tail(self._largest.sf, alpha)
        if self._is_on_own_scale and family.limit:
            return family.limit.sf(critical)
        return float(self._sides * scipy.special.ndtr(-critical))
