"""Location in one dimension: the signed-rank and rank-sum tests, and their estimates."""

import rankcore as rc
from rankcore_univariate._brunner_munzel import BrunnerMunzel
from rankcore_univariate._hodges_lehmann import HodgesLehmann
from rankcore_univariate._rank_sum import RankSum
from rankcore_univariate._relative_effect import RelativeEffect
from rankcore_univariate._signed_rank import SignedRank

__all__ = ["BrunnerMunzel", "HodgesLehmann", "RankSum", "RelativeEffect", "SignedRank"]


@rc.hookimpl
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [RankSum, SignedRank]


@rc.hookimpl
def rankcore_estimators() -> list[type[rc.Estimator]]:
    return [HodgesLehmann]


@rc.hookimpl(specname="rankcore_statistics", trylast=True)
def rankcore_later_statistics() -> list[type[rc.Statistic]]:
    return [BrunnerMunzel]


@rc.hookimpl(specname="rankcore_estimators", trylast=True)
def rankcore_later_estimators() -> list[type[rc.Estimator]]:
    return [RelativeEffect]
