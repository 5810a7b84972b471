"""The hooks through which a plugin adds to rankcore. rankcore's own parts come in the same way.

A plugin is a module that an entry point of the group ``rankcore`` names. Most hooks return a
list of classes, or None::

    @rankcore.hookimpl
    def rankcore_scores():
        return [Bent]

All plugins share one pluggy manager. So ``wrapper=True`` lets a hook see and change what the others
return, and where two classes have one name, ``tryfirst=True`` takes it and ``trylast=True`` yields it.
"""

from collections.abc import Sequence

import pluggy

from rankcore._contracts.density import Density
from rankcore._contracts.design import Design
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore._request import Request
from rankcore._results.base import Result
from rankcore.null._adjustment import Adjustment
from rankcore.null._method import PValueMethod

hookspec = pluggy.HookspecMarker("rankcore")
hookimpl = pluggy.HookimplMarker("rankcore")


@hookspec
def rankcore_scores() -> Sequence[type[Score]] | None:
    """Return score functions: what each rank is worth."""


@hookspec
def rankcore_designs() -> Sequence[type[Design]] | None:
    """Return designs: kinds of data, and what is exchangeable in them."""


@hookspec
def rankcore_statistics() -> Sequence[type[Statistic]] | None:
    """Return test statistics. The p-value methods give them their p-values."""


@hookspec
def rankcore_estimators() -> Sequence[type[Estimator]] | None:
    """Return estimators."""


@hookspec
def rankcore_scatters() -> Sequence[type[Scatter]] | None:
    """Return estimators of the shape of a cloud of points."""


@hookspec
def rankcore_densities() -> Sequence[type[Density]] | None:
    """Return distributions of errors, for optimal scores, efficiency and simulation."""


@hookspec
def rankcore_pvalue_methods() -> Sequence[type[PValueMethod]] | None:
    """Return ways to a p-value. Installing one changes no default."""


@hookspec
def rankcore_adjustments() -> Sequence[type[Adjustment]] | None:
    """Return adjustments for multiple tests."""


@hookspec(firstresult=True)
def rankcore_analyse(request: Request) -> Result | None:
    """Answer one call of `rankcore.rank_test` or `rankcore.rank_estimate`, or return None to let it run.

    With ``wrapper=True``, ``result = yield`` gives the result, which the hook returns or replaces. It is
    not called for the tests within an analysis.
    """


@hookspec
def rankcore_hookspecs() -> Sequence[object] | None:
    """Return modules or classes with hooks of your own, each marked with `rankcore.hookspec`.

    Any plugin can then implement them. Call them with `rankcore.registry.collect` if they return
    classes, as these do, or else through ``rankcore.registry.hook``.
    """
