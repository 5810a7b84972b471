"""The contract of an estimator."""

import abc
from typing import Any, ClassVar

from rankcore._contracts.component import Component
from rankcore._contracts.score import Score
from rankcore._results.estimate import EstimateResult


class Estimator(Component):
    """A rank estimator.

    Attributes
    ----------
    designs : tuple of str
        The names of the designs that it takes. Two estimators may share a name if their designs
        differ.
    """

    __slots__ = ()

    kind = "estimator"
    designs: ClassVar[tuple[str, ...]]

    @abc.abstractmethod
    def estimate(self, design: Any, score: Score) -> EstimateResult:
        """Return the estimate, as an `EstimateResult` or an instance of a subclass.

        The core fills in the fields that say what was run on which data.
        """
