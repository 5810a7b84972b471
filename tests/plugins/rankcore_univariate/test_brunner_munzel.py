import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def test_it_agrees_with_scipy():
    rng = np.random.default_rng(0)
    x, y = rng.normal(0, 3, 12).round(), rng.normal(1, 1, 25).round()
    result = rc.rank_test(rc.Groups.from_samples(x, y), "brunner-munzel", method="asymptotic")
    expected = stats.brunnermunzel(x, y)
    assert (-result.statistic, result.pvalue) == pytest.approx(tuple(expected))


def test_it_holds_its_level_where_the_rank_sum_test_does_not():
    rng = np.random.default_rng(0)
    designs = [
        rc.Groups.from_samples(rng.normal(0, 4, 10), rng.normal(size=30)) for _ in range(1000)
    ]
    ours = np.mean(
        [rc.rank_test(d, "brunner-munzel", n_resamples=199).pvalue <= 0.05 for d in designs]
    )
    plain = np.mean([rc.rank_test(d, method="asymptotic").pvalue <= 0.05 for d in designs])
    assert ours < 0.07 < 0.12 < plain


@pytest.mark.parametrize("method", ["exact", "asymptotic"])
def test_samples_that_do_not_overlap(method):
    design = rc.Groups.from_samples(np.arange(5) + 10, np.arange(5))
    assert rc.rank_test(design, "brunner-munzel", method=method).pvalue == pytest.approx(2 / 252)
    assert rc.rank_estimate(design, "relative-effect").confidence_interval() == pytest.approx(
        (5 / (5 + 1.959964**2), 1)
    )


def test_pairs_agree_with_the_formula_under_every_exchange():
    x, y = np.random.default_rng(0).normal([[1], [0]], 2, (2, 7)).round()

    def studentized(a, b):
        wins = (np.sign(a[:, None] - b) + 1) / 2
        return (wins.mean() - 0.5) / stats.sem(wins.mean(axis=1) + wins.mean(axis=0))

    values = [
        studentized(np.where(s, x, y), np.where(s, y, x))
        for s in itertools.product([1, 0], repeat=7)
    ]
    result = rc.rank_test(rc.Paired(x, y), "brunner-munzel", method="exact")
    assert result.statistic == pytest.approx(values[0])
    assert result.pvalue == pytest.approx(np.mean(np.abs(values) >= abs(values[0]) - 1e-9))
    assert rc.rank_test(rc.Paired(x, y), "brunner-munzel").pvalue == pytest.approx(
        max(result.pvalue, 2 * stats.t.sf(abs(values[0]), 6))
    )


def test_the_effects_of_several_groups_cover_and_take_ratings():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1, 2], [10, 15, 30])
    designs = (
        rc.Groups(rng.normal(size=55) * np.array([3, 1, 1])[groups], groups) for _ in range(400)
    )
    low, high = np.array(
        [rc.rank_estimate(d, "relative-effect").confidence_interval() for d in designs]
    ).swapaxes(0, 1)
    assert np.mean((low < 0.5) & (high > 0.5), axis=0).min() > 0.925
    ratings = pd.Categorical(list("abbcbcc"), ordered=True)
    assert rc.rank_estimate(
        rc.Groups(ratings, [1, 1, 1, 1, 2, 2, 2]), "relative-effect"
    ).estimate == pytest.approx(3 / 12)


@pytest.mark.parametrize(("m", "level"), [(10, 0.001), (20, 0.001), (20, 0.0001)])
def test_the_far_tail_holds_where_the_small_group_is_all_spread(m, level):
    """Each of its values then falls below or above the other group, so the level is a binomial sum."""
    narrow = np.arange(3 * m)
    designs = [
        rc.Groups.from_samples(np.append(1000 + np.arange(k), -1 - np.arange(m - k)), narrow)
        for k in range(m + 1)
    ]
    chances = stats.binom.pmf(np.arange(m + 1), m, 0.5)

    def size(**options):
        pvalues = [rc.rank_test(d, "brunner-munzel", **options).pvalue for d in designs]
        return chances[np.array(pvalues) <= level].sum()

    assert size() <= level < size(method="asymptotic")


def test_no_overlap_agrees_with_the_interval_and_nothing_is_more_extreme():
    apart = rc.Groups.from_samples(np.arange(10) + 100, np.arange(30))
    result = rc.rank_test(apart, "brunner-munzel")
    assert (result.method, result.warnings) == ("corrected", ())
    interval = rc.rank_estimate(apart, "relative-effect").confidence_interval(1 - result.pvalue)
    assert interval[0] == pytest.approx(0.5)
    nearly = rc.Groups.from_samples(np.arange(10) + 28.5, np.arange(30))
    assert rc.rank_test(nearly, "brunner-munzel").pvalue >= result.pvalue
    assert rc.rank_test(apart, "brunner-munzel", alternative="less").pvalue == pytest.approx(1)


def test_five_values_on_one_side_warn_and_five_among_the_others_do_not():
    def warnings(first):
        return rc.rank_test(rc.Groups.from_samples(first, np.arange(15)), "brunner-munzel").warnings

    assert "6% of studies" in warnings(np.arange(5) + 20)[0]
    assert warnings(np.arange(5) * 3 + 0.5) == ()


def test_groups_too_small_to_reject_get_intervals_with_no_bounds():
    design = rc.Groups(np.random.default_rng(0).normal(size=12), np.arange(12) % 4)
    table = rc.rank_test(design, "pairwise", test="brunner-munzel").table
    assert (set(table.low), set(table.high)) == ({0}, {1})


def test_pairwise_intervals_do_not_collapse_where_groups_do_not_overlap():
    design = rc.Groups.from_samples(np.arange(10) + 20, np.arange(10), np.arange(10) + 0.3)
    table = rc.rank_test(design, "pairwise", test="brunner-munzel", adjust="none").table
    assert table.low[0] == pytest.approx(1 - stats.norm.ppf(0.975) / 2 / np.sqrt(10))


def test_the_warning_of_five_follows_the_p_value():
    five, many = np.arange(5) + 20, np.arange(15)
    opposite = rc.rank_test(
        rc.Groups.from_samples(five, many), "brunner-munzel", alternative="less"
    )
    assert opposite.warnings == ()
    family = rc.rank_test(
        rc.Groups.from_samples(five, many, many), "pairwise", test="brunner-munzel"
    )
    assert "6% of studies" in family.warnings[0]
