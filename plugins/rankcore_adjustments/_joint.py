"""Adjustments by the law of the largest statistic."""

from collections.abc import Callable

import attrs
import numpy as np

import rankcore as rc
from rankcore_adjustments._marginal import Bonferroni, Holm

_CITATION = "adjusted after Westfall and Young, 1993"

Counter = Callable[[rc.Floats, rc.Floats], rc.Integers]


@attrs.frozen
class Largest(rc.JointAdjustment):
    """``P(max_j T_j >= t_i)``: each member is referred to the law of the largest of all.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing. Wiley.
    """

    name, citation, needs = "max", _CITATION, "single step"

    @property
    def marginal(self) -> rc.Adjustment:
        return Bonferroni()

    def counter(self, observed: rc.Floats) -> Counter:
        return lambda _, largest: len(largest) - np.sort(largest).searchsorted(observed)

    def in_the_limit(self, law: rc.null.JointLaw) -> rc.Floats:
        return law.single_step()


@attrs.frozen
class StepDown(rc.JointAdjustment):
    """Each member is referred to the law of the largest among it and the less extreme ones.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing. Wiley.
    """

    name, citation, needs = "step-down", _CITATION, "loadings"

    @property
    def marginal(self) -> rc.Adjustment:
        return Holm()

    def counter(self, observed: rc.Floats) -> Counter:
        rising = np.ascontiguousarray(_falling(observed)[::-1])
        thresholds, places = observed[rising], np.argsort(rising)

        def count(values: rc.Floats, _: rc.Floats) -> rc.Integers:
            largest = values.take(rising, axis=1)
            np.maximum.accumulate(largest, axis=1, out=largest)
            are_hits = (largest >= thresholds).view(np.uint8)
            return np.asarray(are_hits.sum(axis=0, dtype=np.uint32)[places])

        return count

    def of_shares(self, shares: rc.Floats, observed: rc.Floats) -> rc.Floats:
        """No member gets a smaller adjusted p-value than a more extreme one."""
        order, adjusted = _falling(observed), np.empty(len(shares))
        adjusted[order] = np.maximum.accumulate(shares[order])
        return adjusted

    def in_the_limit(self, law: rc.null.JointLaw) -> rc.Floats:
        order, shares = _falling(law.z), np.empty(len(law.z))
        shares[order] = rc.null.LargestNormal(law.loadings()[order], law.sides).step_down(
            law.z[order]
        )
        return self.of_shares(shares, law.z)


def _falling(sizes: rc.Floats) -> rc.Integers:
    return np.argsort(-sizes, kind="stable")
