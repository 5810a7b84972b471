"""The hook by which a design's ``column_sums`` reaches this engine."""

from collections.abc import Mapping
from typing import Any

import rankcore as rc
from rankcore_comparisons._columns.association import AssociationColumns
from rankcore_comparisons._columns.groups import GroupColumns
from rankcore_comparisons._columns.signs import SignedColumns


class Specs:
    """The hook's specification."""

    @staticmethod
    @rc.hookspec(firstresult=True)
    def rankcore_column_sums(
        design: rc.Design, score: rc.Score, alternative: str, options: Mapping[str, Any]
    ) -> Any:
        """Return the linear statistics of all of a design's columns, for ``design.column_sums``."""


def column_sums(
    design: rc.Design, score: rc.Score, alternative: str, options: Mapping[str, Any]
) -> Any:
    """Choose the engine for a design."""
    if isinstance(design, rc.Association):
        return AssociationColumns(design, options["fixed"], options["values"], score, alternative)
    if isinstance(design, rc.Groups | rc.Ordered):
        return GroupColumns(design, score, alternative)
    return SignedColumns(
        options["values"], options["round_off"], score, alternative, options["ranks_zeros"]
    )
