"""The six hooks. Each returns a list of component classes."""

from collections.abc import Sequence

import pluggy

from rankcore._contracts.component import Component
from rankcore._contracts.density import Density
from rankcore._contracts.design import Design
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic

PROJECT = "rankcore"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)

BASE_OF_HOOK: dict[str, type[Component]] = {
    "rankcore_scores": Score,
    "rankcore_designs": Design,
    "rankcore_statistics": Statistic,
    "rankcore_estimators": Estimator,
    "rankcore_scatters": Scatter,
    "rankcore_densities": Density,
}
BASE_OF_KIND = {base.kind: base for base in BASE_OF_HOOK.values()}


@hookspec
def rankcore_scores() -> Sequence[type[Score]] | None:
    """Return score classes."""


@hookspec
def rankcore_designs() -> Sequence[type[Design]] | None:
    """Return design classes."""


@hookspec
def rankcore_statistics() -> Sequence[type[Statistic]] | None:
    """Return test statistic classes."""


@hookspec
def rankcore_estimators() -> Sequence[type[Estimator]] | None:
    """Return estimator classes."""


@hookspec
def rankcore_scatters() -> Sequence[type[Scatter]] | None:
    """Return scatter classes."""


@hookspec
def rankcore_densities() -> Sequence[type[Density]] | None:
    """Return density classes."""
