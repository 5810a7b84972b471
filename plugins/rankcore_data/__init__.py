"""The checks of users' columns, which users know as `rankcore.check_columns` and `rankcore.data`."""

from rankcore_data._cells import as_array, column_names, declared_order, place
from rankcore_data._collinearity import require_full_rank
from rankcore_data._columns import Columns, check_columns, check_point
from rankcore_data._labels import Labels
from rankcore_data._numbers import Numbers
from rankcore_data._scales import Scale
from rankcore_data._sorted_rows import SortedRows

__all__ = [
    "Columns",
    "Labels",
    "Numbers",
    "Scale",
    "SortedRows",
    "as_array",
    "check_columns",
    "check_point",
    "column_names",
    "declared_order",
    "place",
    "require_full_rank",
]
