"""Multivariate location by spatial signed ranks, signal detection, and Hotelling's test."""

import rankcore as rc
from rankcore_spatial._ellipsoid import Ellipsoid
from rankcore_spatial._estimate import SpatialEstimate, SpatialResult
from rankcore_spatial._hotelling import Hotelling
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
