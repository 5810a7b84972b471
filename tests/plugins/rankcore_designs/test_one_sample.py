import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import rankcore as rc


@given(
    st.lists(st.tuples(st.integers(0, 5000), st.integers(-4, 4)), min_size=2, max_size=12),
    st.integers(-3, 3),
    st.sampled_from([np.float64, np.float32]),
)
def test_decimals_tie_as_their_integers_do(rows, mu, dtype):
    y, gain = np.array(rows).T
    assume((gain != mu).any())
    exact = rc.rank_test(rc.Paired(y + gain, y, mu))
    decimals = ((y + gain) / 10).astype(dtype), (y / 10).astype(dtype)
    for design in (rc.Paired(*decimals, mu / 10), rc.OneSample((gain + 77) / 10, (mu + 77) / 10)):
        result = rc.rank_test(design)
        assert (result.pvalue, result.details) == (pytest.approx(exact.pvalue), exact.details)


def test_real_differences_are_not_tied():
    stamps = 1_700_000_000_000_000 + np.arange(5)
    assert rc.rank_test(rc.Paired(stamps + np.array([1, -2, 3, 4, 5]), stamps)).details["W"] == 13
    assert rc.rank_test(rc.OneSample([1e-300, -2e-300, 1, -1 - 2e-16])).details["W"] == 4
    assert rc.rank_test(rc.Paired([1e12, 3e-9, 1e-9], [0.5, 1e-9, 2e-9])).details["W"] == 5


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_columns_keep_their_names(frame):
    design = rc.OneSample(frame({"a": [1.0, 2], "b": [3.0, 5]}), mu=pd.Series({"b": 1, "a": 2}))
    assert design.names == ("a", "b")
    assert design.centered.tolist() == [[-1, 2], [0, 4]]
    assert repr(pickle.loads(pickle.dumps(design))) == "<OneSample: a, b; mu = [2, 1]>"


@pytest.mark.parametrize("mu", [[1, 2, 3], np.nan, "a", None, [[1], [2, 3]]])
def test_bad_mu(mu):
    with pytest.raises(rc.DataError, match="mu must be one finite number"):
        rc.OneSample(np.eye(2), mu)


def test_pairs_must_match():
    table = pd.DataFrame({"a": [1, 2], "b": [3, 4]})
    with pytest.raises(rc.DataError, match="as many columns"):
        rc.Paired(table, table.a)
    with pytest.raises(rc.DataError, match="another order"):
        rc.Paired(table, table[["b", "a"]])
