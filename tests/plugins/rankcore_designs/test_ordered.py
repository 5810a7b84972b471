import pandas as pd
import polars as pl
import pytest

import rankcore as rc

LABELS = ["low", "high", "mid"]
ORDER = ["low", "mid", "high"]


@pytest.mark.parametrize(
    "groups", [pd.Categorical(LABELS, ORDER), pl.Series(LABELS, dtype=pl.Enum(ORDER))]
)
def test_a_categorical_brings_its_order(groups):
    assert rc.Ordered([1, 2, 3], groups).labels == tuple(ORDER)


def test_text_needs_an_order():
    with pytest.raises(rc.DataError, match="no order of its own"):
        rc.Ordered([1, 2, 3], LABELS)
    assert rc.Ordered([1, 2, 3], LABELS, ORDER).codes.tolist() == [0, 2, 1]
    with pytest.warns(rc.RankcoreWarning, match="alphabetical"):
        rc.Ordered([1, 2, 3], pd.Series(LABELS).astype("category"))


def test_an_empty_category():
    groups = pd.Categorical(LABELS, [*ORDER, "top"], ordered=True)
    with pytest.raises(rc.DataError, match="no rows in the category 'top'"):
        rc.Ordered([1, 2, 3], groups)
    assert rc.Ordered([1, 2, 3], groups, ORDER).labels == tuple(ORDER)
