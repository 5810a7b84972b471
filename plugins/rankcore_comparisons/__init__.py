"""Which groups differ: families of comparisons, with adjusted p-values."""

import rankcore as rc
from rankcore_comparisons._each_column import EachColumn
from rankcore_comparisons._lowest_dose import LowestDose
from rankcore_comparisons._max_score import MaxScore
from rankcore_comparisons._one_vs_rest import OneVsRest
from rankcore_comparisons._pairwise import Pairwise

__all__ = ["EachColumn", "LowestDose", "MaxScore", "OneVsRest", "Pairwise"]


@rc.hookimpl(trylast=True)
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [EachColumn, LowestDose, MaxScore, OneVsRest, Pairwise]
