"""The contract of a way to a p-value."""

import abc
import math
from collections.abc import Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from rankcore._component import Component
from rankcore._errors import MethodError, PluginError
from rankcore.null._evaluation import Evaluation
from rankcore.null._many_tests import ManyTests
from rankcore.null._thresholds import ROUND_OFF, Tail, critical_of_tail, slack
from rankcore.null._way import PValue, Way


class PValueMethod(Component):
    """A way from an `Evaluation` to its p-value, which users ask for as ``method=``.

    A subclass defines `name` and `pvalue`. Critical values and the p-values of families are derived
    from that; override `distribution` or `pvalues_of_many` to find them more quickly.

    Attributes
    ----------
    description : str
        How a report says where a p-value is from, as it would follow "The p-value is". The
        text ``{n_resamples}`` in it stands for that entry of the p-value's details.
    qualifier : str
        The word before "p =" in a sentence for a paper. By default, the method's spec string.
    """

    __slots__ = ()

    kind = "method"
    description: ClassVar[str | None] = None
    qualifier: ClassVar[str | None] = None

    @abc.abstractmethod
    def pvalue(self, evaluation: Evaluation, alternative: str, way: Way) -> float | PValue | None:
        """Return the p-value of ``evaluation.value``; or None, if the method does not apply.

        Parameters
        ----------
        evaluation : Evaluation
            Never a family. Its ``value`` may be another than the data's, as in the search for a
            critical value, so take the statistic from there.
        alternative : str
            ``Tail.of(alternative, evaluation.form)`` says which tail it is.
        way : Way
            The user's ``n_resamples`` and seed.
        """

    def distribution(
        self, evaluation: Evaluation, alternative: str, way: Way
    ) -> "NullDistribution | None":
        """Return the whole null distribution by this method; None if it does not apply."""
        derived = _Derived(self, evaluation, alternative, way)
        return None if derived.of_the_data is None else derived

    def pvalues_of_many(self, tests: ManyTests, alternative: str, way: Way) -> Any:
        """Return an array like ``tests.values``, with a `PValue` for each test, or None for a void one."""
        found: Any = np.full(tests.values.shape, None, dtype=object)
        for column, member in np.ndindex(found.shape):
            if not tests.is_void[column]:
                distribution = self.distribution(tests.alone(column, member), alternative, way)
                if distribution is None:
                    raise MethodError(f"This test has no {self.name} p-value.")
                found[column, member] = distribution.pvalue()
        return found


class NullDistribution(abc.ABC):
    """The null distribution of one evaluation, by one method. A subclass defines `probabilities`.

    A *size* is a value of the statistic, turned so that large ones speak for the alternative.

    Attributes
    ----------
    evaluation, alternative, way
        As given.
    tail : Tail
    warnings : tuple of str
        What a user of any of its p-values or critical values must know.
    """

    warnings: tuple[str, ...] = ()

    def __init__(self, evaluation: Evaluation, alternative: str, way: Way) -> None:
        self.evaluation, self.alternative, self.way = evaluation, alternative, way
        self.tail = Tail.of(alternative, evaluation.form)

    @abc.abstractmethod
    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        """Return the chance of at least each of some distinct sizes, which are in rising order."""

    def observed(self) -> float:
        """Return the statistic of the data."""
        return self.evaluation.value

    def pvalue(self) -> PValue:
        """Return the p-value of the data."""
        return self.pvalues([self.tail.turned(self.observed())])[0]

    def pvalues(self, sizes: Sequence[float]) -> list[PValue]:
        """Return `probabilities`, checked to lie between 0 and 1."""
        return list(map(_checked, self.probabilities(sizes)))

    def critical_value(self, alpha: float) -> float:
        """Return the largest size, from 0 up, that a test at the level `alpha` does not reject."""
        return critical_of_tail(lambda size: self.pvalues([size])[0].value, alpha)

    def least_pvalue(self) -> float:
        """Return a lower bound on the p-value of any rearrangement of the data."""
        return 0.0


def _checked(p: PValue) -> PValue:
    if 0 <= p.value <= 1:
        return p
    if not -ROUND_OFF <= p.value <= 1 + ROUND_OFF:
        raise PluginError(f"The statistic's {p.method} law gave the probability {p.value}.")
    return p._replace(value=1.0 if p.value > 1 else 0.0)


class _Derived(NullDistribution):
    """The distribution that a method's `pvalue` gives, one value at a time."""

    def __init__(
        self, method: PValueMethod, evaluation: Evaluation, alternative: str, way: Way
    ) -> None:
        super().__init__(evaluation, alternative, way)
        self._method = method
        self.of_the_data = self._of(evaluation)

    def _of(self, evaluation: Evaluation) -> PValue | None:
        found = self._method.pvalue(evaluation, self.alternative, self.way)
        if found is None or isinstance(found, PValue):
            return found
        return PValue(float(found), self._method.spec)

    def pvalue(self) -> PValue:
        assert self.of_the_data
        return _checked(self.of_the_data)

    def critical_value(self, alpha: float) -> float:
        """Allow for a method that counts ties in part, as a mid-p-value does.

        It can reject a value of the statistic, and yet none just below it. Its p-value then falls again
        just past the usual critical value, which must be moved to below the tie.
        """
        critical = super().critical_value(alpha)
        if math.isinf(critical):
            return critical
        round_off = float(slack(critical))
        first_rejected, beyond = self.pvalues([critical - round_off, critical + 4 * round_off])
        is_at_a_tie = first_rejected.value > beyond.value
        return max(0.0, critical - 4 * round_off) if is_at_a_tie else critical

    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        values = (-size if self.tail is Tail.LOWER else size for size in sizes)
        found = [self._of(attrs.evolve(self.evaluation, value=value)) for value in values]
        if None in found:
            raise MethodError(f"The method {self._method.name!r} has no p-value for some values.")
        return list(filter(None, found))
