import numpy as np
import pytest
from scipy import stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")

ROWS = np.arange(40)
BLOCKS = np.c_[ROWS % 2, np.eye(20)[ROWS // 2][:, 1:]]


def test_two_treatments_in_twenty_blocks_hold_the_level_that_plain_f_misses():
    rng = np.random.default_rng(0)
    tests = [rc.rank_test(rc.Linear(rng.normal(size=40), BLOCKS), drop="x1") for _ in range(600)]
    assert 0.02 < np.mean([t.pvalue <= 0.05 for t in tests]) < 0.068  # 5% and two errors.
    assert np.mean([stats.f.sf(t.statistic, *t.df) <= 0.05 for t in tests]) > 0.075


def test_asymptotic_is_the_plain_f_and_anova_agrees_with_both():
    design = rc.Linear(np.random.default_rng(1).normal(size=40), BLOCKS)
    default, plain = (rc.rank_test(design, drop="x1", method=m) for m in ("auto", "asymptotic"))
    assert (default.method, plain.method) == ("corrected", "asymptotic")
    assert default.statistic == plain.statistic
    assert plain.pvalue == pytest.approx(stats.f.sf(plain.statistic, 1, 19))
    assert default.pvalue > plain.pvalue
    fit = rc.rank_estimate(design)
    assert fit.anova().pvalue["x1"] == pytest.approx(default.pvalue)
    assert fit.anova(method="asymptotic").pvalue["x1"] == pytest.approx(plain.pvalue)


def test_many_rows_for_each_slope_need_no_correction():
    rng = np.random.default_rng(0)
    assert rc.rank_test(rc.Linear(rng.normal(size=40), ROWS)).method == "asymptotic"
