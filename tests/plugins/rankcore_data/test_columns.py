import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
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


TENTHS = np.array([1.1, np.nan, 3.3], dtype="float32")
IN_ARROW = pa.array(TENTHS, from_pandas=True)
SHORT_FLOATS = {
    "array": TENTHS,
    "other byte order": TENTHS.astype(TENTHS.dtype.newbyteorder()),
    "masked": np.ma.array(np.nan_to_num(TENTHS), mask=np.isnan(TENTHS)),
    "list": [TENTHS[0], np.nan, TENTHS[2]],
    "objects": np.array([TENTHS[0], None, TENTHS[2]], dtype=object),
    "nullable": pd.Series(TENTHS, dtype="Float32"),
    "categorical": pd.Series(TENTHS, dtype="category"),
    "frame": pd.DataFrame({"x": TENTHS}),
    "polars": pl.Series(TENTHS, nan_to_null=True),
    "arrow": IN_ARROW,
    "arrow dictionary": pa.chunked_array([IN_ARROW.dictionary_encode()]),
    "arrow dictionary in pandas": pd.Series(
        pd.arrays.ArrowExtensionArray(IN_ARROW.dictionary_encode())
    ),
    "arrow table": pa.table({"x": IN_ARROW.dictionary_encode()}),
}


@pytest.mark.parametrize("container", SHORT_FLOATS)
def test_a_column_keeps_its_precision_and_its_gaps_in_every_container(container):
    columns = rc.check_columns({"x": SHORT_FLOATS[container]}, nan_policy="omit")
    assert columns.omitted == (1,)
    assert columns.numbers["x"].precision == 2.0**-24
    assert columns.numbers["x"].as_decimals().tolist() == [1.1, 3.3]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_each_column_of_a_table_has_its_own_name_and_precision(make):
    table = make({"short": TENTHS[::2], "long": [0.1, 0.2]})
    numbers = rc.check_columns({"x": table}, wide=["x"]).numbers["x"]
    found = [(c.names, c.precision) for c in (numbers.take([1]).column(j) for j in (0, 1))]
    assert found == [(("short",), 2.0**-24), (("long",), 2.0**-52)]


def test_short_floats_that_are_no_decimals_stay_as_they_are():
    thirds = np.arange(1, 9, dtype="float32") / 3
    assert rc.check_columns({"x": thirds}).numbers["x"].as_decimals().tolist() == thirds.tolist()


@pytest.mark.parametrize("ordered", [False, True])
def test_a_null_among_the_labels_of_an_arrow_dictionary_is_missing(ordered):
    labels = pa.DictionaryArray.from_arrays([0, None, 1, 2], ["a", "b", None], ordered=ordered)
    columns = rc.check_columns({}, {"g": pa.chunked_array([labels])}, nan_policy="omit")
    assert (columns.omitted, columns.labels["g"].levels) == ((1, 3), ("a", "b"))


@pytest.mark.parametrize(("dtype", "expected"), [("m8[ns]", 86_400), ("M8[ns]", 1)])
def test_masked_times_keep_their_unit(dtype, expected):
    times = np.ma.array(np.array([86_400 * 10**9, 5]).astype(dtype), mask=[False, True])
    columns = rc.check_columns({"x": times}, ranked=["x"], nan_policy="omit")
    assert columns.numbers["x"].values.tolist() == [expected]
