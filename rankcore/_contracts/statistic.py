"""The contract of a test statistic."""

import abc
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar

from rankcore._arrays import Floats
from rankcore._contracts.familiar import Familiar
from rankcore._contracts.method import Method
from rankcore._contracts.score import Score
from rankcore.null._evaluation import Evaluation
from rankcore.null._family import Family


class Statistic(Method):
    """A test statistic. It describes itself; a p-value method turns that into a p-value.

    Attributes
    ----------
    designs : tuple of str
        The names of the designs that it takes, with their subclasses. Two statistics may share a
        name if their designs differ. ``"*"`` is any design, for a statistic that runs others.
    handles : tuple of str
        What else it takes into account, such as ``"blocks"``; see `Design.admit`. With ``"row order"``
        it says that it is a test of a series.
    uses_scores : bool
        False for a statistic that ignores the score, so that its result names none.
    familiar : tuple of Familiar
        Its usual names. A report takes the first that fits. A subclass does not inherit them.
    estimators : tuple of str
        Those that say by how much. A report adds the first that takes the data.
    reference : str
        A short citation, such as ``"Wilcoxon, 1945"``. A subclass does not inherit it.
    effect_sizes : mapping of str to str
        The keys of its ``details`` that hold an effect size, each with its name for a report. A table of
        many tests shows the first that is there.
    """

    __slots__ = ()

    kind = "statistic"
    designs: ClassVar[tuple[str, ...]]
    uses_scores: ClassVar[bool] = True
    familiar: ClassVar[tuple[Familiar, ...]] = ()
    estimators: ClassVar[tuple[str, ...]] = ()
    reference: ClassVar[str] = ""
    effect_sizes: ClassVar[Mapping[str, str]] = MappingProxyType({"effect": "effect"})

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

    def evaluate_columns(self, design: Any, score: Score, alternative: str) -> Family | None:
        """Evaluate every response column at once, for ``each-column``; by default there is no such way.

        The members come a column at a time. A column whose members are all void is evaluated alone.
        A linear rank statistic returns one of the readings of ``design.column_sums``.
        """
        return None

    def test_of_spreads(self, design: Any, score: Score) -> "Statistic | None":
        """Return the test that it puts to scores of spreads only; None if it also looks for a shift.

        The core runs that test with scores of location too, and warns if the centres differ.
        """
        return self if self.uses_scores and score.is_even() else None

    def __init_subclass__(cls, **settings: Any) -> None:
        super().__init_subclass__(**settings)
        cls.familiar = vars(cls).get("familiar", ())
        if isinstance(cls.reference, str):
            cls.reference = vars(cls).get("reference", "")
        if "evaluate" in vars(cls):
            cls.estimators = vars(cls).get("estimators", ())
        if "evaluate" in vars(cls) and "evaluate_columns" not in vars(cls):
            cls.evaluate_columns = Statistic.evaluate_columns  # type: ignore[method-assign]

    def effect_size(self, details: Mapping[str, Any]) -> float | None:
        """Return the first of `effect_sizes` that some details have."""
        return next((details[key] for key in self.effect_sizes if key in details), None)

    def group_contrast(self, sizes: Floats) -> Floats | None:
        """Return ``c`` if in large samples the statistic is ``sum c_g S_g``, for groups' score sums.

        A power calculation needs it. The default, None, is for any other statistic.
        """
        return None
