import pickle

import numpy as np
import pytest
from scipy import stats

import rankcore as rc

U = np.array([1e-6, 0.03, 0.3, 0.5, 0.71, 0.999, 1 - 1e-6])
score = rc.Score.resolve


@pytest.mark.parametrize(
    "spec", ["wilcoxon", "normal", "sign", "student(df=0.7)", "student(df=30)"]
)
def test_closed_forms_agree_with_the_numerical_defaults(spec):
    s, u = score(spec), np.array([0.05, 0.3, 0.9])
    assert s.mean() == pytest.approx(rc.Score.mean(s), abs=1e-9)
    assert s.variance() == pytest.approx(rc.Score.variance(s))
    assert s.derivative(u) == pytest.approx(rc.Score.derivative(s, u))
    ratio = s.J(u) / rc.Score.J(s, u)
    assert ratio == pytest.approx(ratio[0])
    for dim in (1, 3, 100):
        assert s.J_squared_integral(dim) == pytest.approx(rc.Score.J_squared_integral(s, dim))
        assert s.is_monotone(dim) == rc.Score.is_monotone(s, dim)


@pytest.mark.parametrize("dim", [1, 2, 5])
def test_signed_rank_forms(dim):
    assert score("normal").J(U, dim) == pytest.approx(stats.chi.ppf(U, dim))
    t = np.sqrt(dim * stats.f.ppf(U, dim, 4))
    assert score("student(df=4)").J(U, dim) == pytest.approx((dim + 4) * t / (4 + t**2))


@pytest.mark.parametrize(
    ("density", "named"),
    [("normal", "normal"), ("laplace", "sign"), ("student(df=5)", "student(5)")],
)
def test_optimal_gives_the_named_scores(density, named):
    optimal = score(f"optimal(density={density})")
    assert optimal.phi(U) == pytest.approx(score(named).phi(U))
    assert optimal.J(U, 4) == pytest.approx(score(named).J(U, 4))


def test_wilcoxon_is_optimal_for_the_logistic():
    assert score("optimal(logistic)").phi(U) == pytest.approx(2 * U - 1)
    assert score("optimal(logistic)").J(U) == pytest.approx(U)


def test_a_skewed_density_has_scores_on_the_line_only():
    savage = score("optimal(density=gumbel_l)")
    assert savage.phi(U) == pytest.approx(-1 - np.log1p(-U), rel=1e-6)
    assert savage.is_monotone()
    with pytest.raises(rc.OptionError, match="one dimension"):
        savage.J(U, 2)


@pytest.mark.parametrize("density", ["uniform", "expon", "gamma(a=0.5)", "truncnorm(-1, 2)"])
def test_a_density_with_a_jump_has_no_optimal_score(density):
    with pytest.raises(rc.OptionError, match="edge of its support"):
        score(f"optimal({density})")


@pytest.mark.parametrize(
    "spec", ["student(2.5)", "optimal(contaminated-normal(0.2))", "optimal(gamma(4, scale=2))"]
)
def test_specs_and_pickles_rebuild_the_score(spec):
    s = score(spec)
    assert score(s.spec).phi(U) == pytest.approx(s.phi(U))
    assert pickle.loads(pickle.dumps(s)).phi(U) == pytest.approx(s.phi(U))
