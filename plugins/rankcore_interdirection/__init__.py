"""Affine-invariant tests of multivariate location, from Randles' interdirections."""

import rankcore as rc
from rankcore_interdirection._matrix import interdirections
from rankcore_interdirection._statistic import InterdirectionTest

__all__ = ["InterdirectionTest", "interdirections"]


@rc.hookimpl
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [InterdirectionTest]
