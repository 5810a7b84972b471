"""Which groups differ: families of comparisons, with adjusted p-values."""

from collections.abc import Mapping
from typing import Any

import rankcore as rc
from rankcore_comparisons._columns import hooks
from rankcore_comparisons._each_column import EachColumn
from rankcore_comparisons._lowest_dose import LowestDose
from rankcore_comparisons._max_score import MaxScore
from rankcore_comparisons._one_vs_rest import OneVsRest
from rankcore_comparisons._pairwise import Pairwise

__all__ = ["EachColumn", "LowestDose", "MaxScore", "OneVsRest", "Pairwise"]


@rc.hookimpl(trylast=True)
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [EachColumn, LowestDose, MaxScore, OneVsRest, Pairwise]


@rc.hookimpl
def rankcore_hookspecs() -> list[object]:
    return [hooks.Specs]


@rc.hookimpl(trylast=True)
def rankcore_column_sums(
    design: rc.Design, score: rc.Score, alternative: str, options: Mapping[str, Any]
) -> Any:
    return hooks.column_sums(design, score, alternative, options)
