import itertools
import pickle
import tracemalloc

import attrs
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")

N = 12


def outcomes(n=N, seed=0):
    """Untied, rounded, sparse, binary, nearly equal, infinite, and with both zeros."""
    y = np.random.default_rng(seed).normal(size=(n, 9))
    y[:, 2:4] = y[:, 2:4].round(1)
    y[:, 4] *= np.abs(y[:, 4]) > 0.6
    y[:, 5] = y[:, 5] > 0
    y[:, 6] = 1 + np.finfo(float).eps * np.random.default_rng(seed).integers(8, size=n)
    y[:3, 7] = np.inf, -np.inf, np.inf
    y[:, 8] = y[:, 8].round() * np.where(np.arange(n) % 2, -1, 1)
    return y


def each_alone(build, y, test, **options):
    results = [rc.rank_test(build(column), test, **options) for column in y.T]
    if hasattr(results[0], "table"):
        return pd.concat([r.table for r in results])
    return pd.DataFrame(
        {"statistic": [r.statistic for r in results], "pvalue": [r.pvalue for r in results]}
    )


LAYOUTS = {
    "two": (lambda y: rc.Groups(y, np.arange(N) % 2), "rank-sum"),
    "three": (lambda y: rc.Groups(y, np.arange(N) % 3), "rank-sum"),
    "strata": (lambda y: rc.Groups(y, np.arange(N) % 2, blocks=np.arange(N) // 5), "rank-sum"),
    "friedman": (lambda y: rc.Groups(y, np.arange(N) // 4, blocks=np.arange(N) % 4), "rank-sum"),
    "rest": (lambda y: rc.Groups(y, np.arange(N) % 3), "one-vs-rest"),
    "trend": (lambda y: rc.Ordered(y, np.arange(N) % 3), "contrast"),
    "generic": (lambda y: rc.Groups(y, np.arange(N) % 2), "brunner-munzel"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("method", ["asymptotic", "permutation", "exact"])
@pytest.mark.parametrize(
    ("scores", "kind"), [("wilcoxon", np.asarray), ("normal", sparse.csr_array)]
)
def test_each_row_is_the_test_of_its_column_alone(layout, method, scores, kind):
    (build, test), y = LAYOUTS[layout], outcomes()
    options = {"method": method, "scores": scores, "n_resamples": 199}
    table = rc.rank_test(build(kind(y)), "each-column", test=test, **options).table
    alone = each_alone(build, y, test, **options)
    for key in alone.columns.intersection(["statistic", "pvalue", "effect"]):
        assert table[key].tolist() == pytest.approx(alone[key].tolist(), abs=1e-9)


@pytest.mark.parametrize("method", ["asymptotic", "permutation", "exact", "saddlepoint"])
@pytest.mark.parametrize("test", ["signed-rank", "signed-rank(zeros=pratt)"])
@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_so_it_is_for_pairs_whose_differences_have_round_off(method, test, alternative):
    x, y = (outcomes(30, seed)[:, [0, 2, 3, 4, 5, 8]] for seed in (1, 2))
    options = {"method": method, "alternative": alternative, "n_resamples": 199}
    table = rc.rank_test(rc.Paired(x, y), "each-column", test=test, **options).table
    alone = [rc.rank_test(rc.Paired(a, b), test, **options) for a, b in zip(x.T, y.T, strict=True)]
    assert table.pvalue.tolist() == pytest.approx([r.pvalue for r in alone])
    assert table.effect.tolist() == pytest.approx([r.details["rank_biserial"] for r in alone])
    assert table.n.tolist() == [r.n for r in alone]


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int16])
@pytest.mark.parametrize(
    "kind", [np.asarray, np.asfortranarray, sparse.csc_matrix, sparse.coo_array, pd.DataFrame]
)
def test_many_columns_agree_with_scipy(dtype, kind):
    rng, g = np.random.default_rng(0), np.arange(200) % 2
    y = (rng.normal(0, 3, (200, 1500)) * (rng.random((200, 1500)) < 0.6)).astype(dtype)
    table = rc.rank_test(
        rc.Groups(kind(y), g), "each-column", method="asymptotic", adjust="bh"
    ).table
    theirs = stats.mannwhitneyu(*(y[g == j].astype(float) for j in (0, 1)), use_continuity=False)
    np.testing.assert_allclose(table.pvalue, theirs.pvalue, rtol=1e-9)
    np.testing.assert_allclose(table.effect, theirs.statistic / 5000 - 1, atol=1e-12)
    np.testing.assert_allclose(table.adjusted_pvalue, stats.false_discovery_control(theirs.pvalue))


@pytest.mark.parametrize("decimals", [None, 1])
def test_under_auto_every_row_is_near_its_exact_p_value(decimals):
    g = np.arange(60) % 2
    y = np.random.default_rng(0).normal(size=(60, 150)) + np.outer(g, np.linspace(0, 4, 150))
    y = y if decimals is None else y.round(decimals)
    design = rc.Groups(y, g)
    table, exact = (rc.rank_test(design, "each-column", method=m).table for m in ("auto", "exact"))
    np.testing.assert_allclose(table.pvalue, exact.pvalue, rtol=0.2)
    assert set(table.method) == ({"permutation", "saddlepoint"} if decimals else {"exact"})


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_step_down_is_that_of_westfall_and_young(kind):
    y, g = outcomes(8)[:, [0, 1, 2, 4]], np.arange(8) % 2
    scores = stats.zscore(stats.rankdata(y, axis=0))
    sums = np.abs([scores[list(rows)].sum(axis=0) for rows in itertools.combinations(range(8), 4)])
    observed = np.abs(scores[g == 0].sum(axis=0))
    order = np.argsort(-observed)
    steps = [
        np.mean(sums[:, order[i:]].max(axis=1) >= observed[j] - 1e-9) for i, j in enumerate(order)
    ]
    table = rc.rank_test(rc.Groups(kind(y), g), "each-column", adjust="step-down").table
    assert table.adjusted_pvalue[order].tolist() == pytest.approx(np.maximum.accumulate(steps))


@pytest.mark.parametrize("method", ["permutation", "asymptotic"])
def test_copies_of_a_column_cost_nothing_under_max(method):
    y = np.random.default_rng(0).normal(0.3, 1, size=(40, 1)).repeat(5, axis=1)
    for design in (rc.OneSample(y), rc.Groups(y, np.arange(40) % 2)):
        table = rc.rank_test(design, "each-column", adjust="max", method=method).table
        assert table.adjusted_pvalue.tolist() == pytest.approx(table.pvalue.tolist(), abs=0.02)


@pytest.mark.parametrize(
    "build",
    [
        lambda y: rc.Groups(y, np.arange(N) % 2, nan_policy="omit"),
        lambda y: rc.Ordered(y, np.arange(N) % 3, nan_policy="omit"),
        lambda y: rc.OneSample(y, nan_policy="omit"),
        lambda y: rc.Paired(y, np.zeros(y.shape), nan_policy="omit"),
        lambda y: rc.Linear(y, np.arange(N), nan_policy="omit"),
    ],
)
@pytest.mark.parametrize("is_hopeless", [False, True])
def test_a_column_with_gaps_or_one_value_does_not_stop_the_rest(build, is_hopeless):
    y = outcomes()[:, :4]
    y[:2, 1], y[:, 3] = np.nan, np.nan if is_hopeless else 0
    result = rc.rank_test(pickle.loads(pickle.dumps(build(y))), "each-column")
    table, alone = result.table, [rc.rank_test(build(column)) for column in y.T[:3]]
    assert table.pvalue.tolist() == pytest.approx([*(r.pvalue for r in alone), 1])
    assert table.n[:3].tolist() == [r.n for r in alone]
    assert table.reason.astype(bool).tolist() == [False, False, False, True]
    assert len(result.warnings) >= 2
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_method_for_complete_rows_or_one_column_is_refused():
    y = outcomes()[:, :3]
    y[4, 1] = np.nan
    design = rc.Groups(y, np.arange(N) % 2)
    assert rc.rank_test(design, "each-column").table.n.tolist() == [N, N - 1, N]
    with pytest.raises(rc.OptionError, match=r"3 columns.*each-column"):
        rc.rank_test(design, "brunner-munzel")
    with pytest.raises(rc.DataError, match="No column can be tested"):
        rc.rank_test(rc.Groups(np.ones((N, 2)), np.arange(N) % 2), "each-column")


def test_a_strangers_change_to_a_statistic_is_not_skipped():
    @attrs.frozen
    class Reversed(rc.registry.find("statistic", "rank-sum", design="groups")):
        def evaluate(self, design, score, alternative):
            return design.linear(score).signed([0, 1])

    design = rc.Groups(outcomes(), np.arange(N) % 2)
    ours, theirs = (rc.rank_test(design, "each-column", test=t).table for t in (None, Reversed()))
    assert theirs.statistic.tolist() == pytest.approx((-ours.statistic).tolist())


def test_a_sparse_matrix_is_never_made_dense():
    y = sparse.random_array((20_000, 2000), density=0.002, rng=0, format="csr")
    tracemalloc.start()
    rc.rank_test(rc.Groups(y, np.arange(20_000) % 4), test="one-vs-rest", method="asymptotic")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 20_000 * 2000 / 10


def test_rare_values_in_many_rows_do_not_get_the_limit_law():
    y = np.zeros((7000, 70))
    y[0] = 1
    for j in range(70):
        y[70 : 71 + j, j] = 1
    table = rc.rank_test(rc.Groups(y, np.arange(7000) >= 70), "each-column").table
    assert table.pvalue[15] == pytest.approx(stats.hypergeom.sf(0, 7000, 17, 70), rel=0.1)


def lacking_the_first_group(kind=rc.Groups, k=3):
    y = np.random.default_rng(1).normal(size=(6 * k, 2))
    y[:6, 0], y[-6:, 0] = np.nan, y[-6:, 0] + 9
    return kind(y, np.arange(6 * k) // 6), y[6:, 0].reshape(k - 1, 6)


@pytest.mark.parametrize("kind", [rc.Groups, rc.Ordered])
def test_a_column_that_lacks_a_group_compares_the_other_pairs(kind):
    design, samples = lacking_the_first_group(kind)
    result = rc.rank_test(design, "each-column", test="pairwise", alternative="two-sided")
    table = result.table
    assert table[["first", "second"]].to_numpy().tolist() == [[0, 1], [0, 2], [1, 2]] * 2
    assert table.pvalue[2] == pytest.approx(stats.mannwhitneyu(*samples).pvalue)
    assert (table.reason != "").tolist() == [True, True, False, False, False, False]
    assert table.statistic[:2].isna().all()
    assert "compare the others: y1" in result.warnings[-1]


@pytest.mark.parametrize("k", [3, 4])
def test_and_tests_the_groups_that_it_has(k):
    design, samples = lacking_the_first_group(k=k)
    row = rc.rank_test(design, "each-column", method="asymptotic").table.iloc[0]
    assert (row.statistic, row.pvalue) == pytest.approx(stats.kruskal(*samples))
    row = rc.rank_test(design, "each-column", test="one-vs-rest").table.iloc[1]
    assert (
        row.pvalue == rc.rank_test(rc.Groups.from_samples(*samples), "one-vs-rest").table.pvalue[0]
    )


@pytest.mark.parametrize(
    ("kind", "test", "reason"),
    [
        (rc.Ordered, "contrast", "gap in the trend"),
        (rc.Groups, "pairwise(control=0)", "no value in the group 0"),
    ],
)
def test_but_not_a_trend_or_against_a_control_that_it_lacks(kind, test, reason):
    table = rc.rank_test(lacking_the_first_group(kind)[0], "each-column", test=test).table
    assert reason in table.reason[0]
    assert table.reason.iloc[-1] == ""


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
def test_a_column_that_lacks_a_group_has_its_effect_on_the_scale_of_the_others():
    groups, blocks = np.arange(30) % 3, np.arange(30) // 3
    design = rc.Groups(np.c_[groups, np.where(groups, groups, np.nan)], groups, blocks=blocks)
    assert rc.rank_test(design, "each-column").table.effect.tolist() == pytest.approx([1, 1])
