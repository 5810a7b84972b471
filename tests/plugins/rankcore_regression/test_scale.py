import attrs
import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from samples import Bent


def by_the_formula(residuals, score, p):
    e, n = np.sort(residuals), len(residuals)
    u = np.arange(1, n + 1) / (n + 1)
    a, slopes = score.phi(u), score.derivative(u)
    a = (a - a.mean()) / a.std() * np.sqrt((n + 1) / n)
    i, j = np.triu_indices(n, 1)
    order = np.argsort(e[j] - e[i])
    distances, shares = (
        (e[j] - e[i])[order],
        (slopes[i] + slopes[j])[order] / (slopes.sum() * (n - 1)),
    )
    t = distances[np.searchsorted(np.cumsum(shares), 0.8 - 1e-11)] / np.sqrt(n)
    h = np.mean(np.abs(e - np.median(e)) <= 2 * stats.median_abs_deviation(e, scale="normal"))
    return (
        2
        * t
        / (np.ptp(a) * shares[distances <= t].sum())
        * np.sqrt(n / (n - p))
        * (1 + p / n * (1 - h) / h)
    )


@pytest.mark.parametrize("scores", ["wilcoxon", "normal", Bent(0.61)])
@pytest.mark.parametrize(("n", "digits"), [(15, 9), (90, 9), (700, 9), (400, 2)])
def test_tau_agrees_with_all_pairs(scores, n, digits):
    rng = np.random.default_rng(n)
    x = rng.integers(0, 3, (n, 2))
    y = np.r_[1e9, rng.standard_cauchy(n - 1).round(digits)]
    fit = rc.rank_estimate(rc.Linear(y, x), scores=scores)
    assert fit.tau == pytest.approx(
        by_the_formula(fit.residuals, rc.Score.resolve(scores), 2), rel=1e-8
    )


@attrs.frozen
class Mixed(rc.Score):
    name = "mixed"

    def phi(self, u):
        return u + 0.5 * (u > 0.3)


@pytest.mark.parametrize("scores", ["wilcoxon", "normal", "sign", "student(3)", Mixed()])
def test_tau_is_consistent(scores):
    rng, score = np.random.default_rng(1), rc.Score.resolve(scores)
    u = (np.arange(10**5) + 0.5) / 10**5
    tau = np.sqrt(score.variance()) / np.mean(score.phi(u) * stats.norm.ppf(u))
    y = stats.norm.ppf((rng.permutation(20_000) + 0.5) / 20_000)
    assert rc.rank_estimate(
        rc.Linear(y, rng.normal(size=20_000)), scores=scores
    ).tau == pytest.approx(tau, rel=0.05)


@pytest.mark.parametrize(
    ("y", "message"),
    [(3 + 0.1 * (np.arange(60) % 3), "perfect"), (np.r_[np.zeros(58), 1, 2], "zero or undefined")],
)
def test_no_tau_no_test(y, message):
    design = rc.Linear(y, np.arange(60) % 3)
    with pytest.warns(rc.RankcoreWarning, match=message):
        assert np.isnan(rc.rank_estimate(design).stderr).all()
    for name in ("dispersion", "wald"):
        with pytest.raises(rc.DataError, match=message):
            rc.rank_test(design, name)


def test_a_coarse_response_is_flagged():
    rng = np.random.default_rng(2)
    with pytest.warns(rc.RankcoreWarning, match="coarse"):
        rc.rank_test(rc.Linear(rng.integers(1, 6, 200), rng.integers(0, 2, 200)))


def test_the_residuals_that_sign_scores_pin_do_not_shrink_tau():
    rng = np.random.default_rng(3)
    designs = (rc.Linear(rng.normal(size=60), rng.normal(size=(60, 10))) for _ in range(30))
    assert np.median([rc.rank_estimate(d, scores="sign").tau for d in designs]) > np.sqrt(np.pi / 2)


@pytest.mark.parametrize("estimator", ["jaeckel", "linearized"])
def test_a_rating_scale_is_flagged_though_the_residuals_are_not_tied(estimator):
    rng = np.random.default_rng(4)
    x = rng.normal(size=100)
    y = x / 2 + rng.normal(size=100)
    with pytest.warns(rc.RankcoreWarning, match="coarse"):
        rc.rank_estimate(rc.Linear(y.round(), x), estimator)
    assert not rc.rank_estimate(rc.Linear(y.round(1), x), estimator).warnings
