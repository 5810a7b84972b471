import itertools

import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from brute_force import phi_of, share_as_extreme, tied_scores
from samples import SCORES, data

HALD = rc.Linear.from_formula("y ~ x1 + x2 + x4", data("hald"))


def test_the_drop_in_dispersion_is_that_of_two_fits():
    full, reduced = (
        rc.rank_estimate(HALD),
        rc.rank_estimate(rc.Linear.from_formula("y ~ x1", data("hald"))),
    )
    result = rc.rank_test(HALD, drop=["x2", "x4"])
    f = (reduced.dispersion - full.dispersion) / 2 / (full.tau / 2)
    assert (result.statistic, result.pvalue, result.df) == (
        pytest.approx(f),
        pytest.approx(stats.f.sf(f, 2, 9)),
        (2, 9),
    )
    assert rc.rank_test(HALD).statistic == pytest.approx(9 / 3 * full.r2 / (1 - full.r2))


def test_anova_agrees_with_rfit():
    table = rc.rank_estimate(
        rc.Linear.from_formula("time ~ C(poison) * treat", data("poisons"))
    ).anova()
    assert table.reduction.to_numpy() == pytest.approx([3.69877, 2.98148, 0.877378], rel=2e-3)
    assert table.df.tolist() == [2, 3, 6]


@pytest.mark.filterwarnings("ignore:With under 4 rows")
def test_unbalanced_anova_is_that_of_sum_coded_columns():
    table = data("poisons").drop([0, 1, 5, 17, 30, 47])
    a, b = (
        np.eye(k)[codes, :-1] - (codes == k - 1)[:, None]
        for k, codes in ((3, table.poison.to_numpy() - 1), (4, table.treat.factorize(sort=True)[0]))
    )
    both = (a[:, :, None] * b[:, None]).reshape(-1, 6)
    full, rest = (
        rc.rank_estimate(rc.Linear(table.time, np.hstack(x))).dispersion
        for x in ((a, b, both), (b, both))
    )
    design = rc.Linear.from_formula("time ~ C(poison) * C(treat)", table)
    assert rc.rank_estimate(design).anova().reduction["C(poison)"] == pytest.approx(rest - full)
    assert rc.rank_test(design, drop="poison").details["reduction"] == pytest.approx(rest - full)
    with pytest.warns(rc.RankcoreWarning, match="rejects too often"):
        assert rc.rank_test(design, "wald", drop="treat:poison", method="asymptotic").df == (6, 30)


def test_wald():
    fit = rc.rank_estimate(HALD)
    assert rc.rank_test(HALD, "wald", drop="x2").pvalue == pytest.approx(fit.pvalues[2])
    rows = np.array([[0, 1, -1, 0], [1, 0, 0, 0]])
    gap = rows @ fit.estimate - [0, 60]
    f = gap @ np.linalg.solve(rows @ fit.covariance @ rows.T, gap) / 2
    assert rc.rank_test(HALD, "wald", hypothesis=rows, value=[0, 60]).statistic == pytest.approx(f)
    assert rc.rank_test(
        HALD, "wald", hypothesis="x1 = x2, Intercept = 60"
    ).statistic == pytest.approx(f)
    by_rows, by_default = (rc.rank_test(HALD, "wald", hypothesis=h) for h in (np.eye(3), None))
    assert by_rows.statistic == pytest.approx(by_default.statistic)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop": "x11"}, "Did you mean 'x1'"),
        ({"hypothesis": "x9 = 0"}, "linear equations"),
        ({"hypothesis": "x1 * x2 = 0"}, "linear equations"),
        ({"hypothesis": [1, 2]}, "linear equations"),
        ({"hypothesis": "x1 = 0, 2 * x1 = 0"}, "not independent"),
        ({"hypothesis": "x1 = 0", "drop": "x1"}, "not both"),
    ],
)
def test_bad_hypotheses(options, message):
    with pytest.raises(rc.OptionError, match=message):
        rc.rank_test(HALD, "wald", **options)


@pytest.mark.parametrize("scores", SCORES)
@pytest.mark.parametrize("pure", [False, True])
def test_score_test_over_every_permutation(scores, pure):
    y, x = [1, 3, 3, 2, 7, 9], np.array([[1, 5], [2, 2], [2, 9], [4, 1], [8, 3], [30, 7]])
    used = np.column_stack([tied_scores(c, phi_of(scores)) for c in x.T]) if pure else x
    used, a = used - used.mean(axis=0), tied_scores(y, phi_of(scores))
    sums = np.array(list(itertools.permutations(a))) @ used
    values = np.einsum("ij,jk,ik->i", sums, np.linalg.inv(used.T @ used), sums) / a.var(ddof=1)
    result = rc.rank_test(rc.Linear(y, x), "score", scores=scores, pure=pure)
    assert (result.statistic, result.pvalue) == pytest.approx(
        (values[0], share_as_extreme(values, values[0], "greater"))
    )


def test_score_test_agrees_with_coin_and_spearman():
    hald = data("hald")
    assert rc.rank_test(rc.Linear(hald.y, hald[["x1", "x2"]]), "score").statistic == pytest.approx(
        11.676558
    )
    z = rc.rank_test(rc.Linear(hald.y, hald.x4), "score", pure=True, alternative="less").statistic
    assert z == pytest.approx(stats.spearmanr(hald.y, hald.x4).statistic * np.sqrt(12))


def test_main_effects_are_refused_beside_an_empty_cell():
    design = rc.Linear.from_formula(
        "time ~ C(poison) * treat", data("poisons").query("poison < 3 or treat != 'B'")
    )
    with pytest.raises(rc.DataError, match="empty cell"):
        rc.rank_test(design, drop="treat")
    with pytest.warns(rc.RankcoreWarning, match="Set aside"):
        assert rc.rank_test(design, drop="poison:treat").df[0] == 5


def test_a_boolean_is_a_category():
    table = data("poisons").eval("strong = poison == 3")
    plain, marked = (
        rc.rank_test(rc.Linear.from_formula(f"time ~ {f} * treat", table), drop="treat")
        for f in ("strong", "C(strong)")
    )
    assert plain.pvalue == pytest.approx(marked.pvalue)


def test_wald_warns_of_the_rough_scale_of_sign_scores():
    rng = np.random.default_rng(0)
    design = rc.Linear(rng.normal(size=200), rng.normal(size=(200, 2)))
    with pytest.warns(rc.RankcoreWarning, match="jumps"):
        rc.rank_test(design, "wald", scores="sign")
    assert not rc.rank_test(design, "wald").warnings
