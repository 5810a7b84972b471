"""Null distributions, written once for every statistic.

A statistic returns an `Evaluation`. It names a limit law, says how to compute the statistic for a
batch of rearrangements, and may offer an exact law that is faster than listing them all.
`LinearStatistic` builds one from regressors and scores, and a `Family` is one with named members.
"""

from rankcore.null._evaluation import Evaluation
from rankcore.null._exact_laws.concordance import Concordance
from rankcore.null._exact_laws.contract import ExactLaw
from rankcore.null._exact_laws.group_sums import GroupSums
from rankcore.null._exact_laws.linear_sums import SignedSum, SubsetSum
from rankcore.null._exact_laws.tables import TableLaw
from rankcore.null._families.adjustments import ADJUSTMENTS, adjust_pvalues
from rankcore.null._families.distribution import findings_of
from rankcore.null._families.family import Family, Findings
from rankcore.null._families.reach import least_pvalue
from rankcore.null._group_statistic import evaluate_group_sums
from rankcore.null._label_sums import sum_by_group
from rankcore.null._limits import ChiSquare, FisherF, LimitLaw, Normal
from rankcore.null._linear.statistic import LinearStatistic
from rankcore.null._methods import critical_of, critical_value, pvalue, pvalues
from rankcore.null._rearrangements import Permutations, Rearrangements, SignFlips
from rankcore.null._way import PValue, Way

__all__ = [
    "ADJUSTMENTS",
    "ChiSquare",
    "Concordance",
    "Evaluation",
    "ExactLaw",
    "Family",
    "Findings",
    "FisherF",
    "GroupSums",
    "LimitLaw",
    "LinearStatistic",
    "Normal",
    "PValue",
    "Permutations",
    "Rearrangements",
    "SignFlips",
    "SignedSum",
    "SubsetSum",
    "TableLaw",
    "Way",
    "adjust_pvalues",
    "critical_of",
    "critical_value",
    "evaluate_group_sums",
    "findings_of",
    "least_pvalue",
    "pvalue",
    "pvalues",
    "sum_by_group",
]
