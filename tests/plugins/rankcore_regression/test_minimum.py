import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import optimize

import rankcore as rc
from rankcore_regression._minimum.pooling import pool, pool_near_steps
from samples import MONOTONE_SCORES, SCORES, data

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def least_absolute_sum(y, x):
    return -optimize.linprog(-y, A_eq=x.T, b_eq=np.zeros(x.shape[1]), bounds=(-1, 1)).fun


def dummies(codes):
    return np.eye(codes.max() + 1)[codes][:, 1:]


def layout(rng):
    """Draw a one-way, two-way, block or covariance layout, mostly with ties."""
    a, b = rng.integers(2, 5), rng.integers(3, 7)
    i = np.arange(2 * a * b if a * b < 13 else a * b)
    x = [
        dummies(np.repeat(np.arange(a + b), rng.integers(2, 5, a + b))),
        np.c_[dummies(i % a), dummies(i // a % b)],
        np.c_[dummies(i % a), dummies(i // a)],
        np.c_[dummies(i % a), rng.normal(size=len(i)).round(1)],
    ][rng.integers(4)]
    y = x @ rng.normal(size=x.shape[1]) + 3 * rng.standard_t(2, len(x))
    return y.round(rng.choice([0, 0, 1, 8])), x


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    n, p = rng.integers(9, 35), rng.integers(1, 5)
    x = rng.integers(0, 3, (n, p)) * 1.0 if draw(st.booleans()) else rng.normal(size=(n, p))
    y = (x.sum(axis=1) + rng.standard_t(2, n)).round(draw(st.sampled_from([0, 8])))
    assume(np.linalg.matrix_rank(x - x[0]) == p)
    return y, x


@given(problems())
def test_wilcoxon_and_sign_agree_with_linear_programmes(problem):
    y, x = problem
    i, j = np.triu_indices(len(y), 1)
    e = rc.rank_estimate(rc.Linear(y, x)).residuals
    assert np.abs(e[i] - e[j]).sum() == pytest.approx(
        least_absolute_sum(y[i] - y[j], x[i] - x[j]), rel=1e-10
    )
    e = rc.rank_estimate(rc.Linear(y, x), scores="sign").residuals
    assert np.abs(e).sum() == pytest.approx(
        least_absolute_sum(y, np.c_[x, np.ones(len(y))]), rel=1e-10
    )


@pytest.mark.parametrize("scores", MONOTONE_SCORES)
def test_any_monotone_score_agrees_with_the_assignment_programme(scores):
    table = data("stackloss")
    y, x, n = table.loss.to_numpy(), table.iloc[:, :3].to_numpy(), 21
    a = rc.Score.resolve(scores).rank_scores(n)
    a = (a - a.mean()) / a.std() * np.sqrt((n + 1) / n)
    # The dual: a doubly stochastic assignment of scores whose weights are orthogonal to x.
    rows = np.vstack(
        [np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n)), np.kron(x.T, a)]
    )
    best = -optimize.linprog(-np.kron(y, a), A_eq=rows, b_eq=np.r_[np.ones(2 * n), 0, 0, 0]).fun
    assert rc.rank_estimate(rc.Linear(y, x), scores=scores).dispersion == pytest.approx(
        best, rel=1e-10
    )


@given(problems(), st.sampled_from(SCORES))
def test_equivariant_in_any_units_and_order_also_where_the_minimum_is_flat(problem, scores):
    y, x = problem
    units = np.logspace(-9, 9, x.shape[1])
    plain = rc.rank_estimate(rc.Linear(y, x), scores=scores)
    moved = rc.rank_estimate(
        rc.Linear((1e3 * y + 7 * x[:, 0])[::-1], (x[::-1] + 5) * units), scores=scores
    )
    assert moved.residuals[::-1] / 1e3 == pytest.approx(plain.residuals, abs=1e-7)
    assert moved.stderr[1:] * units / 1e3 == pytest.approx(plain.stderr[1:], rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("scores", SCORES)
@pytest.mark.parametrize("n", [40, 3000])
def test_a_timestamp_and_a_response_of_1e12(scores, n):
    rng = np.random.default_rng(n)
    x = np.c_[60.0 * np.arange(n), rng.integers(0, 2, n)]
    y = x @ [1e-3, 2] + rng.normal(size=n)
    fits = [
        rc.rank_estimate(rc.Linear(np.r_[far, y[1:]], x + np.array([origin, 0])), scores=scores)
        for far, origin in ((1e4, 0), (1e12, 1.7e9))
    ]
    assert np.abs((fits[0].estimate - fits[1].estimate) / fits[0].stderr)[1:].max() < 1e-3
    assert fits[0].tau == pytest.approx(fits[1].tau, rel=1e-3)


@pytest.mark.parametrize("scores", MONOTONE_SCORES)
def test_the_fast_path_for_many_rows_reaches_the_exact_minimum(scores, monkeypatch):
    rng = np.random.default_rng(0)
    x = rng.standard_t(3, (2500, 3))
    design = rc.Linear(x.sum(axis=1) + rng.standard_t(2, 2500) * (1 + np.abs(x[:, 0])), x)
    fast = rc.rank_estimate(design, scores=scores).dispersion
    monkeypatch.setattr("rankcore_regression._minimum._FEWEST_FOR_QUASI_NEWTON", np.inf)
    assert fast == pytest.approx(rc.rank_estimate(design, scores=scores).dispersion, rel=1e-11)


def least_sum_over_pairs(y, x):
    i, j = np.triu_indices(len(y), 1)
    return least_absolute_sum(y[i] - y[j], x[i] - x[j])


@pytest.mark.parametrize("first", range(0, 2000, 250))
def test_designed_layouts_with_ties_reach_the_minimum_in_any_order_of_rows(first):
    for seed in range(first, first + 250):
        rng = np.random.default_rng(seed)
        y, x = layout(rng)
        order = rng.permutation(len(y))
        e, shuffled = (rc.rank_estimate(rc.Linear(y[o], x[o])).residuals for o in (..., order))
        total = np.abs(e[:, None] - e).sum() / 2
        assert total == pytest.approx(least_sum_over_pairs(y, x), rel=1e-9, abs=1e-8), seed
        assert shuffled == pytest.approx(e[order], abs=1e-7), seed


def test_thirty_groups_of_ten():
    design = rc.Linear(np.random.default_rng(3).normal(size=300), dummies(np.arange(300) % 30))
    assert rc.rank_estimate(design).dispersion == pytest.approx(283.957204)


@pytest.mark.parametrize("scores", ["wilcoxon", "sign", "normal"])
@pytest.mark.parametrize("noise", [1e-7, 1e-10, 1e-12, 1e-13])
def test_most_residuals_are_barely_above_round_off(noise, scores):
    rng = np.random.default_rng(0)
    x = dummies(np.arange(90) % 30)
    y = (rng.random(90) < 0.15) * rng.normal(size=90)
    clean, noisy = (
        rc.rank_estimate(rc.Linear(y + size * rng.normal(size=90), x), scores=scores).dispersion
        for size in (0, noise)
    )
    assert noisy == pytest.approx(clean, abs=200 * noise + 1e-9)


@pytest.mark.parametrize("mu", [1e-6, 0.05, 10])
@pytest.mark.parametrize("decimals", [1, 9])
@pytest.mark.parametrize("rise", [[], [0], [-0.5, 0, 0, 0.7]])
def test_pooling_near_the_steps_is_pooling_of_all_rows(mu, decimals, rise):
    scores = np.concatenate([-np.ones(60), rise, np.ones(140)])
    values = np.random.default_rng(0).normal(size=len(scores)).round(decimals)
    expected, pools = pool(values, scores, mu)
    found, near = pool_near_steps(values, scores, mu, np.flatnonzero(np.diff(scores)))
    assert found == pytest.approx(expected)
    assert sorted(near.rows) == sorted(pools.rows)
