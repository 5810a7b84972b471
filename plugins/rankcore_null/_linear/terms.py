"""What a linear statistic needs to know of its terms under some scheme."""

import abc
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from rankcore import Floats
from rankcore.null import ExactLaw, Rearrangements


class Terms(abc.ABC):
    """The centred sum ``T``, of p regressors by q columns of scores.

    Attributes
    ----------
    rearrangements : Rearrangements
        Perhaps a quicker equal of the scheme that was given.
    has_moments : bool
        False under a scheme that the core does not know. The moments are then those of free
        permutations or flips: good to scale a statistic by, but not for a limit law.
    work : float
        Of one rearranged ``T``.
    """

    rearrangements: Rearrangements
    has_moments: bool
    work: float

    @abc.abstractmethod
    def of(self, batch: NDArray[Any]) -> Floats:
        """Return ``T`` for each rearrangement, in the shape (B, p, q)."""

    @abc.abstractmethod
    def variances(self, weights: Floats) -> Floats:
        """Return the variances of ``weights @ T``, for weights of shape (m, p); 0 for a constant."""

    @abc.abstractmethod
    def covariance(self) -> Floats:
        """Return the covariance of the flattened ``T``."""

    @abc.abstractmethod
    def effective_n(self, weights: Floats | None) -> float:
        """Return that of `Evaluation`, for ``weights @ T`` or for all of ``T``."""

    def quadratic_form(self) -> tuple[Callable[[Floats], Floats], int] | None:
        """Return the form in a generalised inverse of the covariance, and its rank, if they are known."""
        return None

    def law_of(self, function: Callable[[Floats], Floats], cost: float) -> ExactLaw | None:
        """Return the exact law of a function of ``T``, if there is a way to it."""
        return None

    def law_of_sum(self, weights: Floats) -> ExactLaw | None:
        """Return the exact law of ``weights @ T`` for one column, if there is a way to it."""
        return self.law_of(lambda sums: sums[:, :, 0] @ weights, 0.0)
