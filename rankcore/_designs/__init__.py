"""The designs that come with the core. They register through the hook, as any plugin's do."""

from rankcore._contracts.design import Design
from rankcore._designs.groups import Groups
from rankcore._designs.linear import Linear
from rankcore._designs.one_sample import OneSample, Paired
from rankcore._designs.ordered import Ordered
from rankcore._designs.signal import Signal
from rankcore._plugins.hookspecs import hookimpl


@hookimpl
def rankcore_designs() -> list[type[Design]]:
    """Provide the core's designs."""
    return [OneSample, Paired, Groups, Ordered, Signal, Linear]
