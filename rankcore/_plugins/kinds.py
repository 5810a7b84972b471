"""The kinds of component, and what a class of each must have."""

import inspect
from typing import Any, TypeVar

from rankcore._component import Component
from rankcore._contracts.density import Density
from rankcore._contracts.design import Design
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore._errors import PluginError, listing
from rankcore._spec import NAME
from rankcore.null._adjustment import Adjustment
from rankcore.null._method import PValueMethod

_Base = TypeVar("_Base")

BASE_OF_HOOK: dict[str, type[Component]] = {
    "rankcore_scores": Score,
    "rankcore_designs": Design,
    "rankcore_statistics": Statistic,
    "rankcore_estimators": Estimator,
    "rankcore_scatters": Scatter,
    "rankcore_densities": Density,
    "rankcore_pvalue_methods": PValueMethod,
    "rankcore_adjustments": Adjustment,
}
BASE_OF_KIND = {base.kind: base for base in BASE_OF_HOOK.values()}


def check_class(candidate: Any, base: type[_Base]) -> type[_Base]:
    """Return the candidate if it is a usable subclass of the base; else say what is wrong."""
    if not (isinstance(candidate, type) and issubclass(candidate, base)):
        package = base.__module__.partition(".")[0]
        raise PluginError(f"{candidate!r} is not a subclass of {package}.{base.__name__}.")
    name = getattr(candidate, "name", None)
    if issubclass(base, Component) and not (isinstance(name, str) and NAME.fullmatch(name)):
        raise PluginError(
            f'{candidate.__name__} needs a name such as name = "my-{base.kind}", '
            "with no type annotation and no spaces."
        )
    if inspect.isabstract(candidate):
        missing = listing(sorted(vars(candidate)["__abstractmethods__"]))
        raise PluginError(f"{candidate.__name__} does not define {missing}.")
    if issubclass(base, Statistic | Estimator):
        designs = getattr(candidate, "designs", None)
        if not (isinstance(designs, tuple) and designs and all(type(d) is str for d in designs)):
            raise PluginError(
                f'{candidate.__name__} needs the names of its designs, as in designs = ("groups",).'
            )
    return candidate
