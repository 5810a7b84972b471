import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc
from brute_force import all_signs

values = st.builds(
    lambda integers, curve: curve(np.array(integers, dtype=float)),
    st.lists(st.integers(-6, 9), min_size=2, max_size=11),
    st.sampled_from([np.cbrt, lambda v: v / 7, np.sign]),
)


def assert_each_way_gives(make, sums):
    """Force convolution and listing in turn, whichever is cheaper."""
    for way in make()._ways():
        law = make()
        law._best = way
        for t in [*np.quantile(sums, [0, 0.1, 0.5, 0.8, 1], method="lower"), sums.max() + 1]:
            assert law.upper(t - 1e-9) == pytest.approx(np.mean(sums >= t - 1e-9))
            assert law.lower(t + 1e-9) == pytest.approx(np.mean(sums <= t + 1e-9))


@given(values)
def test_signed_sum(weights):
    assert_each_way_gives(lambda: rc.null.SignedSum(weights), all_signs(len(weights)) @ weights)


@given(values, st.data())
def test_subset_sum(scores, data):
    size = data.draw(st.integers(1, len(scores) - 1))
    sums = np.array([sum(subset) for subset in itertools.combinations(scores, size)])
    assert_each_way_gives(lambda: rc.null.SubsetSum(scores, size), sums)


def test_far_tails_keep_their_digits():
    ranks = np.arange(1.0, 301)
    assert rc.null.SignedSum(ranks).upper(ranks.sum() - 0.5) == 2.0**-300
    least = rc.null.SubsetSum(ranks, 120).lower(ranks[:120].sum() + 1.5)
    assert least == pytest.approx(2 / math.comb(300, 120), rel=1e-12, abs=0)


def test_counts_that_would_overflow():
    signs = rc.null.SignedSum(np.ones(50_000))
    assert signs.upper(1999) == pytest.approx(stats.binom.sf(25_999, 50_000, 0.5), rel=1e-8, abs=0)
    draws = rc.null.SubsetSum(np.repeat([0, 1], [3000, 2000]), 1500)
    assert draws.upper(699.5) == pytest.approx(
        stats.hypergeom.sf(699, 5000, 2000, 1500), rel=1e-8, abs=0
    )


def test_a_law_out_of_reach_is_refused():
    with pytest.raises(rc.MethodError, match="too large"):
        rc.null.SignedSum(np.sqrt(np.arange(100))).upper(0)
