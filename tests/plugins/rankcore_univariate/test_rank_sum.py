import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc
from brute_force import all_labelings, phi_of, share_as_extreme, tied_scores
from samples import SCORES, data

sample = st.lists(st.integers(0, 7), min_size=1, max_size=5)


@pytest.mark.parametrize("scores", SCORES)
@given(sample, sample, st.sampled_from(["two-sided", "less", "greater"]))
def test_two_groups_exact_with_ties(scores, x, y, alternative):
    a = tied_scores(x + y, phi_of(scores))
    assume(np.ptp(a) > 1e-9)
    sums = (all_labelings([0] * len(x) + [1] * len(y)) == 0) @ a
    result = rc.rank_test(rc.Groups.from_samples(x, y), scores=scores, alternative=alternative)
    assert result.statistic == pytest.approx((sums[0] - sums.mean()) / sums.std(), abs=1e-9)
    assert result.pvalue == pytest.approx(share_as_extreme(sums, sums[0], alternative))


@pytest.mark.parametrize("scores", SCORES)
def test_three_groups_exact_with_ties(scores):
    y, groups = [1, 2, 2, 5, 2, 7, 7, 8, 3, 9, 9], [0] * 4 + [1] * 4 + [2] * 3
    a, labelings = tied_scores(y, phi_of(scores)), all_labelings(groups)
    between = sum(((labelings == g) @ (a - a.mean())) ** 2 / groups.count(g) for g in range(3))
    result = rc.rank_test(rc.Groups(y, groups), scores=scores, method="exact")
    assert result.statistic == pytest.approx(between[0] / a.var(ddof=1))
    assert result.pvalue == pytest.approx(share_as_extreme(between, between[0], "greater"))


def test_agrees_with_scipy():
    samples = [np.random.default_rng(n).integers(0, 9, n) for n in (40, 55, 30)]
    two = rc.rank_test(
        rc.Groups.from_samples(*samples[:2]), method="asymptotic", alternative="less"
    )
    peer = stats.mannwhitneyu(*samples[:2], use_continuity=False, alternative="less")
    assert (two.details["U"], two.pvalue) == pytest.approx(tuple(peer))
    three = rc.rank_test(rc.Groups.from_samples(*samples), method="asymptotic")
    assert (three.details["H"], three.pvalue) == pytest.approx(tuple(stats.kruskal(*samples)))
    assert three.df == 2


def test_exact_for_hundreds_agrees_with_scipy():
    x, y = np.random.default_rng(3).normal(size=150), np.random.default_rng(4).normal(0.3, size=110)
    design = rc.Groups.from_samples(x, y)
    peer = stats.mannwhitneyu(x, y, method="exact")
    assert rc.rank_test(design, method="exact").pvalue == pytest.approx(peer.pvalue)
    fisher = stats.fisher_exact(stats.median_test(x, y).table, alternative="less")
    assert rc.rank_test(design, scores="sign", alternative="less").pvalue == pytest.approx(
        fisher.pvalue
    )


@pytest.mark.parametrize(
    ("sizes", "scores"), [((20, 20), "normal"), ((8, 8, 8), "wilcoxon"), ((99, 120, 80), "sign")]
)
def test_large_exact_laws_agree_with_monte_carlo(sizes, scores):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    design = rc.Groups(np.random.default_rng(5).normal(0.1 * groups), groups)
    exact = rc.rank_test(design, scores=scores, method="exact")
    drawn = rc.rank_test(design, scores=scores, method="permutation", n_resamples=30_000)
    assert abs(exact.pvalue - drawn.pvalue) < 4 * drawn.details["monte_carlo_error"]


def test_toothgrowth_agrees_with_coin():
    design = rc.Groups(data("toothgrowth").len, data("toothgrowth").supp)
    assert rc.rank_test(design).pvalue == pytest.approx(0.0636622073046888)
    assert rc.rank_test(design, scores="normal").statistic == pytest.approx(1.71003877764479)
    assert rc.rank_test(design, scores="sign").statistic == pytest.approx(2.5603819159562)


def test_a_p_value_of_one_in_twenty_is_not_above_the_level():
    assert (
        rc.rank_test(rc.Groups.from_samples([1, 2, 3], [4, 5, 6]), alternative="less").pvalue
        == 0.05
    )


@pytest.mark.parametrize("sizes", [(2, 60), (60, 1, 2)])
def test_small_groups_beside_a_large_one(sizes):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    design = rc.Groups(np.random.default_rng(6).normal(groups), groups)
    exact, drawn = (rc.rank_test(design, method=m) for m in ("exact", "permutation"))
    assert exact.statistic ** (4 - len(sizes)) == pytest.approx(
        stats.kruskal(*design.samples()).statistic
    )
    assert abs(exact.pvalue - drawn.pvalue) < 4 * drawn.details["monte_carlo_error"]


def test_two_events_in_three_large_groups():
    y, groups = np.zeros(40_000), np.repeat([0, 1, 2], [200, 19_900, 19_900])
    y[[0, -1]] = 1
    result = rc.rank_test(rc.Groups(y, groups))
    assert result.pvalue == pytest.approx(stats.hypergeom.sf(0, 40_000, 2, 200))
