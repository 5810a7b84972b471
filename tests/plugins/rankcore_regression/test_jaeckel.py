import json
import pickle

import numpy as np
import pytest

import rankcore as rc
from rankcore_regression import compare_models
from samples import data

HALD = rc.Linear.from_formula("y ~ x1 + x2", data("hald"))


def test_hald_agrees_with_rfit():
    fit = rc.rank_estimate(HALD)
    assert fit.dispersion == pytest.approx(27.2080446248474, rel=1e-10)  # Rfit stops at 27.208136.
    assert fit.estimate == pytest.approx([51.0797, 1.45031, 0.666694], rel=1e-3)
    assert fit.stderr == pytest.approx([2.79024, 0.144783, 0.0547316], rel=0.01)
    assert (fit.tau, fit.r1, fit.r2) == pytest.approx((2.87217, 0.859495, 0.920570), rel=0.01)
    assert fit.fitted + fit.residuals == pytest.approx(HALD.values)
    assert fit.predict(data("hald")) == pytest.approx(fit.estimate[0] + HALD.x @ fit.estimate[1:])


def test_witt_table_1_and_the_outlier():
    table, models = data("hald"), [f"y ~ x{j}" for j in range(1, 5)]
    found = compare_models(models, table).loc[models]
    assert found.r1.to_numpy() == pytest.approx([0.32, 0.46, 0.18, 0.45], abs=0.006)
    assert found.least_squares_r2.to_numpy() == pytest.approx([0.53, 0.67, 0.29, 0.68], abs=0.006)
    table.loc[10, "y"] = 8.8
    found = compare_models(models, table)
    assert set(found.index[:2]) == {"y ~ x2", "y ~ x4"}
    assert set(found.least_squares_r2.nlargest(2).index) == {"y ~ x1", "y ~ x3"}
    with pytest.raises(rc.DataError, match="one response"):
        compare_models(["y ~ x1", "x2 ~ x1"], table)


def test_a_fit_pickles_with_its_coding_and_tables():
    table = data("poisons")
    fit = rc.rank_estimate(
        rc.Linear.from_formula("log(time) ~ center(poison) * treat", table),
        tables=["anova", "diagnostics"],
    )
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.predict(table[40:]) == pytest.approx(fit.fitted[40:])
    record = json.loads(json.dumps(copy.to_dict(), allow_nan=False))
    assert [row["df"] for row in record["anova"]] == [1, 3, 3]
    assert len(record["diagnostics"]["leverage"]) == 48
    assert "studentized" in str(fit)


def test_a_symmetric_intercept():
    plain, fit = rc.rank_estimate(HALD), rc.rank_estimate(HALD, symmetric=True)
    e = fit.residuals
    assert np.median(np.add.outer(e, e)[np.triu_indices(13)]) == pytest.approx(0, abs=1e-10)
    x = np.c_[np.ones(13), HALD.x]
    assert fit.covariance == pytest.approx(plain.tau**2 * np.linalg.inv(x.T @ x))
    assert fit.fitted == pytest.approx(x @ fit.estimate)


def test_the_bootstrap_sees_errors_that_grow_with_the_predictor():
    rng = np.random.default_rng(0)

    def design():
        x = rng.normal(size=300)
        return rc.Linear(x + x**2 * rng.normal(size=300), x)

    truth = np.std([rc.rank_estimate(design()).estimate[1] for _ in range(100)])
    sample = design()
    drawn = rc.rank_estimate(sample, bootstrap=150)
    assert rc.rank_estimate(sample).stderr[1] < 0.6 * truth
    assert drawn.stderr[1] == pytest.approx(truth, rel=0.35)
    backwards = rc.Linear(sample.values[::-1], sample.x[::-1])
    assert rc.rank_estimate(backwards, bootstrap=150).stderr == pytest.approx(drawn.stderr)


def test_influence_predicts_the_effect_of_leaving_rows_out():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(4000, 2)) @ [[1, 1], [0, 2]]
    y = x.sum(axis=1) + rng.logistic(size=4000)
    fit = rc.rank_estimate(rc.Linear(y, x))
    influence = fit.influence().to_numpy()
    out = np.argsort(influence[:, 0])[-20:]
    rest = rc.rank_estimate(rc.Linear(np.delete(y, out), np.delete(x, out, axis=0)))
    assert (fit.estimate - rest.estimate)[1:] == pytest.approx(
        influence[out].sum(axis=0) / 4000, rel=0.15
    )
    rows, ones = fit.diagnostics(), np.c_[np.ones(4000), x]
    assert rows.leverage.to_numpy() == pytest.approx((ones * np.linalg.pinv(ones).T).sum(axis=1))
    sizes = np.einsum("ij,jk,ik->i", influence, np.cov(x.T, ddof=0), influence)
    assert rows.test_influence.to_numpy() == pytest.approx(np.sqrt(sizes) / fit.tau)


def test_studentized_residuals_single_out_the_known_outliers():
    rows = rc.rank_estimate(rc.Linear.from_formula("loss ~ .", data("stackloss"))).diagnostics()
    assert set(rows.studentized.abs().nlargest(4).index + 1) == {1, 3, 4, 21}


def test_a_score_that_is_not_monotone_offers_only_what_is_valid():
    fit = rc.rank_estimate(HALD, scores="student")
    assert (fit.dispersion, fit.r1, fit.r2) == (None, None, None)
    assert rc.rank_test(HALD, "wald", scores="student").pvalue < 0.001
    for refused in (fit.anova, lambda: rc.rank_test(HALD, scores="student")):
        with pytest.raises(rc.OptionError, match="'wald' or the 'score'"):
            refused()


def test_the_square_of_timestamps_over_a_short_span():
    rng = np.random.default_rng(2)
    steps = rng.integers(4, 26, 50)
    y = 0.1 * steps**2 + rng.normal(0, 10, 50)
    near, far, lost = (
        rc.Linear.from_formula("y ~ t + I(t**2)", {"y": y, "t": t})
        for t in (90.0 * steps, 1.7e9 + 90 * steps, 1.7e9 + steps)
    )
    assert rc.rank_estimate(far).pvalues[2] == pytest.approx(
        rc.rank_estimate(near).pvalues[2], rel=0.01
    )
    assert "centre it first" in lost.warnings[0]


def test_a_row_that_decides_a_numeric_slope_is_named():
    y, x = np.random.default_rng(1).normal(size=(2, 50))
    with pytest.warns(rc.RankcoreWarning, match="slope of x is decided by row 8"):
        rc.rank_estimate(rc.Linear(y, np.where(np.arange(50) == 7, 100, x)))
    assert not rc.rank_estimate(rc.Linear(y, np.c_[x, np.arange(50) == 7])).warnings
