import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")

N = 36


def cloud(seed=0, n=N, k=3):
    return np.random.default_rng(seed).standard_t(4, (n, k))


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([None, 2, 6]), st.sampled_from(["wilcoxon", "sign"]))
def test_affine_maps_and_the_levels_of_blocks_change_nothing(seed, size, scores):
    y, groups, blocks = cloud(seed), np.arange(N) % 2, size and np.arange(N) // size
    matrix = np.random.default_rng(seed).normal(size=(3, 3)) + 3 * np.eye(3)
    moved = y @ matrix + (7 if size is None else 10.0 * blocks[:, None])
    plain, mapped = (rc.Groups(v, groups, blocks=blocks) for v in (y, moved))
    for test in ("spatial", "hotelling"):
        first, second = (
            rc.rank_test(d, test, scores=scores, n_resamples=99) for d in (plain, mapped)
        )
        assert first.statistic == pytest.approx(second.statistic, rel=1e-6)
    shifted = rc.Groups(moved + np.outer(groups == 0, [5, 0, -9]), groups, blocks=blocks)
    first, second = (rc.rank_estimate(d, scores=scores) for d in (plain, shifted))
    assert second.estimate == pytest.approx(first.estimate @ matrix + [5, 0, -9], abs=1e-3)
    assert second.covariance == pytest.approx(
        matrix.T @ first.covariance @ matrix, rel=0.02, abs=1e-3
    )


def test_the_test_sees_nothing_at_the_estimate_and_an_outlier_hardly_moves_it():
    y, groups = cloud(), np.arange(N) % 2
    fit = rc.rank_estimate(rc.Groups(y, groups))
    assert (
        rc.rank_test(rc.Groups(y - np.outer(groups == 0, fit.estimate), groups)).statistic < 1e-3
    )  # It moves in steps.
    y[0] = 1e6
    assert rc.rank_estimate(rc.Groups(y, groups)).estimate in fit.confidence_ellipsoid(0.5)


def test_the_columns_own_ranks_ignore_monotone_maps():
    y, groups = cloud(), np.arange(N) % 3
    ranks = stats.zscore(stats.rankdata(y, axis=0))
    sums = np.array([ranks[groups == g].sum(axis=0) for g in range(3)])
    expected = np.trace(sums @ np.linalg.inv(np.cov(ranks.T)) @ sums.T) / 12
    found = rc.rank_test(rc.Groups(np.exp(y), groups), "rank-sum", method="asymptotic")
    assert (found.statistic, found.df) == (pytest.approx(expected), 6)


def test_hotelling_is_the_t_test_the_f_test_and_the_paired_test():
    y, groups = cloud(), np.arange(N) % 3
    found = rc.rank_test(rc.Groups(y[:, 0], groups), "hotelling").pvalue
    assert found == pytest.approx(stats.f_oneway(*y[:, 0].reshape(-1, 3).T).pvalue)
    in_pairs = rc.Groups(y, np.arange(N) % 2, blocks=np.arange(N) // 2)
    paired = rc.rank_test(rc.Paired(y[::2], y[1::2]), "hotelling")
    assert rc.rank_test(in_pairs, "hotelling").pvalue == pytest.approx(paired.pvalue)


def test_mckeons_law_holds_the_level():
    rng, groups = np.random.default_rng(0), np.arange(18) % 3
    pvalues = [
        rc.rank_test(rc.Groups(rng.normal(size=(18, 3)), groups), "hotelling").pvalue
        for _ in range(600)
    ]
    assert stats.kstest(pvalues, "uniform").pvalue > 0.01


@pytest.mark.parametrize("test", ["spatial", "rank-sum", "hotelling"])
def test_each_is_a_test_of_pairwise(test):
    y, groups = cloud(), np.arange(N) % 3
    table = rc.rank_test(rc.Groups(y, groups), "pairwise", test=test, n_resamples=199).table
    alone = rc.rank_test(rc.Groups(y[groups < 2], groups[groups < 2]), test, n_resamples=199)
    assert (table.pvalue[0], table.adjusted_pvalue[0]) == pytest.approx(
        (alone.pvalue, min(3 * alone.pvalue, 1))
    )


def test_a_known_matrix_is_a_scatter():
    y, groups, root = cloud(), np.arange(N) % 2, np.tril(np.ones((3, 3)))
    for design in (lambda v: rc.Groups(v, groups), rc.OneSample):
        known = rc.rank_test(design(y @ root.T), scatter=root @ root.T, method="asymptotic")
        plain = rc.rank_test(design(y), scatter="identity", method="asymptotic")
        assert known.statistic == pytest.approx(plain.statistic)
        assert rc.rank_test(design(y @ root.T), known.test, method="asymptotic") == known
    with pytest.raises(rc.OptionError, match="positive definite"):
        rc.rank_test(rc.OneSample(y), scatter=np.ones((3, 3)))


@pytest.mark.parametrize("test", ["spatial", "rank-sum", "hotelling"])
def test_bad_input(test):
    with pytest.raises(rc.DataError, match="each-column"):
        rc.rank_test(rc.Groups(cloud(n=6, k=8), np.arange(6) % 2), test)
    with pytest.raises(rc.DataError, match="'y2' is constant"):
        rc.rank_test(rc.Groups(cloud() * [1, 0, 1], np.arange(N) % 2), test)


def test_a_degenerate_pair_does_not_stop_the_others():
    y, groups = cloud(), np.arange(N) % 3
    y[groups < 2, 0] = 0
    result = rc.rank_test(rc.Groups(y, groups), "pairwise", method="asymptotic")
    assert result.table.pvalue[0] == 1 > result.table.pvalue[1]
    assert "count with p = 1: 0 and 1" in result.warnings[0]


def test_blocks_of_one_row_leave_the_shift_and_its_standard_error_alone():
    y = np.random.default_rng(0).normal(size=(35, 2))
    groups, blocks = np.arange(35) % 2, np.append(np.arange(14) // 2, range(7, 28))
    with_them, without = (
        rc.rank_estimate(rc.Groups(y[:n], groups[:n], blocks=blocks[:n])) for n in (35, 14)
    )
    assert with_them.stderr == pytest.approx(without.stderr, rel=1e-3)
