"""The ways to a p-value, and the linear statistic. Users know these names as those of `rankcore.null`."""

import rankcore as rc
from rankcore_null._auto.method import Auto
from rankcore_null._centres import centre_warnings
from rankcore_null._exact_laws.concordance import Concordance
from rankcore_null._exact_laws.group_sums import GroupSums
from rankcore_null._exact_laws.linear_sums import SignedSum, SubsetSum
from rankcore_null._exact_laws.tables import TableLaw
from rankcore_null._families.largest_normal import LargestNormal
from rankcore_null._families.outcome import family_outcome, findings_of
from rankcore_null._families.reach import least_pvalue
from rankcore_null._functions import critical_of, critical_value, distribution_of, pvalue, pvalues
from rankcore_null._group_statistic import evaluate_group_sums
from rankcore_null._label_sums import sum_by_group
from rankcore_null._linear.statistic import LinearStatistic
from rankcore_null._methods.exact import Exact
from rankcore_null._methods.limit import Asymptotic, Corrected
from rankcore_null._methods.permutation import Permutation
from rankcore_null._methods.saddlepoint import Saddlepoint
from rankcore_null._methods.splitting import Splitting

__all__ = [
    "Concordance",
    "GroupSums",
    "LargestNormal",
    "LinearStatistic",
    "SignedSum",
    "SubsetSum",
    "TableLaw",
    "centre_warnings",
    "critical_of",
    "critical_value",
    "distribution_of",
    "evaluate_group_sums",
    "family_outcome",
    "findings_of",
    "least_pvalue",
    "pvalue",
    "pvalues",
    "sum_by_group",
]


@rc.hookimpl(trylast=True)
def rankcore_pvalue_methods() -> list[type[rc.PValueMethod]]:
    return [Asymptotic, Auto, Corrected, Exact, Permutation, Saddlepoint, Splitting]
