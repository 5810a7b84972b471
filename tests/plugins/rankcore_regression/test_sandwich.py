import pickle

import numpy as np
import pandas as pd
import pytest

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def contaminated(rng, n):
    size = np.where(rng.random(n) < 0.1, 5, 1)
    return rc.Linear(size * rng.normal(size=n), size * rng.normal(size=n))


def test_it_is_witts_formula_in_his_contaminated_model():
    shares, variances = np.array([0.9, 0.1]), np.array([1, 25])
    sums = variances[:, None] + variances
    gamma = np.sqrt(12) * (shares * variances) @ (2 * np.pi * sums) ** -0.5 @ shares
    # E[G(Y)²] is an orthant probability of the normal law.
    correlations = variances[:, None, None] / np.sqrt(sums[:, :, None] * sums[:, None, :])
    a_squared = (shares * variances) @ (6 / np.pi * np.arcsin(correlations) @ shares @ shares)
    expected = np.sqrt(a_squared / 40_000) / gamma
    fit = rc.rank_estimate(contaminated(np.random.default_rng(0), 40_000), sandwich=True)
    assert fit.stderr[1] == pytest.approx(expected, rel=0.08)


def test_its_interval_covers_where_the_default_does_not():
    rng = np.random.default_rng(0)
    designs = [contaminated(rng, 200) for _ in range(400)]
    plain, robust = (
        np.mean([rc.rank_estimate(d, sandwich=s).pvalues[1] > 0.05 for d in designs])
        for s in (False, True)
    )
    assert plain < 0.85 < 0.92 < robust


@pytest.mark.parametrize("scores", ["wilcoxon", "normal", "sign"])
@pytest.mark.parametrize("symmetric", [False, True])
def test_with_independent_errors_it_agrees_with_the_default(scores, symmetric):
    rng = np.random.default_rng(0)
    design = rc.Linear(rng.logistic(size=5000), rng.normal(3, 1, (5000, 2)))
    plain, robust = (
        rc.rank_estimate(design, scores=scores, symmetric=symmetric, sandwich=s)
        for s in (False, True)
    )
    assert robust.stderr == pytest.approx(plain.stderr, rel=0.1)


@pytest.mark.parametrize("estimator", ["jaeckel", "high-breakdown"])
def test_copies_of_a_row_within_its_cluster_add_nothing(estimator):
    y, x = np.random.default_rng(0).normal(size=(2, 400))
    copies = np.repeat(np.arange(400), 4)
    once = rc.rank_estimate(rc.Linear(y, x, clusters=np.arange(400)), estimator)
    fourfold = rc.rank_estimate(rc.Linear(y[copies], x[copies], clusters=copies), estimator)
    assert fourfold.stderr[1] == pytest.approx(once.stderr[1], rel=0.1)
    assert fourfold.df == 399


def test_clusters_follow_the_rows_and_shut_out_methods_that_ignore_them():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"y": rng.normal(size=60), "x": rng.normal(size=60), "id": list("abcdefghijklmnopqrst") * 3}
    )
    table.loc[3, "y"] = np.nan
    design = rc.Linear.from_table(table, formula="y ~ x", clusters="id", nan_policy="omit")
    same = rc.Linear.from_table(table.dropna(), y="y", x="x", clusters="id")
    fit = rc.rank_estimate(pickle.loads(pickle.dumps(design)))
    assert fit.stderr == pytest.approx(rc.rank_estimate(same).stderr)
    assert rc.rank_test(design).pvalue == pytest.approx(fit.pvalues[1])
    for refused in (
        lambda: rc.rank_test(design, "dispersion"),
        lambda: rc.rank_test(design, "wald", fit="linearized"),
        lambda: rc.rank_estimate(design, "linearized"),
        fit.anova,
    ):
        with pytest.raises(rc.OptionError, match="independent"):
            refused()
    with pytest.raises(rc.DataError, match="clusters has 59 rows"):
        rc.Linear(table.x, table.x**2, clusters=table.id[1:])


@pytest.mark.parametrize(
    ("sizes", "treated"), [([100, 100] + [5] * 18, range(0, 20, 2)), ([5] * 30, [0, 1, 2])]
)
def test_the_level_holds_where_a_few_clusters_decide(sizes, treated):
    rng, clusters = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    x = np.isin(clusters, treated)
    responses = (
        rng.normal(size=len(sizes))[clusters] + rng.normal(size=len(x)) for _ in range(200)
    )
    pvalues = [rc.rank_test(rc.Linear(y, x, clusters=clusters)).pvalue for y in responses]
    assert np.mean(np.less(pvalues, 0.05)) < 0.1


def test_a_row_that_is_left_out_needs_no_cluster():
    y, x = np.r_[np.nan, np.arange(8.0) ** 2], np.arange(9.0)
    clusters = [None, *"aabbccdd"]
    assert rc.Linear(y, x, clusters=clusters, nan_policy="omit").clusters.max() == 3
    with pytest.raises(rc.DataError, match="Give the row a cluster"):
        rc.Linear(x**2, x, clusters=clusters, nan_policy="omit")


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
@pytest.mark.parametrize("estimator", ["jaeckel(sandwich=true)", "high-breakdown"])
@pytest.mark.parametrize("has_clusters", [False, True])
@pytest.mark.parametrize("n", [30, 81])
def test_tied_residuals_leave_no_trace_of_the_order_of_the_rows_or_the_units(
    estimator, has_clusters, n
):
    rng = np.random.default_rng(1)
    x = np.c_[np.arange(n) % 2, rng.integers(20, 60, n)]
    y = (0.7 * x[:, 0] + rng.normal(size=n)).round(1)

    def errors(rows, unit):
        design = rc.Linear(unit * y[rows], x[rows], clusters=rows // 2 if has_clusters else None)
        return rc.rank_estimate(design, estimator).stderr / unit

    for unit in (1, 10, 0.37):
        assert errors(rng.permutation(n), unit) == pytest.approx(errors(np.arange(n), 1), rel=1e-6)
