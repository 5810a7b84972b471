"""The contract of an exact law, and the description of a linear statistic."""

import abc
from collections.abc import Callable
from typing import NamedTuple

from rankcore._arrays import Floats, Integers
from rankcore.null._rearrangements import Rearrangements


class LinearForm(NamedTuple):
    """The null law of a linear statistic, on the scale of `Evaluation.value`.

    Under a rearrangement ``r`` of labels the statistic is ``sum scores[i] * coefficients[r[i]]``. Under
    one of signs it is ``sum scores[i] * r[i]``. Its null mean is 0.

    Attributes
    ----------
    scores : ndarray, shape (n,)
    rearrangements : Rearrangements
        Its ``observed`` row need not be that of the data.
    coefficients : ndarray, or None
        The regressor of each label; None for signs.
    """

    scores: Floats
    rearrangements: Rearrangements
    coefficients: Floats | None = None


class ExactLaw(abc.ABC):
    """The exact null distribution of a statistic, by a faster way than listing rearrangements.

    Constructing one must be cheap: do the work on the first call of `upper` or `lower`. The caller
    allows for round-off in the thresholds that it passes.
    """

    @property
    @abc.abstractmethod
    def work(self) -> float:
        """A quick estimate of the cost, in additions of two floats; infinite if out of reach."""

    @abc.abstractmethod
    def upper(self, t: float) -> float:
        """Return ``P(T >= t)``, summed directly."""

    @abc.abstractmethod
    def lower(self, t: float) -> float:
        """Return ``P(T <= t)``, summed directly."""

    def linear_form(self) -> LinearForm | None:
        """Describe the statistic, if it is linear. The saddlepoint needs that."""
        return None

    def tabulated(self) -> tuple[Floats, Floats] | None:
        """Return all values with their weights, if that is a quick way to many p-values."""
        return None

    def with_short_rows(self) -> tuple[Callable[[Integers], Floats], Rearrangements] | None:
        """Return the same statistic for shorter rearrangements, if there are any. They speed up splitting."""
        return None
