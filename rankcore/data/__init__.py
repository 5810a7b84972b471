"""What a design needs to turn users' columns into checked arrays, and to word its messages."""

from rankcore._arrays import read_only
from rankcore._errors import listing
from rankcore._progress import progress
from rankcore._spec import format_value
from rankcore._warning import warn, without_warnings
from rankcore.data._cells import as_array, column_names, declared_order, place
from rankcore.data._columns import Columns, check_point
from rankcore.data._labels import Labels
from rankcore.data._numbers import Numbers
from rankcore.data._scales import Scale

__all__ = [
    "Columns",
    "Labels",
    "Numbers",
    "Scale",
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
