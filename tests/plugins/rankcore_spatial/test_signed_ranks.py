import numpy as np
import pytest
from scipy import linalg

import rankcore as rc
from brute_force import J_of, all_signs, share_as_extreme, tied_scores
from samples import SCORES, data

SWEAT = rc.OneSample(data("sweat"), mu=[4, 50, 10])


def by_the_formula(x, scores, matrix):
    n, k = x.shape
    z = x @ linalg.inv(linalg.sqrtm(matrix))
    r = np.linalg.norm(z, axis=1)
    v = tied_scores(r.round(9), J_of(scores, k)) @ (z / np.where(r > 0, r, 1)[:, None])
    return k * v @ v / (n * rc.Score.resolve(scores).J_squared_integral(k))


@pytest.mark.parametrize(
    ("scores", "pvalue"), [("sign", 0.0922), ("wilcoxon", 0.0352), ("optimal", 0.0455)]
)
def test_hossjer_and_croux_table_5(scores, pvalue):
    result = rc.rank_test(SWEAT, scores=scores, scatter="covariance", method="asymptotic")
    assert result.pvalue == pytest.approx(pvalue, abs=1e-4)


@pytest.mark.parametrize(
    ("scores", "q"), [("sign", 4.846491), ("wilcoxon", 6.388858), ("normal", 5.770038)]
)
def test_agrees_with_icsnp(scores, q):
    result = rc.rank_test(SWEAT, scores=scores, method="asymptotic")
    assert (result.statistic, result.df) == (pytest.approx(q, rel=2e-4), 3)


@pytest.mark.parametrize("scores", SCORES)
@pytest.mark.parametrize(
    ("scatter", "matrix"),
    [
        ("identity", lambda x: np.eye(2)),
        ("moments", lambda x: x.T @ x),
        ("covariance", lambda x: np.cov(x.T)),
    ],
)
def test_exact_refits_a_scatter_that_flips_change(scores, scatter, matrix):
    x = np.array([[3, 4], [5, 0], [-1, 2], [1, -2], [2, 7], [0, 0], [6, -1]])
    flipped = [x * signs[:, None] for signs in all_signs(len(x))]
    values = [by_the_formula(f, scores, matrix(f)) for f in flipped]
    result = rc.rank_test(
        rc.OneSample(x), scores=scores, scatter=scatter, zeros="pratt", method="exact"
    )
    assert result.statistic == pytest.approx(values[0])
    assert result.pvalue == pytest.approx(share_as_extreme(values, values[0], "greater"))


def test_rows_at_mu_are_dropped_and_counted():
    x = data("eyes").to_numpy()
    padded, plain = (
        rc.rank_test(rc.OneSample(np.vstack([x, [0, 0]]))),
        rc.rank_test(rc.OneSample(x)),
    )
    assert (padded.pvalue, padded.n, padded.details["zeros"]) == (plain.pvalue, 10, 1)


@pytest.mark.parametrize("scatter", ["tyler", "moments", "covariance", "s-estimator"])
def test_affine_invariance_with_ties(scatter):
    rng = np.random.default_rng(1)
    x = rng.integers(-3, 5, size=(40, 3))
    a = rng.normal(size=(3, 3)) * [1e-9, 1, 1e9]
    moved = rc.OneSample((x[::-1] + 11) @ a, mu=np.full(3, 11) @ a)
    first, second = (
        rc.rank_test(d, scatter=scatter, method="asymptotic") for d in (rc.OneSample(x), moved)
    )
    assert first.statistic == pytest.approx(second.statistic, rel=1e-8)


def test_a_seeded_p_value_ignores_the_order_of_the_rows():
    x = np.random.default_rng(2).integers(-5, 7, size=(50, 2))
    assert rc.rank_test(rc.OneSample(x)).pvalue == rc.rank_test(rc.OneSample(x[::-1])).pvalue


@pytest.mark.parametrize("scores", SCORES)
def test_one_column_is_the_signed_rank_test(scores):
    design = rc.Paired(data("sleep").drug2, data("sleep").drug1, mu=1.2)
    spatial, plain = (
        rc.rank_test(design, name, scores=scores, alternative="greater")
        for name in ("spatial", None)
    )
    assert spatial.pvalue == pytest.approx(plain.pvalue)


def test_large_samples_use_the_limit():
    x = np.random.default_rng(3).standard_t(3, size=(100_000, 3))
    result = rc.rank_test(rc.OneSample(x))
    assert result.method == "asymptotic"
    assert result.pvalue > 0.001


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.zeros((5, 2)), "All differences"),
        (np.eye(2, 3), "more rows than columns"),
        (np.outer(range(9), [1, 2]), "collinear"),
    ],
)
def test_refusals(x, message):
    with pytest.raises(rc.DataError, match=message):
        rc.rank_test(rc.OneSample(x))


def test_the_limit_is_not_used_where_the_scatter_does_not_fit():
    x = np.random.default_rng(4).normal(size=(2000, 2)) * [1, 30]
    assert rc.rank_test(rc.OneSample(x), scatter="identity", n_resamples=99).method == "permutation"


@pytest.mark.parametrize(
    ("scores", "pvalue"), [("sign", 0.1024), ("wilcoxon", 0.0675), ("optimal", 0.0756)]
)
def test_table_5_with_the_s_estimator(scores, pvalue):
    result = rc.rank_test(SWEAT, scores=scores, scatter="s-estimator", method="asymptotic")
    assert result.pvalue == pytest.approx(pvalue, abs=1e-4)
