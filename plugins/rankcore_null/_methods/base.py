"""What the methods of this package share."""

import abc
from typing import Any, NoReturn

import numpy as np

import rankcore as rc
from rankcore.data import progress
from rankcore.null import Evaluation, ManyTests, NullDistribution, PValue, Way


class Method(rc.PValueMethod):
    """A method that defines the whole `distribution`, and reads single p-values from it."""

    __slots__ = ()

    qualifier = ""

    @abc.abstractmethod
    def distribution(
        self, evaluation: Evaluation, alternative: str, way: Way
    ) -> NullDistribution | None:
        """Return the null distribution; None if the evaluation lacks what this method needs."""

    def pvalue(self, evaluation: Evaluation, alternative: str, way: Way) -> PValue | None:
        distribution = self.distribution(evaluation, alternative, way)
        return distribution.pvalue() if distribution else None

    def pvalues_of_many(self, tests: ManyTests, alternative: str, way: Way) -> Any:
        found = blank_pvalues(tests)
        self.fill_by_laws(found, tests, columns_by_pattern(tests), alternative, way)
        return found

    def required(self, evaluation: Evaluation, alternative: str, way: Way) -> NullDistribution:
        """Return `distribution`, or refuse."""
        return self.distribution(evaluation, alternative, way) or refuse(self.name, evaluation)

    def fill_by_laws(
        self, found: Any, tests: ManyTests, groups: list[rc.Integers], alternative: str, way: Way
    ) -> None:
        """Find one null distribution for each group of columns that share it."""
        way = way.shared_by(len(groups) * found.shape[1])
        for columns in progress(groups, len(groups), "Null laws"):
            for member in range(found.shape[1]):
                law = self.required(tests.alone(int(columns[0]), member), alternative, way)
                put(found, columns, member, pvalues_of_values(law, tests.values[columns, member]))


def refuse(name: str, evaluation: Evaluation) -> NoReturn:
    """Say that a method does not apply, and name those that do."""
    if not (evaluation.exact or evaluation.rearranged or evaluation.limit):
        raise rc.PluginError("The statistic offers no way to its null distribution.")
    # The exact law may be out of reach, for this test or for another of its family.
    offered = {"permutation": evaluation.rearranged, "asymptotic": evaluation.limit}
    others = [other for other, is_offered in offered.items() if is_offered] or ["exact"]
    raise rc.MethodError(
        f"This test has no {name} p-value. Use the method {' or '.join(map(repr, others))}."
    )


def pvalues_of_values(distribution: NullDistribution, values: rc.Floats) -> list[PValue]:
    """Return the p-values of some values of the statistic, in any order."""
    sizes, places = np.unique(distribution.tail.turned(values), return_inverse=True)
    found = distribution.pvalues(sizes.tolist())
    return [found[place] for place in places.tolist()]


def blank_pvalues(tests: ManyTests) -> Any:
    """Return an array of None, with a place for each test."""
    return np.full(tests.values.shape, None, dtype=object)


def put(found: Any, columns: rc.Integers, member: int, pvalues: list[PValue]) -> None:
    """Store p-values in such an array, as objects and not as tuples."""
    found[columns, member] = np.fromiter(pvalues, dtype=object, count=len(pvalues))


def columns_by_pattern(tests: ManyTests) -> list[rc.Integers]:
    """Group the columns that can be tested by their pattern of ties, the largest group first."""
    columns = np.flatnonzero(~tests.is_void)
    order = columns[np.argsort(tests.patterns[columns], kind="stable")]
    groups = np.split(order, np.flatnonzero(np.diff(tests.patterns[order])) + 1)
    return sorted(groups, key=len, reverse=True) if len(columns) else []
