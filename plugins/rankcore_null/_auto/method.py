"""The default method."""

from typing import Any

import attrs

from rankcore.null import Evaluation, ManyTests, Way
from rankcore_null._auto.many import ManyPValues
from rankcore_null._auto.single import AutoDistribution
from rankcore_null._methods.base import Method


@attrs.frozen
class Auto(Method):
    """Exact where that is cheap; else Monte Carlo while the limit law is not to be trusted; else asymptotic.

    A p-value below ``refine_below`` that is not exact is found again: by the exact law, else the
    saddlepoint, else splitting. It chooses only among these methods, whatever plugins are installed.
    """

    name = "auto"

    def distribution(self, evaluation: Evaluation, alternative: str, way: Way) -> AutoDistribution:
        return AutoDistribution(evaluation, alternative, way)

    def pvalues_of_many(self, tests: ManyTests, alternative: str, way: Way) -> Any:
        return ManyPValues(self, tests, alternative, way).find()
