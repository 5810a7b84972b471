import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc
from brute_force import J_of, all_signs, share_as_extreme, tied_scores
from samples import SCORES, data

ALTERNATIVES = st.sampled_from(["two-sided", "less", "greater"])


@pytest.mark.parametrize("scores", SCORES)
@given(
    st.lists(st.integers(-6, 6), min_size=2, max_size=10).filter(any),
    st.sampled_from(["drop", "pratt"]),
    ALTERNATIVES,
)
def test_exact_with_ties_and_zeros(scores, x, zeros, alternative):
    d = np.array([v for v in x if v or zeros == "pratt"])
    terms = np.sign(d) * tied_scores(np.abs(d), J_of(scores))
    result = rc.rank_test(rc.OneSample(x), scores=scores, zeros=zeros, alternative=alternative)
    assert (result.method, result.n) == ("exact", len(d))
    assert result.statistic == pytest.approx(terms.sum() / np.linalg.norm(terms), abs=1e-12)
    assert result.pvalue == pytest.approx(
        share_as_extreme(all_signs(len(d)) @ terms, terms.sum(), alternative)
    )


@pytest.mark.parametrize(("zeros", "peer"), [("drop", "wilcox"), ("pratt", "pratt")])
def test_asymptotic_agrees_with_scipy(zeros, peer):
    x = np.random.default_rng(0).integers(-5, 7, 300)
    result = rc.rank_test(rc.OneSample(x), zeros=zeros, method="asymptotic", alternative="greater")
    expected = stats.wilcoxon(x, zero_method=peer, method="asymptotic", alternative="greater")
    assert result.pvalue == pytest.approx(expected.pvalue)
    assert result.details["W"] == expected.statistic


def test_exact_for_hundreds_agrees_with_scipy():
    x = np.random.default_rng(1).normal(0.1, size=400)
    design = rc.OneSample(x)
    assert rc.rank_test(design, method="exact").pvalue == pytest.approx(
        stats.wilcoxon(x, method="exact").pvalue
    )
    assert rc.rank_test(design, scores="sign").pvalue == pytest.approx(
        stats.binomtest((x > 0).sum(), 400).pvalue
    )


def test_exact_for_forty_normal_scores():
    x = np.arange(1.0, 41) * np.r_[-1, np.ones(39)]
    result = rc.rank_test(rc.OneSample(x), scores="normal", method="exact", alternative="greater")
    assert result.pvalue == 2 / 2**40


def test_eyes_agrees_with_coin():
    design = rc.Paired(data("eyes").left, data("eyes").right)
    assert rc.rank_test(design).pvalue == 0.220703125
    assert rc.rank_test(design, method="asymptotic").pvalue == pytest.approx(0.201152486054599)


def test_a_seeded_p_value_ignores_the_order_of_the_rows():
    x = np.random.default_rng(2).integers(-9, 12, 70)
    first, second = (rc.rank_test(rc.OneSample(v), method="permutation") for v in (x, x[::-1]))
    assert first.pvalue == second.pvalue


def test_all_differences_zero():
    with pytest.raises(rc.DataError, match=r"All differences.*are zero"):
        rc.rank_test(rc.Paired([0.3, 1.3], [0.1, 1.1], mu=0.2))
