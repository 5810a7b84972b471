"""The contract of a test statistic."""

import abc
from typing import Any, ClassVar

from rankcore._arrays import Floats
from rankcore._contracts.method import Method
from rankcore._contracts.score import Score
from rankcore.null._evaluation import Evaluation


class Statistic(Method):
    """A test statistic. It describes itself; the core turns that into a p-value.

    Attributes
    ----------
    designs : tuple of str
        The names of the designs that it takes, with their subclasses. Two statistics may share a
        name if their designs differ.
    handles : tuple of str
        What else it takes into account, such as ``"blocks"``; see `Design.admit`.
    uses_scores : bool
        False for a statistic that ignores the score, so that its result names none.
    """

    __slots__ = ()

    kind = "statistic"
    designs: ClassVar[tuple[str, ...]]
    uses_scores: ClassVar[bool] = True

    @abc.abstractmethod
    def evaluate(self, design: Any, score: Score, alternative: str) -> Evaluation:
        """Return the observed value, its limit law and its value under rearrangements.

        Parameters
        ----------
        design : Design
            One of the kinds in `designs`.
        score : Score
        alternative : str
            One of ``design.alternatives``. Only a statistic of the form ``"directed"`` needs it.
        """

    def group_contrast(self, sizes: Floats) -> Floats | None:
        """Return ``c`` if in large samples the statistic is ``sum c_g S_g``, for groups' score sums.

        A power calculation needs it. The default, None, is for any other statistic.
        """
        return None
