"""The contract of a design."""

import abc
from typing import Any, ClassVar

from rankcore._contracts.design_roles.columns import InColumns
from rankcore._contracts.design_roles.examples import WithExamples
from rankcore._contracts.design_roles.planning import InPlanning
from rankcore._contracts.design_roles.reporting import InReports
from rankcore._contracts.design_roles.tables import FromTables
from rankcore.null._rearrangements import Rearrangements


class Design(InColumns, InReports, FromTables, InPlanning, WithExamples):
    """Checked data, and what is exchangeable in it under the null hypothesis.

    A subclass defines `name`, `n` and `rearrangements`; `rankcore.check_columns` does the checks. The
    members below are all that inference needs. The inherited ones are for reports, plans, planning and
    the conformance kit, and each has a default.

    Attributes
    ----------
    alternatives : tuple of str
        The alternatives that a test of this design takes, the default first. A signed statistic
        is large under ``greater`` and ``increasing``, and small under ``less`` and ``decreasing``.
    omitted : tuple of int
        The indices of the rows that ``nan_policy="omit"`` left out. Results report their number.
    """

    __slots__ = ()

    kind = "design"
    alternatives: ClassVar[tuple[str, ...]] = ("two-sided", "less", "greater")
    omitted: tuple[int, ...] = ()

    @property
    @abc.abstractmethod
    def n(self) -> int:
        """The number of rows kept."""

    @abc.abstractmethod
    def rearrangements(self) -> Rearrangements:
        """Return the rearrangements of the data that are equally likely under the null."""

    def admit(self, method: Any) -> None:
        """Refuse a statistic or an estimator that would ignore something in these data.

        Look for a word of your choice in ``method.handles``. The designs that ship with rankcore ask
        for ``"blocks"``, ``"columns"``, ``"ratings"`` and ``"infinity"``. The core itself asks for
        ``"rearrangements"`` where a subclass has its own. The default admits all.
        """

    def usual_alternative(self, alternative: str) -> str:
        """Say which of ``two-sided``, ``greater`` and ``less`` an alternative of the design's own is like."""
        return alternative

    @property
    def default_statistic(self) -> str | None:
        """The statistic for a test that names none. With None, the only one that fits."""
        return None

    @property
    def fallback_statistic(self) -> str | None:
        """The statistic for a test that names none, and gives options that only this one has."""
        return None

    @property
    def default_estimator(self) -> str | None:
        """The estimator for an estimate that names none. With None, the only one that fits."""
        return None

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader of any result on these data must know."""
        return ()
