"""Multivariate location by spatial signed ranks."""

import rankcore as rc
from rankcore_spatial._test import SpatialTest

__all__ = ["SpatialTest"]


@rc.hookimpl
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [SpatialTest]
