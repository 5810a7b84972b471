"""Adjusting the members' own p-values, with no rearrangements of the whole family."""

import functools
from typing import Any

import numpy as np
import scipy

import rankcore as rc
from rankcore.null import Family, JointLaw, LimitLaw, Tail, critical_of_tail
from rankcore_null._families.largest_normal import LargestNormal

_FARTHEST = 40.0  # The normal tail past it is 0 in floats.


class Adjuster:
    """Applies a family's adjustment. For a joint one, the p-values become z that are jointly normal.

    Attributes
    ----------
    adjustment : Adjustment
    joint : JointAdjustment or None
        The same, if it is joint.
    has_joint_law : bool
        Whether the family has the limit law that it needs. If not, its bound is used.
    """

    def __init__(self, family: Family, tail: Tail) -> None:
        self._family, self._sides, self._live = family, tail.sides, np.flatnonzero(~family.void)
        self.adjustment = adjustment = family.adjustment
        self.joint = adjustment if isinstance(adjustment, rc.JointAdjustment) else None
        has = {"loadings": family.loadings, "single step": family.loadings or family.largest}
        self.has_joint_law = bool(self.joint and has.get(str(self.joint.needs)))

    @property
    def details(self) -> dict[str, Any]:
        """Say which law a joint adjustment used."""
        law = "asymptotic" if self.has_joint_law else "Bonferroni's bound"
        return {"joint_law": law} if self.joint else {}

    def adjusted(self, pvalues: rc.Floats) -> rc.Floats:
        """Return the adjusted p-values."""
        if not (self.joint and self.has_joint_law):
            return self.adjustment(pvalues)
        adjusted = np.ones(len(pvalues))
        if len(self._live):
            z = np.clip(
                -scipy.special.ndtri(pvalues[self._live] / self._sides), -_FARTHEST, _FARTHEST
            )
            law = JointLaw(z, self._sides, self._loadings, lambda: self._single_step(z))
            adjusted[self._live] = self.joint.in_the_limit(law)
        return np.maximum(adjusted, pvalues)

    def level_of_each(self, alpha: float) -> float:
        """Return the level of each member's interval, so that all hold together."""
        family = self._family
        if not (self.has_joint_law and len(self._live)):
            return self.adjustment.marginal.level_of_each(alpha, len(family.values))
        critical = critical_of_tail(self._largest.sf, alpha)
        if self._is_on_own_scale and family.limit:
            return family.limit.sf(critical)
        return float(self._sides * scipy.special.ndtr(-critical))

    def _loadings(self) -> rc.Floats:
        assert self._family.loadings
        return np.asarray(self._family.loadings(), dtype=float)[self._live]

    def _single_step(self, z: rc.Floats) -> rc.Floats:
        values = self._family.values[self._live] if self._is_on_own_scale else z
        return np.array([self._largest.sf(value) for value in values.tolist()])

    @functools.cached_property
    def _largest(self) -> LimitLaw:
        return self._family.largest or LargestNormal(self._loadings(), self._sides)

    @property
    def _is_on_own_scale(self) -> bool:
        """The law of the largest of some omnibus statistics is not one of a z."""
        return self._family.form != "signed" and self._family.largest is not None
