import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc
from rankcore.null import LinearStatistic, Permutations, SignFlips, pvalue


def every(scheme):
    return np.vstack(list(scheme.batches(1000)))


@st.composite
def problems(draw):
    """Return tied scores, a scheme, its regressors, and T for each rearrangement by the definition."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    scores = rng.integers(0, 4, (7, draw(st.sampled_from([1, 2, 5])))) + 0.0
    kind, has_table = draw(st.sampled_from(["free", "strata", "signs"])), draw(st.booleans())
    if kind == "signs":
        scheme, table = SignFlips(7, rng.choice([-1.0, 1.0], 7)), rng.normal(size=(7, 2))
        rows = every(scheme)[:, :, None] * (table if has_table else 1)
    else:
        labels, table = rng.permutation(np.arange(7) % 3), rng.normal(size=(3, 2))
        scheme = Permutations(labels, rng.integers(0, 3, 7) * 5 if kind == "strata" else None)
        rows = (table if has_table else np.eye(3))[every(scheme)]
    sums = np.einsum("bip,iq->bpq", rows, scores)
    is_observed = (every(scheme) == scheme.observed).all(axis=1)
    return LinearStatistic(scores, scheme, table if has_table else None), sums, is_observed.argmax()


@given(problems())
def test_moments_and_the_quadratic_form_agree_with_enumeration(problem):
    linear, sums, observed = problem
    centred = (sums - sums.mean(axis=0)).reshape(len(sums), -1)
    covariance = centred.T @ centred / len(sums)
    assert linear.value.ravel() == pytest.approx(centred[observed], abs=1e-9)
    assert linear.covariance == pytest.approx(covariance, abs=1e-9)
    if np.abs(covariance).max() < 1e-9:
        return
    forms = np.einsum("bi,ij,bj->b", centred, np.linalg.pinv(covariance, 1e-9), centred)
    evaluation = linear.quadratic()
    assert evaluation.value == pytest.approx(forms[observed], abs=1e-6)
    assert evaluation.limit.df == np.linalg.matrix_rank(covariance, 1e-9)
    assert pvalue(evaluation) == pytest.approx(np.mean(forms >= forms[observed] - 1e-7))


@given(problems())
def test_each_z_agrees_with_enumeration(problem):
    linear, sums, observed = problem
    _, p, q = sums.shape
    weights = np.arange(1.0, p + 1)
    totals = weights @ sums
    spread = totals.std(axis=0)
    z = (totals - totals.mean(axis=0)) / np.where(spread > 1e-9, spread, np.inf)
    assert linear.family([weights], {"column": range(q)}).values == pytest.approx(
        z[observed], abs=1e-7
    )
    if q == 1 and spread > 1e-9:
        expected = np.mean(z >= z[observed] - 1e-7)
        assert pvalue(linear.signed(weights), "greater") == pytest.approx(expected)


def test_friedmans_test_in_many_blocks():
    y = np.random.default_rng(0).integers(0, 5, (3000, 4))
    scheme = Permutations(np.tile(np.arange(4), 3000), np.repeat(np.arange(3000), 4))
    found = LinearStatistic(stats.rankdata(y, axis=1).ravel(), scheme).quadratic()
    assert found.value == pytest.approx(stats.friedmanchisquare(*y.T).statistic)


def test_spearmans_test_with_a_label_for_each_row():
    x, y = stats.rankdata(np.random.default_rng(0).normal(size=(2, 300)), axis=1)
    found = LinearStatistic(y, Permutations(np.arange(300)), x).signed()
    assert found.value == pytest.approx(stats.spearmanr(x, y).statistic * 299**0.5)
    assert pvalue(found, method="permutation") == pytest.approx(
        pvalue(found, method="asymptotic"), abs=0.02
    )


def test_a_statistic_that_cannot_vary_is_refused():
    linear = LinearStatistic([0.1, 0.1, 0.7, 0.7], Permutations([0, 1, 0, 1], [0, 0, 1, 1]))
    for read in (linear.signed, linear.quadratic):
        with pytest.raises(rc.DataError, match="same under every rearrangement"):
            read()
