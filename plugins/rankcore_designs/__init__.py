"""The designs that ship with rankcore. Each is also a name of `rankcore`, such as ``rc.Groups``."""

import rankcore as rc
from rankcore_designs._association import Association
from rankcore_designs._groups import Groups
from rankcore_designs._linear import Linear
from rankcore_designs._one_sample import OneSample, Paired
from rankcore_designs._ordered import Ordered
from rankcore_designs._signal import Signal
from rankcore_designs._spatial_ranks import SpatialRanks
from rankcore_designs._spatial_scores import SpatialScores

__all__ = [
    "Association",
    "Groups",
    "Linear",
    "OneSample",
    "Ordered",
    "Paired",
    "Signal",
    "SpatialRanks",
    "SpatialScores",
]


@rc.hookimpl
def rankcore_designs() -> list[type[rc.Design]]:
    return [OneSample, Paired, Groups, Ordered, Signal, Linear]


@rc.hookimpl(specname="rankcore_designs", trylast=True)
def rankcore_later_designs() -> list[type[rc.Design]]:
    return [Association]
