"""The names that the core offers on behalf of other packages. No other file of the core names one.

Users write ``rc.Groups`` or ``rc.null.LinearStatistic``, and the package is imported on first use.
"""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

NAMES_OF_PACKAGE = {
    "rankcore_adjustments": "ADJUSTMENTS adjust_pvalues",
    "rankcore_data": "Columns Labels Numbers Scale SortedRows as_array check_columns check_point "
    "column_names declared_order place require_full_rank",
    "rankcore_designs": "Association Groups Linear OneSample Ordered Paired Signal SpatialRanks",
    "rankcore_null": "Concordance GroupSums LargestNormal LinearStatistic SignedSum SubsetSum TableLaw "
    "centre_warnings critical_of critical_value distribution_of evaluate_group_sums family_outcome "
    "findings_of least_pvalue pvalue pvalues sum_by_group",
    "rankcore_testing": "ConformanceError Outcome check run_checks",
}
# Every test needs these plugins, so they stay on when the whole distribution is switched off.
ESSENTIAL_PLUGINS = ("rankcore:adjustments", "rankcore:null")

if TYPE_CHECKING:
    from rankcore_adjustments import *  # noqa: F403
    from rankcore_data import *  # noqa: F403
    from rankcore_designs import *  # noqa: F403
    from rankcore_null import *  # noqa: F403
    from rankcore_testing import *  # noqa: F403
else:

    def __getattr__(name):
        for package, names in NAMES_OF_PACKAGE.items():
            if name in names.split():
                globals()[name] = getattr(importlib.import_module(package), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def offer(namespace: dict[str, Any]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Make the ``__getattr__`` and ``__dir__`` of a module whose ``__all__`` lists some of these names."""

    def get(name: str) -> Any:
        if name not in namespace["__all__"]:
            raise AttributeError(f"module {namespace['__name__']!r} has no attribute {name!r}")
        namespace[name] = getattr(importlib.import_module(__name__), name)
        return namespace[name]

    return get, lambda: sorted({*namespace, *namespace["__all__"]})
