"""The contract of an estimator."""

import abc
from typing import Any, ClassVar

from rankcore._contracts.method import Method
from rankcore._contracts.score import Score
from rankcore._results.estimate import EstimateResult


class Estimator(Method):
    """A rank estimator.

    Attributes
    ----------
    designs : tuple of str
        The names of the designs that it takes, with their subclasses. Two estimators may share a
        name if their designs differ.
    handles : tuple of str
        What else it takes into account, such as ``"blocks"``; see `Design.admit`.
    is_in_units : bool
        True if the estimate is in the units of the response, as a shift is. False if a change of
        units leaves it as it is, as a correlation.
    """

    __slots__ = ()

    kind = "estimator"
    designs: ClassVar[tuple[str, ...]]
    is_in_units: ClassVar[bool] = True

    @abc.abstractmethod
    def estimate(self, design: Any, score: Score) -> EstimateResult:
        """Return the estimate, as an `EstimateResult` or an instance of a subclass.

        The core fills in the fields that say what was run on which data.
        """
