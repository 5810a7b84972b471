"""The contract of an exact law."""

import abc
import math

from rankcore._errors import MethodError

# Work is counted in additions of two floats within an array, each about a nanosecond.
MOST_EXACT_WORK = 1e10


class ExactLaw(abc.ABC):
    """The exact null distribution of a statistic, by a faster way than listing rearrangements.

    Constructing one must be cheap: do the work on the first call of `upper` or `lower`. The core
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


def require_reach(work: float) -> None:
    """Refuse an exact distribution before any memory is taken for it."""
    if not work <= MOST_EXACT_WORK:
        size = f" (about {work:.0e} operations)" if work < math.inf else ""
        raise MethodError(
            f"The exact distribution is too large to compute{size}. "
            "Use the method 'permutation' or 'asymptotic'."
        )
