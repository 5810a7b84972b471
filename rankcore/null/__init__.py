"""Null distributions, written once for every statistic.

A statistic returns an `Evaluation`. It names a limit law, says how to compute the statistic for a
batch of rearrangements, and may offer an exact law that is faster than listing them all.
"""

from rankcore.null._evaluation import Evaluation
from rankcore.null._exact_laws.contract import ExactLaw
from rankcore.null._exact_laws.group_sums import GroupSums, sum_by_group
from rankcore.null._exact_laws.linear_sums import SignedSum, SubsetSum
from rankcore.null._group_statistic import evaluate_group_sums
from rankcore.null._limits import ChiSquare, FisherF, LimitLaw, Normal
from rankcore.null._methods import critical_value
from rankcore.null._rearrangements import Permutations, Rearrangements, SignFlips

__all__ = [
    "ChiSquare",
    "Evaluation",
    "ExactLaw",
    "FisherF",
    "GroupSums",
    "LimitLaw",
    "Normal",
    "Permutations",
    "Rearrangements",
    "SignFlips",
    "SignedSum",
    "SubsetSum",
    "critical_value",
    "evaluate_group_sums",
    "sum_by_group",
]
