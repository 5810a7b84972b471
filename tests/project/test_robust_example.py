"""The example package with a p-value method and an adaptive score."""

import importlib
import sys

import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from rankcore import testing
from samples import ROOT

DIFFERENCES = np.random.default_rng(0).normal(0.6, 1, 40)


@pytest.fixture
def robust(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/examples/rankcore-robust")
    yield importlib.import_module("rankcore_robust")
    del sys.modules["rankcore_robust"]


@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
def test_the_bound_is_rosenbaums_for_wilcoxons_statistic(robust, alternative, sign):
    n, chance = len(DIFFERENCES), 2 / 3
    positive_ranks = stats.wilcoxon(DIFFERENCES, alternative="greater").statistic
    mean = chance * n * (n + 1) / 2
    variance = chance * (1 - chance) * n * (n + 1) * (2 * n + 1) / 6
    design, method = rc.OneSample(sign * DIFFERENCES), robust.Sensitivity(gamma=2)
    result = rc.rank_test(design, method=method, alternative=alternative)
    assert result.pvalue == pytest.approx(stats.norm.sf(positive_ranks, mean, variance**0.5))


@pytest.mark.parametrize("scores", ["sign", "normal"])
def test_with_no_bias_the_bound_is_the_limit_law(robust, scores):
    bound, limit = (
        rc.rank_test(rc.OneSample(DIFFERENCES), scores=scores, method=method).pvalue
        for method in (robust.Sensitivity(), "asymptotic")
    )
    assert bound == pytest.approx(limit)


def test_the_bound_is_refused_for_groups(robust):
    with pytest.raises(rc.MethodError):
        rc.rank_test(rc.Groups(DIFFERENCES, np.arange(40) % 2), method=robust.Sensitivity())


@pytest.mark.parametrize(
    ("law", "chosen"),
    [
        (stats.logistic, "wilcoxon"),
        (stats.expon, "right-skewed"),
        (stats.uniform, "light-tailed"),
        (stats.t(0.5), "sign"),
    ],
)
def test_the_score_suits_the_law(robust, law, chosen):
    design = rc.Groups(law.ppf(np.arange(0.5, 100) / 100), np.arange(100) % 2)
    assert rc.rank_test(design, scores=robust.Hogg()).scores == chosen


def test_both_pass_the_kit(robust):
    testing.check(robust.Hogg)
    testing.check(robust.Sensitivity(gamma=1.5))
