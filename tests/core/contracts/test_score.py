import attrs
import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from samples import Bent


def score_of(function):
    return type("Custom", (rc.Score,), {"name": "custom", "phi": lambda self, u: function(u)})()


def test_everything_follows_from_phi():
    bent, u = Bent(), np.array([0.2, 0.8])
    assert bent.mean() == pytest.approx(3 / 8, abs=1e-9)
    assert bent.variance() == pytest.approx(1 / 6 - 9 / 64, abs=1e-9)
    assert bent.derivative(u) == pytest.approx([1, 0])
    assert bent.J(u, 3) == pytest.approx(u / 4)
    assert bent.J_squared_integral(3) == pytest.approx(1 / 48, abs=1e-9)
    assert bent.is_monotone()
    assert not score_of(lambda u: np.sin(6 * u)).is_monotone()


@pytest.mark.parametrize(
    ("phi", "variance"),
    [(stats.norm.ppf, 1), (lambda u: -np.log1p(-u), 1), (lambda u: 1.0 * (u > 0.37), 0.37 * 0.63)],
)
def test_moments_of_unbounded_and_jumping_scores(phi, variance):
    assert score_of(phi).variance() == pytest.approx(variance, abs=1e-8)


def test_a_score_that_is_not_square_integrable_is_refused():
    with pytest.raises(rc.ConvergenceError, match="square-integrable"):
        score_of(lambda u: (1 - u) ** -0.5).variance()


@pytest.mark.parametrize(
    ("phi", "message"),
    [
        (lambda u: np.log(u - 0.5), "not finite"),
        (lambda u: 1.0, "one value for each"),
        (lambda u: min(u, 0.5), "failed on an array"),
        (np.ones_like, "same for every observation"),
    ],
)
def test_a_broken_score_is_named(phi, message):
    with pytest.raises(rc.RankcoreError, match=f"custom.*{message}"):
        rc.rank_test(rc.Groups.from_samples([1, 2], [3, 4]), scores=score_of(phi))


def test_shifting_and_scaling_phi_changes_nothing():
    @attrs.frozen
    class Moved(rc.Score):
        name = "moved"

        def phi(self, u):
            return 1e-9 * (7 + u)

    for design in (rc.Groups.from_samples([1, 5, 2, 2], [3, 4, 7]), rc.OneSample([1, -2, 3, 4])):
        moved, plain = rc.rank_test(design, scores=Moved()), rc.rank_test(design)
        assert (moved.statistic, moved.pvalue) == pytest.approx((plain.statistic, plain.pvalue))


@pytest.mark.parametrize(
    ("phi", "is_linear", "is_even"),
    [
        (lambda u: 3 * u + 7, True, False),
        (lambda u: -u, False, False),
        (lambda u: np.minimum(u, 0.999), False, False),
        (lambda u: (u - 0.5) ** 2, False, True),
        (lambda u: (u - 0.501) ** 2, False, False),
    ],
)
def test_a_score_is_known_by_its_values(phi, is_linear, is_even):
    parent = rc.registry.find("score", "wilcoxon")
    score = type("Other", (parent,), {"phi": lambda self, u: phi(u)})()
    assert (score.is_linear(), score.is_even()) == (is_linear, is_even)


class Spread(rc.Score):
    name = "spread"

    def phi(self, u):
        return (u - 0.5) ** 2


Y, X = np.random.default_rng(0).normal(size=(2, 24))


@pytest.mark.parametrize(
    ("function", "design", "method"),
    [
        (rc.rank_test, rc.OneSample(Y), None),
        (rc.rank_test, rc.OneSample(np.c_[Y, X]), None),
        (rc.rank_test, rc.OneSample(np.c_[Y, X]), "interdirection"),
        (rc.rank_test, rc.Signal(Y, X), None),
        (rc.rank_test, rc.Linear(Y, X), None),
        (rc.rank_test, rc.Linear(Y, X), "wald"),
        (rc.rank_estimate, rc.Linear(Y, X), None),
        (rc.rank_estimate, rc.Linear(Y, X), "linearized"),
        (rc.rank_estimate, rc.OneSample(np.c_[Y, X]), None),
        (rc.rank_estimate, rc.Groups(Y, X > 0), None),
        (rc.rank_estimate, rc.Ordered(Y, X > 0), None),
    ],
)
def test_an_even_score_is_refused_where_a_shift_is_meant(function, design, method):
    with pytest.raises(rc.OptionError, match="compares spreads"):
        function(design, method, scores=Spread())


def test_an_even_score_compares_spreads():
    found = rc.rank_test(rc.Groups.from_samples(Y, 3 * X), scores=Spread(), method="asymptotic")
    assert found.pvalue == pytest.approx(stats.mood(Y, 3 * X).pvalue)
