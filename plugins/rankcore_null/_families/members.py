"""The members of a family, each as a test of its own."""

from collections.abc import Sequence

import attrs
import numpy as np

import rankcore as rc
from rankcore.null import Evaluation, Family, NullDistribution, PValue, Way
from rankcore_null._auto.single import AutoDistribution
from rankcore_null._functions import distribution_of
from rankcore_null._methods.permutation import Sampled


def member_of(family: Family, j: int) -> Evaluation | None:
    """Return one member, in the most informative form that the family gives."""
    if family.void[j]:
        return None
    if len(family.parts):
        return family.parts[j]
    if family.alone:
        return family.alone(j)
    together = family.rearranged
    return Evaluation(
        value=family.values[j],
        form=family.form,
        limit=family.limit,
        rearranged=(lambda batch: together(batch)[:, j]) if together else None,
        rearrangements=family.rearrangements,
        work=family.work,
    )


class Members:
    """Each member's own p-value, in `found`; None for one that is void."""

    def __init__(self, family: Family, alternative: str, way: Way) -> None:
        self._family, self._alternative = family, alternative
        self._way = way.shared_by(len(family.values))
        self._laws: dict[int, NullDistribution] = {}
        self.found: Sequence[PValue | None]
        if family.own_pvalues:
            self.found = family.own_pvalues(way)
        else:
            laws = map(self._law, range(len(family.values)))
            self.found = [law.pvalue() if law else None for law in laws]

    def _law(self, j: int) -> NullDistribution | None:
        if j not in self._laws and (member := member_of(self._family, j)):
            self._laws[j] = distribution_of(member, self._alternative, self._way)
        return self._laws.get(j)

    def critical(self, alpha: float) -> rc.Floats:
        """Return each one's critical value."""
        laws = map(self._law, range(len(self.found)))
        return np.array(
            [self._critical(law, j, alpha) if law else np.inf for j, law in enumerate(laws)]
        )

    def _critical(self, law: NullDistribution, j: int, alpha: float) -> float:
        """Under ``auto``, use the limit law's critical value for a level below ``1 / (B + 1)``.

        The resamples cannot give one, though p-values that are worked out further can be so small.
        """
        is_beyond = alpha * (self._way.n_resamples + 1) < 1 and alpha < self._way.refine_below
        if is_beyond and isinstance(law, AutoDistribution) and isinstance(law.first, Sampled):
            member = member_of(self._family, j)
            if member and member.limit:
                in_the_limit = attrs.evolve(member, prefers_limit=True)
                return distribution_of(in_the_limit, self._alternative, self._way).critical_value(
                    alpha
                )
        return law.critical_value(alpha)
