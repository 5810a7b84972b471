import pickle

import numpy as np
import pytest
from scipy import optimize

import rankcore as rc
from rankcore_regression._high_breakdown.minimum import WeightedDispersion, minimise
from rankcore_regression._high_breakdown.pairs import PairWeights
from samples import data

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def fit(y, x, **options):
    return rc.rank_estimate(rc.Linear(y, x), "high-breakdown", **options)


@pytest.mark.parametrize("n", [2, 16, 37])
def test_the_sums_are_those_over_all_pairs(n):
    rng = np.random.default_rng(n)
    u, values, places = rng.lognormal(0, 2, n), rng.normal(size=(n, 2)), rng.permutation(n)
    pairs, b, stops = PairWeights(u), np.minimum(1, np.outer(u, u)), rng.integers(0, n + 1, n)
    assert pairs.totals(values) == pytest.approx(b @ values)
    assert pairs.below(values, places, stops) == pytest.approx(
        b * (places < stops[:, None]) @ values
    )
    assert pairs.signed(values, places) == pytest.approx(
        b * np.sign(places[:, None] - places) @ values
    )


@pytest.mark.parametrize(("n", "digits"), [(15, 0), (40, 1), (60, 8), (160, 8), (160, 0)])
def test_the_minimum_is_that_of_the_programme_on_all_pairs(n, digits):
    rng = np.random.default_rng(n)
    z = np.linalg.qr(np.c_[np.ones(n), rng.normal(size=n), np.eye(4)[np.arange(n) % 4, 1:]])[0][
        :, 1:
    ]
    y, pairs = (3 * rng.standard_t(2, n)).round(digits), PairWeights(rng.lognormal(0.5, 1, n))
    i, j = np.triu_indices(n, 1)
    b, e = pairs.of(i, j), minimise(WeightedDispersion(y, z, pairs)).residuals
    best = optimize.linprog(
        y[j] - y[i], A_eq=(z[i] - z[j]).T, b_eq=np.zeros(4), bounds=np.c_[-b, b]
    )
    assert b @ np.abs(e[i] - e[j]) == pytest.approx(-best.fun, rel=1e-8)


@pytest.mark.parametrize("scatter", ["s-estimator", "tyler"])
def test_the_four_giants_do_not_turn_the_slope_of_the_stars(scatter):
    design = rc.Linear.from_formula("light ~ temperature", data("stars"))
    result = pickle.loads(pickle.dumps(rc.rank_estimate(design, "high-breakdown", scatter=scatter)))
    assert rc.rank_estimate(design).estimate[1] < 0 < 1.4 < result.estimate[1] < 3.4
    assert result.diagnostics().query("pulls_jaeckel").index.tolist() == [10, 19, 29, 33]
    test = rc.rank_test(design, "wald", fit=f"high-breakdown(scatter={scatter})")
    assert test.pvalue == pytest.approx(result.pvalues[1])


