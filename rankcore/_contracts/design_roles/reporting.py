"""A design's words and plots."""

import abc
from collections.abc import Callable
from typing import Any

from rankcore._component import Component

_ALTERNATIVES = {
    "two-sided": "any difference",
    "less": "lower values",
    "greater": "higher values",
    "increasing": "a rise",
    "decreasing": "a fall",
}


class InReports(Component):
    """What a result and a report ask."""

    __slots__ = ()

    @property
    @abc.abstractmethod
    def n(self) -> int:
        """The number of rows kept."""

    @property
    def spec(self) -> str:
        """The name alone: data has no place in a spec string."""
        return self.name

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.describe()}>"

    def describe(self) -> str:
        """Say in a line, with the user's names, what the data are."""
        return f"{self.n} rows"

    def hypothesis(self) -> str:
        """State the null hypothesis, as a clause that can follow "Tested whether"."""
        return "the observations are exchangeable"

    def describe_alternative(self, alternative: str) -> str:
        """Word one of `alternatives`, as it would follow "against"."""
        return _ALTERNATIVES.get(alternative, alternative)

    def overview(self) -> list[dict[str, Any]]:
        """Return the rows of a table that sums up the data for a report; by default there is none."""
        return []

    def plot_on(self, axes: Any, result: Any, text: Callable[[object], str]) -> str | None:
        """Draw the data for a report, and describe the plot in a few words; by default there is none.

        Parameters
        ----------
        axes : matplotlib.axes.Axes
            Whatever is given a ``label`` goes into a legend.
        result : Result or None
        text : callable
            Makes a user's name or label safe to draw.
        """
        return None
