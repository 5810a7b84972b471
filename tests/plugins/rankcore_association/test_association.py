import itertools

import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def dependent(n, decimals=(9, 9), seed=0):
    x, noise = np.random.default_rng(seed).normal(size=(2, n))
    return x.round(decimals[0]), (0.6 * x + noise).round(decimals[1])


TIES = [(9, 9), (0, 9), (9, 0), (0, 0)]


@pytest.mark.parametrize("decimals", TIES)
@pytest.mark.parametrize("n", [9, 100, 1300])
def test_they_agree_with_scipy(n, decimals):
    x, y = dependent(n, decimals)
    design, rho = rc.Association(x, y), stats.spearmanr(x, y).statistic
    tau = stats.kendalltau(x, y, method="asymptotic")
    found = rc.rank_test(design, "kendall", method="asymptotic")
    assert (found.details["tau_b"], found.pvalue) == pytest.approx(tuple(tau), rel=1e-9, abs=0)
    assert rc.rank_estimate(design, "kendall").estimate == pytest.approx(tau.statistic)
    assert rc.rank_test(design, method="asymptotic").statistic == pytest.approx(
        rho * (n - 1) ** 0.5
    )
    assert rc.rank_estimate(design).estimate == pytest.approx(rho)


def signs(v):
    return np.sign(v[..., :, None] - v[..., None, :])


@pytest.mark.parametrize("decimals", TIES)
@pytest.mark.parametrize("blocks", [None, [0, 0, 0, 1, 1, 1, 1]])
@pytest.mark.parametrize("seed", range(3))
def test_exact_p_values_hold_with_ties(decimals, blocks, seed):
    (x, y), b = dependent(7, decimals, seed), np.array(blocks or [0] * 7)
    orders = np.array([p for p in itertools.permutations(range(7)) if (b[list(p)] == b).all()])
    u, v = (
        pd.Series(c).groupby(b).transform(lambda s: s.rank() / (len(s) + 1)).to_numpy() - 0.5
        for c in (x, y)
    )
    laws = {
        "correlation": u[orders] @ v,
        "kendall": (signs(x[orders]) * signs(y) * (b[:, None] == b)).sum(axis=(1, 2)),
    }
    for test, law in laws.items():
        found = rc.rank_test(rc.Association(x, y, blocks=blocks), test, alternative="greater")
        assert found.method == "exact"
        assert found.pvalue == pytest.approx(np.mean(law >= law[0] - 1e-9))
        assert found.statistic == pytest.approx(law[0] / law.std())


@pytest.mark.parametrize("test", ["correlation", "kendall"])
def test_the_exact_law_reaches_past_listing(test):
    design = rc.Association(*dependent(15, (0, 1)))
    exact, drawn = (rc.rank_test(design, test, method=m) for m in ("exact", "permutation"))
    assert exact.pvalue == pytest.approx(drawn.pvalue, abs=4 * drawn.details["monte_carlo_error"])


