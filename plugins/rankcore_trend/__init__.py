"""Tests and estimates for groups in a known order, and the theory of their weights."""

import rankcore as rc
from rankcore_trend._contrast import Contrast
from rankcore_trend._estimate import IsotonicEstimate
from rankcore_trend._isotonic import IsotonicTest
from rankcore_trend._levels import level_probabilities
from rankcore_trend._pairwise import Adjacent, Jonckheere
from rankcore_trend._weights import adjacent_equivalent, efficacy, optimal_spacings, optimal_weights

__all__ = [
    "Adjacent",
    "Contrast",
    "IsotonicEstimate",
    "IsotonicTest",
    "Jonckheere",
    "adjacent_equivalent",
    "efficacy",
    "level_probabilities",
    "optimal_spacings",
    "optimal_weights",
]


@rc.hookimpl
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [Adjacent, Contrast, IsotonicTest, Jonckheere]


@rc.hookimpl
def rankcore_estimators() -> list[type[rc.Estimator]]:
    return [IsotonicEstimate]
