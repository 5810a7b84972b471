"""Rank-based inference as parts that combine.

The names below, and those of `rankcore.hookspecs`, `rankcore.data`, `rankcore.null` and
`rankcore.testing`, are its whole public interface.
"""

from typing import TYPE_CHECKING

from rankcore import _offered, data, hookspecs, null
from rankcore._analysis import estimate_scatter, rank_estimate, rank_test
from rankcore._arrays import Floats, Integers
from rankcore._component import Component
from rankcore._contracts.density import Density, SphericalDensity
from rankcore._contracts.design import Design
from rankcore._contracts.design_roles.planning import Noncentrality
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.familiar import Familiar
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore._errors import (
    ConvergenceError,
    DataError,
    MethodError,
    OptionError,
    PluginError,
    RankcoreError,
    RankcoreWarning,
)
from rankcore._evaluating import evaluate
from rankcore._numerics.quadrature import integrate_unit
from rankcore._options import between, one_of
from rankcore._plugins.interface import INTERFACE_VERSION, require_interface
from rankcore._plugins.registry import registry
from rankcore._ranking import Ranking
from rankcore._request import Request, within_an_analysis
from rankcore._results.base import Result
from rankcore._results.estimate import EstimateResult
from rankcore._results.family import FamilyResult
from rankcore._results.hypothesis_test import TestResult, format_pvalue
from rankcore._results.scatter import ScatterResult
from rankcore._results.summary import Summary, printable
from rankcore._spec import parse_spec
from rankcore.hookspecs import hookimpl, hookspec
from rankcore.null._adjustment import Adjustment, JointAdjustment
from rankcore.null._method import PValueMethod

__version__ = "0.3.0"

if TYPE_CHECKING:
    from rankcore._offered import *  # noqa: F403
else:
    __getattr__, __dir__ = _offered.offer(globals())

__all__ = [
    "INTERFACE_VERSION",
    "Adjustment",
    "Association",
    "Component",
    "ConvergenceError",
    "DataError",
    "Density",
    "Design",
    "EstimateResult",
    "Estimator",
    "Familiar",
    "FamilyResult",
    "Floats",
    "Groups",
    "Integers",
    "JointAdjustment",
    "Linear",
    "MethodError",
    "Noncentrality",
    "OneSample",
    "OptionError",
    "Ordered",
    "PValueMethod",
    "Paired",
    "PluginError",
    "RankcoreError",
    "RankcoreWarning",
    "Ranking",
    "Request",
    "Result",
    "Scatter",
    "ScatterResult",
    "Score",
    "Signal",
    "SpatialRanks",
    "SphericalDensity",
    "Statistic",
    "Summary",
    "TestResult",
    "between",
    "check_columns",
    "data",
    "estimate_scatter",
    "evaluate",
    "format_pvalue",
    "hookimpl",
    "hookspec",
    "hookspecs",
    "integrate_unit",
    "null",
    "one_of",
    "parse_spec",
    "printable",
    "rank_estimate",
    "rank_test",
    "registry",
    "require_full_rank",
    "require_interface",
    "within_an_analysis",
]
