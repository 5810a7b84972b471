import numpy as np
import pytest

import rankcore as rc
from brute_force import counted_interdirections
from rankcore_interdirection import interdirections


@pytest.mark.parametrize("k", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_rounded_data_in_any_axes_and_order(k, seed):
    rng = np.random.default_rng(seed)
    x = np.vstack([rng.integers(-2, 3, size=(13, k)), np.zeros(k, int)])
    expected, order = counted_interdirections(x), rng.permutation(14)
    a = rng.normal(size=(k, k)) * np.logspace(-9, 9, k)
    assert interdirections(x) == pytest.approx(expected, abs=1e-14)
    assert interdirections((x + 1007) / 10, mu=100.7) == pytest.approx(expected, abs=1e-14)
    assert interdirections(x[order] @ a) == pytest.approx(expected[np.ix_(order, order)], abs=1e-14)


def test_a_sample_of_hyperplanes_is_close_and_announced():
    x = np.random.default_rng(0).normal(size=(40, 4))
    with pytest.warns(rc.RankcoreWarning, match=r"sample of 5000 of the C\(40, 3\)"):
        sampled = interdirections(x, hyperplanes=5000)
    assert sampled == pytest.approx(interdirections(x), abs=0.03)


def test_too_many_rows():
    with pytest.raises(rc.DataError, match=r"5000 rows.*'spatial'"):
        interdirections(np.ones((5001, 2)))
