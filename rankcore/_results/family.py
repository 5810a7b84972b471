"""The result of a test with named members."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from rankcore._results.freezing import plain
from rankcore._results.hypothesis_test import TestResult, format_pvalue
from rankcore._results.summary import Summary

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHOWN = 50


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class FamilyResult(TestResult):
    """The result of `rankcore.rank_test` for a family, such as all pairs of groups.

    It has the attributes of `TestResult`: ``pvalue`` is the smallest adjusted p-value, and
    ``statistic`` is that member's.
    """

    _columns: Mapping[str, Any]
    _bounds: Mapping[str, Any] = attrs.field(
        factory=dict
    )  # The rows where a p-value is only a bound.

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each member: its names, ``statistic``, ``pvalue``, ``adjusted_pvalue``, and more."""
        import pandas as pd

        return pd.DataFrame(
            {
                key: np.array(c) if isinstance(c, np.ndarray) else list(c)
                for key, c in self._columns.items()
            }
        )

    def summary(self) -> Summary:
        """Show every member in its order, or of very many those with the smallest p-values."""
        base, columns = super().summary(), self._columns
        rows, facts = np.arange(len(columns["pvalue"])), list(base.facts)
        if len(rows) > _MOST_SHOWN:
            facts.append(("shown", f"the {_MOST_SHOWN} smallest p-values of {len(rows)}"))
            rows = np.lexsort((columns["pvalue"], columns["adjusted_pvalue"]))[:_MOST_SHOWN]
        cells = [
            [
                format_pvalue(column[i], i in self._bounds.get(key, ()))
                if key.endswith("pvalue")
                else column[i]
                for key, column in columns.items()
            ]
            for i in rows.tolist()
        ]
        header = [key.replace("_", " ").replace("pvalue", "p-value") for key in columns]
        return attrs.evolve(base, facts=facts, tables=[[header, *cells]])

    def to_dict(self) -> dict[str, Any]:
        """Return the result, with a list of rows under ``table``, in the types of strict JSON."""
        rows = zip(*map(plain, self._columns.values()), strict=True)
        table = [dict(zip(self._columns, row, strict=True)) for row in rows]
        for key, places in self._bounds.items():
            for place in places.tolist():
                table[place][f"{key}_is_bound"] = True
        return super().to_dict() | {"table": table}
