import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rankcore as rc
from brute_force import all_labelings


@given(
    st.sampled_from([(2, 3), (3, 1, 3), (2, 2, 2, 2)]),
    st.sampled_from([np.cbrt, np.negative]),
    st.data(),
)
def test_against_every_labeling(sizes, curve, data):
    n, k = sum(sizes), len(sizes)
    values = curve(np.array(data.draw(st.lists(st.integers(-3, 5), min_size=n, max_size=n)), float))

    def statistic(sums):
        return (sums + 0.3) ** 2 @ np.arange(1, k + 1)

    labelings = all_labelings(np.repeat(np.arange(k), sizes))
    sums = np.column_stack([(labelings == group) @ values for group in range(k)])
    assert rc.null.sum_by_group(labelings, values, k) == pytest.approx(sums)
    law, every = rc.null.GroupSums(values, sizes, statistic), statistic(sums)
    for t in np.quantile(every, [0, 0.3, 0.9, 1], method="lower"):
        assert law.upper(t - 1e-9) == pytest.approx(np.mean(every >= t - 1e-9))
        assert law.lower(t + 1e-9) == pytest.approx(np.mean(every <= t + 1e-9))