def test_kendalls_exact_law_is_scipys_for_many_untied_rows():
    x, y = dependent(120)
    expected = stats.kendalltau(x, y, method="exact").pvalue
    assert rc.rank_test(rc.Association(x, y), "kendall").pvalue == pytest.approx(
        expected, rel=1e-9, abs=0
    )


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["wilcoxon", "normal", "sign"]))
def test_monotone_and_affine_maps_change_nothing(seed, scores):
    rng = np.random.default_rng(seed)
    x, y = rng.normal(size=(2, 30, 2))

    def statistic(a, b, test=None):
        return rc.rank_test(
            rc.Association(a, b), test, scores=scores, method="asymptotic"
        ).statistic

    for test in ("correlation", "kendall"):
        plain = statistic(x[:, 0], y[:, 0], test)
        assert statistic(np.exp(y[:, 0]), -(x[:, 0] ** 3), test) == pytest.approx(-plain)
    maps = rng.normal(size=(2, 2, 2)) + 3 * np.eye(2)
    assert statistic(x @ maps[0] + 5, y @ maps[1]) == pytest.approx(statistic(x, y), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "scores"),
    [("correlation", "wilcoxon"), ("correlation", "sign"), ("kendall", "wilcoxon")],
)
@pytest.mark.parametrize("shape", ["funnel", "ratings", "blocks"])
def test_standard_errors_hold_under_dependence(name, scores, shape):
    rng, results = np.random.default_rng(0), []
    for _ in range(300):
        x, noise = rng.normal(size=(2, 300))
        y = x + noise * (x * x if shape == "funnel" else 0.7)
        if shape == "ratings":
            x, y = x.round(), y.round()
        design = rc.Association(x, y, blocks=np.arange(300) // 5 if shape == "blocks" else None)
        results.append(rc.rank_estimate(design, name, scores=scores))
    ratio = np.mean([r.stderr for r in results]) / np.std([r.estimate for r in results])
    assert 0.88 < ratio < 1.25


@pytest.mark.parametrize("name", ["correlation", "kendall"])
def test_ranks_that_agree_have_an_interval_with_a_length(name):
    low, high = rc.rank_estimate(rc.Association(range(8), range(8)), name).confidence_interval()
    assert 0 < low < 0.8 < high == pytest.approx(1)


@pytest.mark.parametrize("method", ["asymptotic", "permutation", "exact"])
@pytest.mark.parametrize("decimals", [0, 9])
def test_one_variable_is_screened_against_many(method, decimals):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=9).round(decimals), rng.normal(size=(9, 5)).round(1)
    y[0, 2] = np.nan
    options = {"method": method, "n_resamples": 199}
    table = rc.rank_test(rc.Association(x, y), "each-column", **options).table
    alone = [rc.rank_test(rc.Association(x, c, nan_policy="omit"), **options) for c in y.T]
    assert table.pvalue.tolist() == pytest.approx([r.pvalue for r in alone])
    assert table.effect.tolist() == pytest.approx([r.details["correlation"] for r in alone])
    turned = rc.rank_test(rc.Association(y, x), "each-column", method="asymptotic").table
    assert turned.effect.tolist() == pytest.approx(table.effect.tolist())


def test_bad_input():
    wide = np.random.default_rng(0).normal(size=(6, 9))
    with pytest.raises(rc.DataError, match="'y' is constant"):
        rc.Association([1, 2, 3], [4, 4, 4])
    with pytest.raises(rc.DataError, match="each-column"):
        rc.rank_test(rc.Association(range(6), wide))
    with pytest.raises(rc.OptionError, match="2 columns"):
        rc.rank_estimate(rc.Association(range(6), wide[:, :2]))


def test_a_strangers_design_of_this_name_does_not_get_our_methods():
    @attrs.frozen
    class Theirs(rc.Design):
        name, n = "association", 3

        def rearrangements(self):
            return rc.null.SignFlips(3)

    rc.registry.register(Theirs)
    try:
        for design in (Theirs, "association"):
            assert {c.name for c in rc.registry.components("statistic", design=design)} == {
                "each-column",
                "max-score",
            }
        assert rc.rank_test(rc.Association(*dependent(9))).test == "correlation"
    finally:
        rc.registry.unregister(Theirs)


@pytest.mark.parametrize("estimator", ["correlation", "kendall"])
def test_the_interval_of_two_rare_events_covers(estimator):
    """Summed over the likely tables of 60 rows, where each event has 10% and both have 4%."""
    shares, covered, total = [0.84, 0.06, 0.06, 0.04], 0.0, 0.0
    for only_y, only_x, both in itertools.product(range(1, 9), range(1, 9), range(7)):
        counts = [60 - only_y - only_x - both, only_y, only_x, both]
        cells, chance = np.arange(4).repeat(counts), stats.multinomial.pmf(counts, 60, shares)
        result = rc.rank_estimate(rc.Association(cells // 2, cells % 2), estimator)
        low, high = result.confidence_interval()
        covered, total = covered + chance * (low <= 1 / 3 <= high), total + chance
    assert covered / total > 0.95


def test_rare_events_that_nearly_agree_have_a_high_lower_limit():
    rows = np.arange(200)
    low, _ = rc.rank_estimate(
        rc.Association(1.0 * (rows < 10), 1.0 * (rows < 11))
    ).confidence_interval()
    assert 0.6 < low < 0.9
