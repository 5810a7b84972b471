"""The exact p-value, from a law that the statistic offers or by listing every rearrangement."""

import functools
import math
from collections.abc import Iterable, Sequence

import attrs

import rankcore as rc
from rankcore.null import (
    Evaluation,
    ExactLaw,
    NullDistribution,
    PValue,
    Way,
    critical_of_tail,
    slack,
)
from rankcore_null._exact_laws.reach import require_reach
from rankcore_null._methods.base import Method
from rankcore_null._methods.counting import Counted, count_beyond, tail_probability
from rankcore_null._resampling import Resampler, resampler_of

_MOST_SUMMED = 8  # The p-values of more values come from a table of the law.
_WORK_FOR_THE_EXTREME, _NEGLIGIBLE = 1e6, 1e-14


@attrs.frozen
class Exact(Method):
    """The share of all rearrangements that are as extreme as the data.

    Two-sided, it is ``P(|T - ET| >= |t - ET|)``.

    References
    ----------
    Lehmann, E. L. (1975). Nonparametrics: Statistical Methods Based on Ranks. Holden-Day.
    """

    name = "exact"
    description = "exact, over all rearrangements of the data"
    qualifier = "exact"

    def distribution(
        self, evaluation: Evaluation, alternative: str, way: Way
    ) -> NullDistribution | None:
        if not (evaluation.exact or evaluation.rearranged):
            return None
        law, resampler = evaluation.exact, resampler_of(evaluation)
        of_listing = resampler.enumeration_work if resampler else math.inf
        require_reach(min(law.work if law else math.inf, of_listing))
        if law and law.work <= of_listing:
            return _ByLaw(evaluation, alternative, way, law)
        assert resampler
        return _Listed(evaluation, alternative, way, resampler)


def exact_work(evaluation: Evaluation, resampler: Resampler | None) -> float:
    """Return the cost of the cheaper way to the exact distribution."""
    of_law = evaluation.exact.work if evaluation.exact else math.inf
    return min(of_law, resampler.enumeration_work if resampler else math.inf)


def least_pvalue(
    distribution: NullDistribution,
    floor: float = 0.0,
    *,
    is_limit: bool = False,
    may_list: bool = True,
) -> float:
    """Return a distribution's p-value at the most extreme rearrangement, and at least `floor`.

    Where they are too many to find the most extreme, return a lower bound.
    """
    evaluation = distribution.evaluation
    of_one = math.exp(-evaluation.rearrangements.log_count) if evaluation.rearrangements else 0.0
    if (
        exact_work(evaluation, resampler_of(evaluation) if may_list else None)
        > _WORK_FOR_THE_EXTREME
    ):
        return floor if is_limit else max(floor, of_one)
    exact = Exact().required(evaluation, distribution.alternative, distribution.way)
    past_the_extreme = exact.critical_value(max(of_one / 2, _NEGLIGIBLE))
    extreme = past_the_extreme - 2 * slack(past_the_extreme)
    return max(floor, (distribution if is_limit else exact).pvalues([extreme])[0].value)


class _ByLaw(NullDistribution):
    def __init__(self, evaluation: Evaluation, alternative: str, way: Way, law: ExactLaw) -> None:
        super().__init__(evaluation, alternative, way)
        self._law, self._beyond = (
            law,
            functools.partial(tail_probability, law.upper, law.lower, self.tail),
        )

    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        if len(sizes) > _MOST_SUMMED and (table := self._law.tabulated()):
            total, hits = count_beyond(sizes, self.tail, [table])
            return [PValue(count / total, Exact.name) for count in hits]
        return [PValue(self._beyond(size - slack(size)), Exact.name) for size in sizes]

    def critical_value(self, alpha: float) -> float:
        return critical_of_tail(self._beyond, alpha)

    def least_pvalue(self) -> float:
        return least_pvalue(self)


class _Listed(Counted):
    name, is_sample = Exact.name, False

    def batches(self) -> Iterable[rc.Floats]:
        return self.resampler.every_value()

    def least_pvalue(self) -> float:
        return least_pvalue(self)
