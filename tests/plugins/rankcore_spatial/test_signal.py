import numpy as np
import pytest

import rankcore as rc
from brute_force import J_of, all_signs, share_as_extreme, tied_scores
from samples import SCORES

X, S = np.random.default_rng(0).normal(size=(2, 10, 2))


@pytest.mark.parametrize("scores", SCORES)
@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_the_formula_and_its_sign_flips(scores, alternative):
    r = np.linalg.norm(X, axis=1)
    terms = tied_scores(r, J_of(scores, 2)) * (S * X).sum(axis=1) / r
    variance = rc.Score.resolve(scores).J_squared_integral(2) / 2 * (S**2).sum()
    result = rc.rank_test(rc.Signal(X, S), scores=scores, alternative=alternative)
    assert result.details["W"] == pytest.approx(terms.sum())
    assert result.statistic == pytest.approx(terms.sum() / np.sqrt(variance))
    assert result.pvalue == pytest.approx(
        share_as_extreme(all_signs(10) @ terms, terms.sum(), alternative)
    )


def test_complex_samples_are_two_columns_in_any_phase():
    expected, turn = rc.rank_test(rc.Signal(X, S)).statistic, np.exp(0.7j)
    x, s = X @ [1, 1j] * turn, S @ [1, 1j] * turn
    assert rc.rank_test(rc.Signal(x, s)).statistic == pytest.approx(expected)
    gappy = rc.Signal([*x, None], [*s, 1], nan_policy="omit")
    assert rc.rank_test(gappy).statistic == pytest.approx(expected)
    in_phase = rc.rank_test(rc.Signal(X @ [1, 1j], S[:, 0])).statistic
    assert in_phase == pytest.approx(rc.rank_test(rc.Signal(X, S * [1, 0])).statistic)


@pytest.mark.parametrize("scatter", ["tyler", "covariance"])
def test_a_scatter_makes_it_affine_invariant(scatter):
    a = np.array([[1e-9, 2], [3e-9, -1]])
    plain, moved = (
        rc.rank_test(rc.Signal(X[:7] @ m, S[:7] @ m), scatter=scatter) for m in (np.eye(2), a)
    )
    assert (plain.statistic, plain.pvalue) == pytest.approx((moved.statistic, moved.pvalue))


def test_a_constant_signal_on_the_line_is_the_signed_rank_test():
    x = X.ravel() + 0.5
    assert rc.rank_test(rc.Signal(x, np.ones(20))).pvalue == rc.rank_test(rc.OneSample(x)).pvalue


@pytest.mark.parametrize(
    ("signal", "message"), [(S[:, 0], "one shape"), (S[1:], "equal length"), (0 * S, "zero")]
)
def test_bad_signals(signal, message):
    with pytest.raises(rc.DataError, match=message):
        rc.Signal(X, signal)
