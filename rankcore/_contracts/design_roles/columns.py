"""A design with several response columns."""

from typing import Any, Self

from rankcore._component import Component


class InColumns(Component):
    """What a test of each column asks."""

    __slots__ = ()

    def column_names(self) -> tuple[str, ...]:
        """Name the response columns, if each can be analysed alone; by default there is one response."""
        return ()

    def column(self, place: int) -> Self:
        """Return the design of one of `column_names`, less the rows that are missing in it."""
        return self

    def for_method(self, method: Any) -> Self:
        """Return the data as a statistic should get them; by default, as they are.

        The designs that ship with rankcore give one that handles ``"missing"`` their incomplete rows too.
        """
        return self
