"""Rank fits and tests for linear models. `RankRegressor` needs the extra ``sklearn``."""

from typing import Any

import rankcore as rc
from rankcore_regression._compare import compare_models
from rankcore_regression._f_tests import DispersionTest, WaldTest
from rankcore_regression._high_breakdown import HighBreakdown
from rankcore_regression._jaeckel import Jaeckel
from rankcore_regression._linearized import Linearized
from rankcore_regression._result import LinearFit
from rankcore_regression._score_test import ScoreTest

__all__ = [
    "DispersionTest",
    "HighBreakdown",
    "Jaeckel",
    "LinearFit",
    "Linearized",
    "ScoreTest",
    "WaldTest",
    "compare_models",
]


def __getattr__(name: str) -> Any:
    if name != "RankRegressor":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    try:
        from rankcore_regression._sklearn import RankRegressor
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "RankRegressor needs scikit-learn: pip install 'rankcore[sklearn]'", name=error.name
        ) from error
    return RankRegressor


@rc.hookimpl
def rankcore_statistics() -> list[type[rc.Statistic]]:
    return [DispersionTest, ScoreTest, WaldTest]


@rc.hookimpl
def rankcore_estimators() -> list[type[rc.Estimator]]:
    return [Jaeckel, Linearized]


@rc.hookimpl(specname="rankcore_estimators", trylast=True)
def rankcore_later_estimators() -> list[type[rc.Estimator]]:
    return [HighBreakdown]
