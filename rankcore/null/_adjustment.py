"""The contracts of an adjustment for multiple tests."""

import abc
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from rankcore._arrays import Floats, Integers
from rankcore._component import Component
from rankcore._errors import PluginError
from rankcore.null._thresholds import ROUND_OFF

_BISECTIONS = 60


class Adjustment(Component):
    """A rule from m p-values to m adjusted ones, which users ask for as ``adjust=``.

    A subclass defines `name` and `adjust`.

    Attributes
    ----------
    title : str
        What a report calls it, such as ``"Holm"``. By default, its spec string.
    citation : str
        How a sentence for a paper mentions it, such as ``"adjusted after Holm, 1979"``.
    holds_the_level : bool
        Whether, if all null hypotheses are true and the tests independent, it rejects any of them with
        a chance of at most the level. That is so for the family-wise error and the false discovery rate.
    """

    __slots__ = ()

    kind = "adjustment"
    title: ClassVar[str | None] = None
    citation: ClassVar[str | None] = None
    holds_the_level: ClassVar[bool] = True

    @abc.abstractmethod
    def adjust(self, pvalues: Floats) -> Floats:
        """Return the adjusted p-values, in the same order. Any above 1 are taken as 1."""

    def __call__(self, pvalues: Floats) -> Floats:
        """Return `adjust` of a copy of the p-values, checked."""
        adjusted = np.asarray(self.adjust(np.array(pvalues, dtype=float)), dtype=float)
        if (
            adjusted.shape != np.shape(pvalues)
            or (~(adjusted >= 0) & (np.asarray(pvalues) >= 0)).any()
        ):
            raise PluginError(
                f"The adjustment {self.spec} must return a probability for each p-value."
            )
        return np.asarray(np.minimum(adjusted, 1.0))

    def level_of_each(self, alpha: float, count: int) -> float:
        """Return the level of each of `count` intervals that are to hold together.

        It is the largest p-value that is adjusted to `alpha` or less, whatever the others are.
        """
        low, high, pvalues = 0.0, alpha, np.ones(count)
        for _ in range(_BISECTIONS):
            pvalues[0] = middle = (low + high) / 2
            is_rejected = self(pvalues)[0] <= alpha * (1 + ROUND_OFF)
            low, high = (middle, high) if is_rejected else (low, middle)
        return low

    @property
    def marginal(self) -> "Adjustment":
        """The adjustment that is used where only the p-values are known: itself, unless it is joint."""
        return self


class JointLaw(NamedTuple):
    """The large-sample law of the members of a family that can be tested.

    Attributes
    ----------
    z : ndarray, shape (m,)
        The normal deviate of each member's own p-value.
    sides : int
        2 if the members are large in absolute value, and else 1.
    loadings : callable
        Returns a matrix ``L`` such that the members are jointly normal with the correlations of ``L L'``.
    single_step : callable
        Returns, for each member, the chance that the largest of all is at least as large.
    """

    z: Floats
    sides: int
    loadings: Callable[[], Floats]
    single_step: Callable[[], Floats]


class JointAdjustment(Adjustment):
    """An adjustment that gains from the members' dependence. Its intervals are those of the largest member.

    A subclass defines `name`, `marginal` and `counter`; and `in_the_limit`, if it has a large-sample form.

    Attributes
    ----------
    needs : {"loadings", "single step", None}
        The part of the `JointLaw` that `in_the_limit` uses. None if there is no such form.
    """

    __slots__ = ()

    needs: ClassVar[str | None] = None

    @property
    @abc.abstractmethod
    def marginal(self) -> Adjustment:
        """The bound that stands in for it where the joint law is not known, such as Holm's."""

    def adjust(self, pvalues: Floats) -> Floats:
        """Apply `marginal`."""
        return self.marginal(pvalues)

    @abc.abstractmethod
    def counter(self, observed: Floats) -> Callable[[Floats, Floats], Integers]:
        """Return the function that counts, for each member, the rearrangements that speak against it.

        The function takes a batch of the members' statistics, shape (B, m), and the largest in each row.
        These and the `observed` ones are turned so that large values speak for the alternative, and
        may be compared with ``>=``.
        """

    def of_shares(self, shares: Floats, observed: Floats) -> Floats:
        """Turn the counts' shares of all the rearrangements into adjusted p-values; by default they are."""
        return shares

    def in_the_limit(self, law: JointLaw) -> Floats:
        """Return the adjusted p-values under the members' large-sample law."""
        raise PluginError(
            f"The adjustment {self.spec} sets needs, and so must define in_the_limit."
        )
