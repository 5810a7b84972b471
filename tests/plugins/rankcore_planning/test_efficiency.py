import numpy as np
import pytest
from scipy import integrate, special, stats

import rankcore as rc
import rankcore_planning as planning
from samples import Bent


@pytest.mark.parametrize(
    ("scores", "dim", "row"),
    [
        ("student(df=3)", 2, [2.143, 1.157, 0.807]),
        ("normal", 10, [2.041, 1.195, 1.000]),
        ("wilcoxon", 1, [1.900, 1.164, 0.955]),
        ("sign", 4, [2.250, 1.220, 0.884]),
    ],
)
def test_hallin_and_paindaveine_tables_2_and_4(scores, dim, row):
    found = [planning.efficiency(scores, d, dim) for d in ("student(3)", "student(6)", "normal")]
    assert found == pytest.approx(row, abs=1e-3)


def test_closed_forms_in_a_hundred_dimensions():
    k, df = 100, 2.5
    sign = 4 / (k * (df - 2)) * (special.poch(k / 2, 0.5) * special.poch(df / 2, 0.5)) ** 2
    assert planning.efficiency("sign", "student(2.5)", k) == pytest.approx(sign)
    for density in ("normal", "logistic", "contaminated-normal(0.1, 10)", "power-exponential(4)"):
        assert planning.efficiency(f"optimal({density})", density, k, "optimal") == pytest.approx(1)


@pytest.mark.parametrize(
    ("scores", "density", "expected"),
    [
        ("wilcoxon", stats.gumbel_r, np.pi**2 / 8),
        ("wilcoxon", "expon", 3),
        ("wilcoxon", "uniform", 1),
        ("sign", "uniform", 1 / 3),
        ("normal", "uniform", np.inf),
        ("sign", "laplace", 2),
        ("wilcoxon", "cauchy", np.inf),
        (Bent(), "expon", (3 / 8) ** 2 / (1 / 6 - 9 / 64)),
    ],
)
def test_skewed_bounded_and_heavy_densities(scores, density, expected):
    assert planning.efficiency(scores, density) == pytest.approx(expected, rel=1e-5)


def test_other_yardsticks_and_the_signed_form():
    assert planning.efficiency("sign", "cauchy", relative_to="optimal") == pytest.approx(
        8 / np.pi**2
    )
    assert planning.efficiency("sign", "normal", relative_to="wilcoxon") == pytest.approx(2 / 3)
    assert planning.efficiency(Bent(), "norm", signed=True) == pytest.approx(3 / np.pi)
    for call, message in [
        (lambda: planning.efficiency("sign", "gumbel_r", signed=True), "skewed"),
        (lambda: planning.efficiency("sign", "gumbel_r", 2), "one dimension"),
        (lambda: planning.efficiency("normal", "uniform", relative_to="optimal"), "no ratio"),
        (lambda: planning.efficiency("sign", "normal", 0), "dim"),
    ]:
        with pytest.raises(rc.OptionError, match=message):
            call()


def test_the_wilcoxon_bound():
    assert [planning.wilcoxon_efficiency_bound(k) for k in (1, 2, 10)] == pytest.approx(
        [0.864, 0.916, 0.765], abs=1e-3
    )
    assert planning.efficiency("wilcoxon", "beta(2, 2)") == pytest.approx(0.864)


@pytest.mark.parametrize("start", ["least-squares", "medians"])
@pytest.mark.parametrize("scale", ["iqr", "sd"])
def test_linearized_estimates(start, scale):
    options = {"start": start, "scale": scale}
    assert planning.linearized_efficiency(
        "wilcoxon", "logistic", "optimal", **options
    ) == pytest.approx(1, rel=1e-5)
    y = np.random.default_rng(0).permutation(stats.t.ppf((np.arange(20_000) + 0.5) / 20_000, 5))
    fit = rc.rank_estimate(rc.Linear(y, np.arange(20_000) % 2), "linearized", **options)
    assert planning.linearized_efficiency("wilcoxon", "student(5)", **options) == pytest.approx(
        5 / 3 / fit.tau**2, rel=0.02
    )


def test_determination_is_what_a_large_fit_gives():
    x, e = np.random.default_rng(1).normal(size=(2, 100_000))
    fit = rc.rank_estimate(rc.Linear(2 * x + e, x))
    assert planning.determination("wilcoxon", 0.8) == pytest.approx((fit.r1, fit.r2), abs=0.004)


def test_breakdown_points():
    assert [planning.breakdown_point("optimal", k) for k in (1, 2, 10)] == pytest.approx(
        [0.239, 0.306, 0.411], abs=1e-3
    )
    assert planning.breakdown_point("wilcoxon") == pytest.approx(1 - 0.5**0.5)
    assert [
        planning.breakdown_point(s, n=n) for s, n in (("sign", 10), ("sign", 11), ("wilcoxon", 20))
    ] == [0.5, 6 / 11, 0.3]
    with pytest.raises(rc.OptionError, match="monotone"):
        planning.breakdown_point("student")


@pytest.mark.parametrize("a", [0.6, 1, 1.05, 1.2, 2, 2.5, 3])
@pytest.mark.parametrize("loc", [0, 5])
def test_wilcoxon_under_gamma_densities_has_its_closed_form(a, loc):
    efficacy = 12 * (special.gamma(2 * a - 1) / special.gamma(a) ** 2 / 2 ** (2 * a - 1)) ** 2
    found = [
        planning.efficiency("wilcoxon", stats.gamma(a, loc), relative_to=yardstick)
        for yardstick in ("least-squares", "optimal")
    ]
    assert found == pytest.approx([efficacy * a, efficacy * max(a - 2, 0)], rel=1e-4)


@pytest.mark.parametrize("density", [stats.chi2(3), stats.weibull_min(1.5), stats.semicircular()])
def test_normal_scores_where_the_density_rises_steeply_from_an_edge(density):
    slope = integrate.quad(lambda z: density.pdf(density.ppf(special.ndtr(z))), -20, 8)[0]
    assert planning.efficiency("normal", density) == pytest.approx(
        slope**2 * density.var(), rel=1e-4
    )


def test_a_score_that_returns_to_zero_gains_nothing_from_a_jump():
    assert [planning.efficiency("student", d) for d in ("uniform", "expon")] == [0, 0]
    score = rc.Score.resolve("student")  # By parts, with -f'/f = x inside the support.
    slope = integrate.quad(lambda u: score.phi(np.array(u)) * stats.halfnorm.ppf(u), 0, 1)[0]
    assert planning.efficiency(score, "halfnorm") == pytest.approx(
        slope**2 / score.variance() * stats.halfnorm.var(), rel=1e-4
    )


def test_information_that_is_barely_finite():
    assert planning.efficiency("optimal(gamma(3))", "gamma(3)") == pytest.approx(3, rel=1e-4)
    p = 0.55
    information = p ** (2 - 2 / p) * special.gamma(2 - 1 / p) / special.gamma(1 / p)
    efficacy = (p ** (1 - 1 / p) / special.gamma(1 / p)) ** 2
    assert planning.efficiency("sign", f"power-exponential({p})", 1, "optimal") == pytest.approx(
        efficacy / information, rel=1e-4
    )
    with pytest.raises(rc.ConvergenceError, match="too slow"):
        planning.efficiency("sign", "gamma(a=2.1)", 1, "optimal")


def test_determination_at_the_ends():
    assert [planning.determination("normal", r, "uniform") for r in (0, 1)] == [(0, 0), (1, 1)]
    with pytest.raises(rc.OptionError, match="r_squared"):
        planning.determination("normal", np.array([0.2, 0.3]))
