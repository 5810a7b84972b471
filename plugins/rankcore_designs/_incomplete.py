"""Several columns that have missing values in different rows."""

from typing import Any, Self

import rankcore as rc


class WithIncompleteRows(rc.Design):
    """A design of the complete rows. It keeps the same design with all rows, for a test of each column."""

    __slots__ = ()

    _with_gaps: Any

    def for_method(self, method: Any) -> Self:
        """Give a method that handles ``"missing"`` the incomplete rows too."""
        has_them = self._with_gaps is not None and "missing" in method.handles
        return self._with_gaps if has_them else self
