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


def test_the_coefficients_hold_their_level_with_four_rows_for_each():
    """The 25 slopes of each of 40 fits; the rates have errors of about 0.8%."""
    rng = np.random.default_rng(0)
    designs = [rc.Linear(rng.normal(size=101), rng.normal(size=(101, 25))) for _ in range(40)]
    corrected, plain = (
        np.mean([rc.rank_estimate(d, correction=choice).pvalues[1:] <= 0.05 for d in designs])
        for choice in (True, False)
    )
    assert 0.025 < corrected < 0.055 < plain


def test_a_coefficient_has_one_p_value_in_the_fit_its_interval_and_walds_test():
    rng = np.random.default_rng(1)
    design = rc.Linear(rng.normal(size=30), rng.normal(size=(30, 5)))
    fit, plain = rc.rank_estimate(design), rc.rank_estimate(design, correction=False)
    assert fit.stderr == pytest.approx(plain.stderr)
    assert plain.pvalues == pytest.approx(2 * stats.t.sf(np.abs(plain.tvalues), 24))
    assert (fit.pvalues > plain.pvalues).all()
    for result, method in ((fit, "auto"), (plain, "asymptotic")):
        p = result.pvalues[1]
        assert rc.rank_test(design, "wald", drop="x1", method=method).pvalue == pytest.approx(p)
        assert np.abs(result.confidence_interval(1 - p))[:, 1].min() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("shape", "options"), [((20, 3), {}), ((60, 5), {}), ((30, 5), {"sandwich": True})]
)
def test_other_fits_are_not_widened(shape, options):
    rng = np.random.default_rng(2)
    design = rc.Linear(rng.normal(size=shape[0]), rng.normal(size=shape))
    assert "widening" not in rc.rank_estimate(design, **options).details


def one_way(count, size):
    return np.eye(count)[np.arange(count * size) % count, 1:]


def test_wald_holds_its_level_for_many_skewed_groups():
    rng, x = np.random.default_rng(0), one_way(20, 20)
    tests = [rc.rank_test(rc.Linear(rng.exponential(size=400), x), "wald") for _ in range(200)]
    plain = np.array([stats.f.sf(t.statistic, *t.df) for t in tests])
    assert np.mean([t.pvalue <= 0.05 for t in tests]) < 0.08  # 5% and two errors.
    assert np.mean(plain <= 0.05) > 0.08


@pytest.mark.parametrize("seed", range(4))
def test_wald_of_several_slopes_is_floored_at_the_drop_however_the_hypothesis_is_put(seed):
    x, slopes = one_way(5, 20), np.array([1.0, -2.0, 3.0, 5.0])
    y = np.random.default_rng(seed).exponential(size=100)
    design, drop = rc.Linear(y, x), ["x1", "x2", "x3"]
    plain = rc.rank_test(design, "wald", drop=drop, method="asymptotic").pvalue
    expected = max(plain, rc.rank_test(design, drop=drop).pvalue)
    assert rc.rank_test(design, "wald", drop=drop).pvalue == pytest.approx(expected)
    rows = np.array([[1, -1, 0, 0], [0, 1e6, 0, 0], [1, 0, 1, 0]])
    moved = rc.rank_test(rc.Linear(y + x @ slopes, x), "wald", hypothesis=rows, value=rows @ slopes)
    assert moved.pvalue == pytest.approx(expected, rel=1e-5)


def test_wald_is_plain_with_twenty_rows_a_slope_for_each_constraint():
    rng = np.random.default_rng(0)
    designs = [rc.Linear(rng.normal(size=n), rng.normal(size=(n, 3))) for n in (179, 180)]
    assert [rc.rank_test(d, "wald").method for d in designs] == ["corrected", "asymptotic"]
