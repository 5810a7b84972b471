"""The contract of an exact law."""

import abc
import math
from collections.abc import Callable
from typing import cast

from rankcore._arrays import Floats, Integers
from rankcore._errors import MethodError
from rankcore.null._rearrangements import Rearrangements
from rankcore.null._saddlepoint.random_sum import RandomSum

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

    def _as_sum(self) -> RandomSum | None:
        """Describe a linear statistic for the saddlepoint."""
        return None

    def _as_table(self) -> tuple[Floats, Floats] | None:
        """Return all values with their weights, for many p-values at once."""
        return None

    def _in_brief(self) -> tuple[Callable[[Integers], Floats], Rearrangements] | None:
        """Return the same statistic for shorter rearrangements, which are quicker to explore."""
        return None


class OfASum(ExactLaw):
    """The law of a linear statistic: any exact way to it, and its description for the saddlepoint."""

    def __init__(self, law: ExactLaw | None, describe: Callable[[], RandomSum | None]) -> None:
        self._law, self._describe = law, describe

    @property
    def work(self) -> float:
        """That of the exact way."""
        return self._law.work if self._law else math.inf

    def upper(self, t: float) -> float:
        """Return ``P(T >= t)``."""
        require_reach(self.work)
        return cast(ExactLaw, self._law).upper(t)

    def lower(self, t: float) -> float:
        """Return ``P(T <= t)``."""
        require_reach(self.work)
        return cast(ExactLaw, self._law).lower(t)

    def _as_sum(self) -> RandomSum | None:
        return self._describe()

    def _as_table(self) -> tuple[Floats, Floats] | None:
        return self._law._as_table() if self._law else None

    def _in_brief(self) -> tuple[Callable[[Integers], Floats], Rearrangements] | None:
        return self._law._in_brief() if self._law else None


def require_reach(work: float) -> None:
    """Refuse an exact distribution before any memory is taken for it."""
    if not work <= MOST_EXACT_WORK:
        size = f" (about {work:.0e} operations)" if work < math.inf else ""
        raise MethodError(
            f"The exact distribution is too large to compute{size}. "
            "Use the method 'permutation' or 'asymptotic'."
        )
