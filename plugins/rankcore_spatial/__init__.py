"""Multivariate location by spatial signed ranks, signal detection, and Hotelling's test."""

import rankcore as rc
from rankcore_spatial._ellipsoid import Ellipsoid
from rankcore_spatial._estimate import SpatialEstimate, SpatialResult
from rankcore_spatial._groups import SpatialGroups
from rankcore_spatial._hotelling import Hotelling
from rankcore_spatial._hotelling_groups import HotellingGroups
from rankcore_spatial._shift import SpatialShift
from rankcore_spatial._signal import SignalTest
from rankcore_spatial._signed_ranks import SpatialTest

__all__ = [
    "Ellipsoid",
    "Hotelling",
    "SignalTest",
    "SpatialEstimate",
    "SpatialResult",
    "SpatialTest",
]


@rc.hookimpl
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [Hotelling, SignalTest, SpatialTest]


@rc.hookimpl
def rankcore_estimators() -> list[type[rc.Estimator]]:
    return [SpatialEstimate]


@rc.hookimpl(specname="rankcore_statistics", trylast=True)
def rankcore_later_statistics() -> list[type[rc.Statistic]]:
    return [HotellingGroups, SpatialGroups]


@rc.hookimpl(specname="rankcore_estimators", trylast=True)
def rankcore_later_estimators() -> list[type[rc.Estimator]]:
    return [SpatialShift]
