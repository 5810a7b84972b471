"""P-values from a statistic's limit law."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore.null import (
    ChiSquare,
    Evaluation,
    LimitLaw,
    ManyTests,
    Normal,
    NullDistribution,
    PValue,
    Tail,
    Way,
    critical_of_tail,
)
from rankcore_null._methods.base import Method, blank_pvalues, put
from rankcore_null._methods.counting import tail_probability
from rankcore_null._methods.exact import least_pvalue


@attrs.frozen
class Asymptotic(Method):
    """The p-value from the statistic's large-sample distribution, with no correction.

    References
    ----------
    Hájek, J. and Šidák, Z. (1967). Theory of Rank Tests. Academic Press.
    """

    name = "asymptotic"
    description = "from the large-sample distribution"

    def distribution(
        self, evaluation: Evaluation, alternative: str, way: Way
    ) -> "InTheLimit | None":
        if evaluation.limit is None:
            return None
        distribution = InTheLimit(evaluation, alternative, way, evaluation.limit, self.name)
        if evaluation.limit_warning:
            distribution.warnings = (evaluation.limit_warning,)
        return distribution

    def pvalues_of_many(self, tests: ManyTests, alternative: str, way: Way) -> Any:
        found = blank_pvalues(tests)
        fill_by_the_limit(found, tests, np.flatnonzero(~tests.is_void), alternative)
        return found


@attrs.frozen
class Corrected(Method):
    """The asymptotic p-value, as a statistic corrects it for few rows or many ties."""

    name = "corrected"
    description = "from the large-sample distribution, corrected for few rows or many ties"
    qualifier = "corrected"

    def distribution(
        self, evaluation: Evaluation, alternative: str, way: Way
    ) -> "InTheLimit | None":
        law = evaluation.corrected_limit
        return InTheLimit(evaluation, alternative, way, law, self.name) if law else None


class InTheLimit(NullDistribution):
    """A limit `law`, under the `name` of its method. That of a signed statistic is symmetric."""

    def __init__(
        self, evaluation: Evaluation, alternative: str, way: Way, law: LimitLaw, name: str
    ) -> None:
        super().__init__(evaluation, alternative, way)
        self.law, self.name = law, name

    def _beyond(self, size: float) -> float:
        return tail_probability(self.law.sf, lambda t: self.law.sf(-t), self.tail, size)

    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        return [PValue(self._beyond(size), self.name, warnings=self.warnings) for size in sizes]

    def critical_value(self, alpha: float) -> float:
        return critical_of_tail(self._beyond, alpha)

    @property
    def floor(self) -> float:
        """The least p-value that a corrected law gives to any data of these sizes."""
        return self.law.least_tail * self.tail.sides if self.name == Corrected.name else 0.0

    def least_pvalue(self) -> float:
        return least_pvalue(self, self.floor, is_limit=True, may_list=False)


def limit_pvalues(law: LimitLaw, values: rc.Floats, tail: Tail) -> rc.Floats:
    """Return the p-value of each of an array of values; for the commonest laws, in one step."""
    sizes = tail.turned(values)
    if type(law) is Normal:
        upper = scipy.special.ndtr(-sizes)
    elif type(law) is ChiSquare:
        upper = scipy.special.chdtrc(law.degrees, np.maximum(sizes, 0.0))
    else:
        upper = np.reshape([law.sf(size) for size in sizes.ravel().tolist()], sizes.shape)
    return np.asarray(np.minimum(tail.sides * upper, 1.0))


def fill_by_the_limit(
    found: Any, tests: ManyTests, columns: rc.Integers, alternative: str
) -> rc.Floats:
    """Give some columns their asymptotic p-values, and return these."""
    pvalues = limit_pvalues(tests.limit, tests.values[columns], Tail.of(alternative, tests.form))
    for member, own in enumerate(pvalues.T.tolist()):
        put(found, columns, member, [PValue(p, Asymptotic.name) for p in own])
    return pvalues