@pytest.mark.parametrize("far", [1e3, 1e9])
@pytest.mark.parametrize("n", [90, 3000])
def test_a_third_of_the_rows_far_out_beside_a_factor(far, n):
    rng = np.random.default_rng(0)
    x = np.c_[rng.normal(size=(n, 2)), np.eye(3)[np.arange(n) % 3, 1:]]
    y = x @ [5, -1, 1, 3] + rng.normal(size=n)
    x[: n // 3, 0] += far
    result = fit(y, x)
    assert np.abs(result.estimate[1:] - [5, -1, 1, 3]).max() < 8 / np.sqrt(n) + 0.03
    assert (result.stderr[1:] < 5 / np.sqrt(n)).all()


def test_it_is_equivariant_and_ignores_the_order_of_the_rows():
    rng = np.random.default_rng(0)
    x, y = rng.standard_t(2, (50, 2)), rng.standard_t(2, 50)
    plain, moved = fit(y, x), fit((100 * y + 7 * x[:, 0])[::-1], (x[::-1] + 5) * [1e-6, 1e6])
    assert moved.residuals[::-1] / 100 == pytest.approx(plain.residuals, abs=1e-6)
    assert moved.stderr[1:] * [1e-8, 1e4] == pytest.approx(plain.stderr[1:], rel=0.02)


def test_its_intervals_cover():
    rng = np.random.default_rng(0)
    fits = [
        fit(rng.standard_t(3, 40), rng.normal(size=(40, 2)), scatter="tyler") for _ in range(150)
    ]
    assert 0.92 < np.mean([f.pvalues > 0.05 for f in fits]) < 0.99


def test_a_perfect_fit_factors_alone_and_other_scores():
    x = np.arange(20.0)
    assert fit(2 * x + 1, x).estimate == pytest.approx([1, 2])
    assert fit(np.r_[2 * x[:-3], 0, 0, 0], x).estimate[1] == pytest.approx(2)
    assert fit(np.sin(x) + 9 * (x % 2), x % 2).estimate[1] == pytest.approx(9, abs=0.5)
    with pytest.raises(rc.OptionError, match="Wilcoxon"):
        fit(np.sin(x), x, scores="normal")
    with pytest.raises(rc.OptionError, match="no anova"):
        fit(np.sin(x), x).anova()


@pytest.mark.parametrize("formula", ["y ~ g / x", "y ~ g * x", "y ~ C(h, contr.sum) + x"])
def test_it_resists_however_the_factors_are_coded(formula):
    rng = np.random.default_rng(0)
    x = rng.normal(size=100)
    data = {
        "y": x + rng.normal(0, 0.5, 100),
        "x": np.r_[x[:94], [300] * 6],
        "h": np.arange(100) % 3,
    }
    data["g"] = rng.permutation(["a"] * 49 + ["b"] * 51)
    fit = rc.rank_estimate(rc.Linear.from_formula(formula, data), "high-breakdown")
    ends = [{"x": [v, v], "g": ["a", "b"], "h": [0, 1]} for v in (1, 0)]
    assert fit.predict(ends[0]) - fit.predict(ends[1]) == pytest.approx([1, 1], abs=0.35)


def test_it_resists_outliers_in_a_dose_that_is_mostly_zero():
    rng = np.random.default_rng(0)
    dose = np.r_[np.zeros(55), rng.uniform(1, 5, 45)]
    design = rc.Linear(dose + rng.normal(0, 0.5, 100), np.r_[dose[:95], [1000] * 5])
    assert rc.rank_estimate(design, "high-breakdown").estimate[1] == pytest.approx(1, abs=0.15)


def with_distant_rows(seed, are_wrong=True):
    """A tenth of the rows lie 8 SD out in the first predictor, whose slope is 1."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(50, 2))
    y = x.sum(axis=1) + rng.normal(size=50)
    x[:5, 0] += 8
    y[:5] += 0 if are_wrong else 8
    return y, x


def test_it_warns_of_distant_rows_that_pull_it_and_seldom_of_those_that_fit():
    wrong, right = (
        [fit(*with_distant_rows(seed, are)) for seed in range(12)] for are in (True, False)
    )
    missed = [result for result in wrong if result.confidence_interval()[1][1] < 1]
    assert len(missed) > 3
    assert np.mean(["omit_distant" in "".join(result.warnings) for result in missed]) > 0.8
    assert np.mean([bool(result.warnings) for result in right]) < 0.2


@pytest.mark.parametrize("clusters", [None, np.arange(50) // 2])
def test_the_fit_that_it_offers_is_that_of_the_other_rows(clusters):
    y, x = with_distant_rows(0)
    design = rc.Linear(y, x, clusters=clusters)
    offered = rc.rank_estimate(design, "high-breakdown(omit_distant=true)", tables="diagnostics")
    kept = ~offered.diagnostics().distant.to_numpy()
    assert np.flatnonzero(~kept).tolist() == [0, 1, 2, 3, 4]
    others = rc.Linear(y[kept], x[kept], clusters=None if clusters is None else clusters[kept])
    expected = rc.rank_estimate(others, "high-breakdown")
    assert (offered.n, offered.details["distant_rows_omitted"]) == (45, 5)
    assert np.array(offered.confidence_interval()) == pytest.approx(
        np.array(expected.confidence_interval())
    )
    assert offered.predict(x) == pytest.approx(expected.predict(x))
    assert offered.fitted + offered.residuals == pytest.approx(y)
    assert offered.influence()[kept].to_numpy() / 50 == pytest.approx(
        expected.influence().to_numpy() / 45
    )
    test = rc.rank_test(design, "wald", drop="x1", fit="high-breakdown(omit_distant=true)")
    assert test.pvalue == pytest.approx(expected.pvalues[1])
    assert pickle.loads(pickle.dumps(offered)) == offered


def test_distant_rows_that_have_a_slope_to_themselves_cannot_be_left_out():
    y, x = with_distant_rows(0)
    x = np.c_[x, np.arange(50) < 5]
    assert fit(y, x).estimate[1] == pytest.approx(1, abs=0.5)
    with pytest.raises(rc.DataError, match="slope of x3"):
        fit(y, x, omit_distant=True)


@pytest.mark.parametrize("unit", [0.3, 7, 1e12])
def test_residuals_that_the_minimum_ties_stay_tied_in_any_units(unit):
    y = np.array([1, 5, -1, 5, 2, 1, 3, 3])
    x = np.array([[-1, 2, -1, 2, 0, -1, 0, 3], [3, 3, 3, 0, -1, 0, 1, 2]]).T
    assert fit(y * unit, x * unit).stderr[1:] == pytest.approx(fit(y, x).stderr[1:])


def test_where_most_ratings_lie_on_a_plane_there_are_no_pvalues():
    x = np.array([[0.1, 2, 1, 2, 1, 2.7, 0, 2, 2.3], [0, 2, 1, 2, 1.4, 1, 0.8, 2, 2]]).T
    result = fit([0, 6, 3, 6, 3, 3, 0, 6, 6.5], x)
    assert np.isnan(result.pvalues).all()
    assert "fitted exactly" in result.warnings[-1]


@pytest.mark.parametrize("rare", ["A", "z"])
def test_a_level_among_the_distant_rows_does_not_hide_the_pull_of_the_others(rare):
    rng = np.random.default_rng(0)
    x = rng.normal(size=100)
    y = x + rng.normal(size=100)
    table = {"y": y, "x": x + 8 * (np.arange(100) < 10), "f": [rare] + ["a", "b", "b"] * 33}
    design = rc.Linear.from_formula("y ~ x + f", table)
    assert "9 row(s) lie far out" in rc.rank_estimate(design, "high-breakdown").warnings[-1]
    offered = rc.rank_estimate(design, "high-breakdown", omit_distant=True)
    assert offered.estimate[1] == pytest.approx(1, abs=0.2)
