import numpy as np
import pytest

from rankcore._numerics.sorting import sort_with_order

NORMAL = np.random.default_rng(0).normal(size=20_000)


@pytest.mark.parametrize(
    "values",
    [
        NORMAL,
        NORMAL.round(1),
        NORMAL[::2],
        -1e12 + NORMAL,
        5e-324 * (9 * NORMAL).round(),
        np.append(NORMAL, np.inf),
    ],
)
def test_it_is_argsort(values):
    order, ordered = sort_with_order(values)
    assert np.array_equal(np.sort(order), np.arange(len(values)))
    assert np.array_equal(ordered, values[order])
    assert np.array_equal(ordered, np.sort(values))
