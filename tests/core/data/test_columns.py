import decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import rankcore as rc


@pytest.mark.parametrize(
    "make",
    [
        list,
        np.array,
        pd.Series,
        pl.Series,
        lambda v: pd.Series(v, dtype="Int64"),
        lambda v: pd.DataFrame({"a": v}),
        lambda v: [decimal.Decimal(i) for i in v],
    ],
)
def test_containers(make):
    assert rc.check_columns({"x": make([3, 1, 2])}).numbers["x"].values.tolist() == [3, 1, 2]


@pytest.mark.parametrize(
    "x",
    [
        [1, None, 3],
        [1, np.nan, 3],
        pd.Series([1, None, 3], dtype="Int64"),
        pl.Series([1, None, 3]),
        [1, pd.NA, 3],
        np.ma.array([1, 2, 3], mask=[0, 1, 0]),
    ],
)
def test_missing_values(x):
    with pytest.raises(rc.DataError, match=r"missing value \(NaN\) in row 2 \(index 1\)"):
        rc.check_columns({"x": x})
    columns = rc.check_columns({"x": x}, {"g": list("abc")}, nan_policy="omit")
    assert columns.omitted == (1,)
    assert columns.numbers["x"].values.tolist() == [1, 3]
    assert columns.labels["g"].codes.tolist() == [0, 2]


@pytest.mark.parametrize(
    "labels",
    [
        ["a", None, "b"],
        ["a", np.nan, "b"],
        [1, np.nan, 2],
        pd.Categorical(["a", None, "b"]),
        pl.Series(["a", None, "b"]),
        pd.Series(["a", None, "b"], dtype="string"),
    ],
)
def test_missing_labels(labels):
    assert rc.check_columns({"x": [1, 2, 3]}, {"g": labels}, nan_policy="omit").omitted == (1,)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([], "empty"),
        ([np.nan], "Every row"),
        ([1, 2, -np.inf], "inf in row 3"),
        ([1, 10**400], "row 2"),
        ([1, "two", 3], "text 'two' in row 2"),
        (pd.Series(["1", "<0.05"], name="dose"), "'dose' has the text '<0.05' in row 2"),
        (["1", "2"], "text '1' in row 1"),
        ([1j, 2], "real numbers"),
        (np.array(["2020-01-01"], dtype="datetime64[D]"), "real numbers"),
        ([[1, 2], [3]], "unequal lengths"),
        ([[1, 2], [3, 4]], "one column"),
        ([2**53 + 1, 1], "too many digits"),
        ("response", "must be a list"),
        ({1, 2}, "not a set"),
    ],
)
def test_bad_numbers(x, message):
    with pytest.raises(rc.DataError, match=message):
        rc.check_columns({"x": x}, nan_policy="omit")


def test_unequal_lengths():
    with pytest.raises(rc.DataError, match="x has 2 rows, g has 3 rows"):
        rc.check_columns({"x": [1, 2]}, {"g": [1, 2, 3]})


def test_labels_of_mixed_types():
    with pytest.raises(rc.DataError, match="int, str"):
        rc.check_columns({}, {"g": [1, "1"]})


def test_the_users_array_is_copied_and_left_writable():
    x = np.array([1.0, 2.0])
    values = rc.check_columns({"x": x}).numbers["x"].values
    x[0] = 9
    assert values[0] == 1
    assert not values.flags.writeable
