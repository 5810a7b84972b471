"""What a design needs to turn users' columns into checked arrays, and to word its messages."""

from typing import TYPE_CHECKING

from rankcore import _offered
from rankcore._arrays import read_only
from rankcore._errors import listing
from rankcore._progress import progress
from rankcore._spec import format_value
from rankcore._warning import warn, without_warnings

if TYPE_CHECKING:
    from rankcore._offered import *  # noqa: F403
else:
    __getattr__, __dir__ = _offered.offer(globals())

__all__ = [
    "Columns",
    "Labels",
    "Numbers",
    "Scale",
    "SortedRows",
    "as_array",
    "check_point",
    "column_names",
    "declared_order",
    "format_value",
    "listing",
    "place",
    "progress",
    "read_only",
    "warn",
    "without_warnings",
]
