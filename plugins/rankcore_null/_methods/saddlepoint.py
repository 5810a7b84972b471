"""The saddlepoint p-value of a linear statistic."""

from collections.abc import Sequence

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore.null import Evaluation, NullDistribution, PValue, Way, critical_of_tail
from rankcore_null._methods.base import Method
from rankcore_null._methods.exact import least_pvalue
from rankcore_null._saddlepoint.law import Approximation, SaddlepointLaw
from rankcore_null._saddlepoint.of_forms import random_sum

_NODES = (
    48  # Of many values under one smooth law, so many are worked out and the rest interpolated.
)
_NEGLIGIBLE = 1e-20  # Below it, a factor of a few calls for no warning.
_TINY = 1e-320
_ROUGH = (
    "These data are too lumpy for the saddlepoint, which may be off by a factor of two or more. "
    "Use the method 'permutation' or 'exact'."
)


@attrs.frozen
class Saddlepoint(Method):
    """A linear statistic's exact p-value, approximated with a small relative error far into the tail.

    References
    ----------
    Robinson, J. (1982). Journal of the Royal Statistical Society B 44, 91-101.

    Skovgaard, I. M. (1987). Journal of Applied Probability 24, 875-887.
    """

    name = "saddlepoint"
    description = "from the saddlepoint approximation to all rearrangements of the data"

    def distribution(
        self, evaluation: Evaluation, alternative: str, way: Way
    ) -> NullDistribution | None:
        form = evaluation.linear_form()
        if total := form and random_sum(form):
            law = SaddlepointLaw(total, way.generator(), way.effort)
            return _Approximated(evaluation, alternative, way, law)
        return None


class _Approximated(NullDistribution):
    def __init__(
        self, evaluation: Evaluation, alternative: str, way: Way, law: SaddlepointLaw
    ) -> None:
        super().__init__(evaluation, alternative, way)
        self._law = law

    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        interpolated = self._interpolated(np.array(sizes)) if len(sizes) > 2 * _NODES else None
        return interpolated or [_reported(self._law.beyond(size, self.tail)) for size in sizes]

    def _interpolated(self, sizes: rc.Floats) -> list[PValue] | None:
        """Interpolate the logarithm of the tail between some of the sizes; None if the law has lumps."""
        evenly = np.searchsorted(sizes, np.linspace(sizes[0], sizes[-1], _NODES))
        by_rank = np.linspace(0, len(sizes) - 1, _NODES).astype(np.intp)
        nodes = sizes[np.union1d(np.minimum(evenly, len(sizes) - 1), by_rank)]
        found = [self._law.beyond(size, self.tail, may_draw=False) for size in nodes.tolist()]
        if any(node.is_rough for node in found):
            return None
        logs = np.log([max(node.value, _TINY) for node in found])
        values = np.exp(scipy.interpolate.PchipInterpolator(nodes, logs)(sizes))
        return [PValue(p, Saddlepoint.name) for p in np.minimum(values, 1).tolist()]

    def critical_value(self, alpha: float) -> float:
        return critical_of_tail(
            lambda t: self._law.beyond(t, self.tail, may_draw=False).value, alpha
        )

    def least_pvalue(self) -> float:
        return least_pvalue(self)


def _reported(found: Approximation) -> PValue:
    details = {"monte_carlo_error": found.error} if found.error else {}
    warnings = (_ROUGH,) if found.is_rough and found.value > _NEGLIGIBLE else ()
    return PValue(found.value, Saddlepoint.name, details, warnings)
