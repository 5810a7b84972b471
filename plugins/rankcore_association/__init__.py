"""Association between two variables: rank correlations for any score, and Kendall's tau."""

import rankcore as rc
from rankcore_association._correlation import Correlation
from rankcore_association._correlation_estimate import CorrelationEstimate
from rankcore_association._kendall import Kendall
from rankcore_association._kendall_estimate import KendallEstimate

__all__ = ["Correlation", "CorrelationEstimate", "Kendall", "KendallEstimate"]


@rc.hookimpl(trylast=True)
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [Correlation, Kendall]


@rc.hookimpl(trylast=True)
def rankcore_estimators() -> list[type[rc.Estimator]]:
    return [CorrelationEstimate, KendallEstimate]
