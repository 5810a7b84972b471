"""What a statistic hands over, and the null distributions that are made of it.

A statistic returns an `Evaluation`. It names a limit law, says how to compute the statistic for a
batch of rearrangements, and may offer an exact law that is faster than listing them all.
`LinearStatistic` builds one from regressors and scores, and a `Family` is one with named members.
The core has only these types. The computations are plugins, offered here under the same name.
"""

from typing import TYPE_CHECKING

from rankcore import _offered
from rankcore.null._adjustment import JointLaw
from rankcore.null._evaluation import Evaluation
from rankcore.null._exact_law import ExactLaw, LinearForm
from rankcore.null._family import Family, Findings
from rankcore.null._limits import ChiSquare, FisherF, LimitLaw, Normal
from rankcore.null._many_tests import ManyTests
from rankcore.null._method import NullDistribution
from rankcore.null._rearrangements import Rearrangements
from rankcore.null._schemes import Permutations, SignFlips
from rankcore.null._thresholds import Tail, critical_of_tail, slack
from rankcore.null._way import PValue, Way

if TYPE_CHECKING:
    from rankcore._offered import *  # noqa: F403
else:
    __getattr__, __dir__ = _offered.offer(globals())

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
    "JointLaw",
    "LargestNormal",
    "LimitLaw",
    "LinearForm",
    "LinearStatistic",
    "ManyTests",
    "Normal",
    "NullDistribution",
    "PValue",
    "Permutations",
    "Rearrangements",
    "SignFlips",
    "SignedSum",
    "SubsetSum",
    "TableLaw",
    "Tail",
    "Way",
    "adjust_pvalues",
    "critical_of",
    "critical_of_tail",
    "critical_value",
    "evaluate_group_sums",
    "findings_of",
    "least_pvalue",
    "pvalue",
    "pvalues",
    "slack",
    "sum_by_group",
]
