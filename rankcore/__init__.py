"""Rank-based inference as parts that combine.

The names below, and those of `rankcore.null` and `rankcore.testing`, are its whole public interface.
"""

from rankcore import null
from rankcore._analysis import estimate_scatter, rank_estimate, rank_test
from rankcore._arrays import Floats, Integers
from rankcore._contracts.component import Component
from rankcore._contracts.density import Density, SphericalDensity
from rankcore._contracts.design import Design
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore._data.collinearity import require_full_rank
from rankcore._data.columns import check_columns
from rankcore._designs.groups import Groups
from rankcore._designs.linear import Linear
from rankcore._designs.one_sample import OneSample, Paired
from rankcore._designs.ordered import Ordered
from rankcore._designs.signal import Signal
from rankcore._errors import (
    ConvergenceError,
    DataError,
    MethodError,
    OptionError,
    PluginError,
    RankcoreError,
    RankcoreWarning,
)
from rankcore._options import between, one_of
from rankcore._plugins.hookspecs import hookimpl
from rankcore._plugins.interface import INTERFACE_VERSION, require_interface
from rankcore._plugins.registry import registry
from rankcore._quadrature import integrate_unit
from rankcore._ranking import Ranking
from rankcore._results.base import Result
from rankcore._results.estimate import EstimateResult
from rankcore._results.scatter import ScatterResult
from rankcore._results.summary import Summary, printable
from rankcore._results.test import TestResult
from rankcore._spatial_ranks import SpatialRanks
from rankcore._spec import parse_spec

__version__ = "0.1.0"

__all__ = [
    "INTERFACE_VERSION",
    "Component",
    "ConvergenceError",
    "DataError",
    "Density",
    "Design",
    "EstimateResult",
    "Estimator",
    "Floats",
    "Groups",
    "Integers",
    "Linear",
    "MethodError",
    "OneSample",
    "OptionError",
    "Ordered",
    "Paired",
    "PluginError",
    "RankcoreError",
    "RankcoreWarning",
    "Ranking",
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
    "estimate_scatter",
    "hookimpl",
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
]
