import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rankcore as rc
from brute_force import tied_scores


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=30))
def test_ties_share_the_average_score(values):
    ranking, n = rc.Ranking(values), len(values)
    assert ranking.ranks() == pytest.approx(stats.rankdata(values))
    table = stats.norm.ppf(np.arange(1, n + 1) / (n + 1))
    assert ranking.assign(table) == pytest.approx(tied_scores(values, stats.norm.ppf))


def test_values_within_round_off_are_tied():
    assert rc.Ranking([0.3 - 0.1, 0.2, 0.21], 1e-16).tie_sizes.tolist() == [2, 1]


def test_close_neighbours_do_not_chain_into_one_tie():
    assert rc.Ranking(np.arange(9.0), 0.6).tie_sizes.tolist() == [2, 2, 2, 2, 1]


def test_a_vague_value_does_not_join_two_sharp_ones():
    ranks = rc.Ranking([1.0, 1.5, 2.0], [0, 5, 0]).ranks()
    assert ranks[0] < ranks[2]


def test_nan_is_refused():
    with pytest.raises(rc.DataError, match="NaN"):
        rc.Ranking([1, np.nan])
