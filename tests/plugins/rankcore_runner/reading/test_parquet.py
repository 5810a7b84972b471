import datetime
from pathlib import Path

import pandas as pd
import pyarrow.parquet
import pytest

DOSES = ["low"] * 3 + ["mid"] * 3 + ["high"] * 3
TABLE = pd.DataFrame({"y": [i * i for i in range(9)], "g": DOSES})


def test_only_an_ordered_dictionary_gives_an_order(command):
    for ordered in (False, True):
        doses = pd.Categorical(DOSES, ["low", "mid", "high"], ordered)
        TABLE.assign(g=doses).to_parquet(f"{ordered}.parquet", row_group_size=4)
    design = ("ordered", "y=y", "groups=g")
    assert "Give order" in command.error("test", "False.parquet", *design)
    assert (
        "low (3), mid (3), high (3)" in command.results("test", "True.parquet", *design)[0]["data"]
    )


def test_a_saved_index_is_a_column(save, read):
    TABLE.set_index("g").to_parquet("d.parquet")
    assert read("d.parquet").column("g").values.tolist() == DOSES
    TABLE.set_axis(pd.RangeIndex(5, 23, 2, name="day")).to_parquet("d.parquet")
    assert read("d.parquet").column("day").values.tolist() == list(range(5, 23, 2))
    TABLE.iloc[[0, 3, 4]].to_parquet("d.parquet")
    assert read("d.parquet").columns == ["y", "g"]


def test_only_the_columns_in_use_are_read(command):
    TABLE.assign(other=1.5).to_parquet("d.parquet")
    start = pyarrow.parquet.read_metadata("d.parquet").row_group(0).column(2).data_page_offset
    raw = Path("d.parquet").read_bytes()
    Path("d.parquet").write_bytes(raw[:start] + b"\xff" * 20 + raw[start + 20 :])
    assert command.results("test", "d.parquet", "groups", "y=y", "groups=g")[0]["n"] == 9
    assert "'other' of d.parquet cannot" in command.error(
        "test", "d.parquet", "one-sample", "x=other"
    )


def test_a_column_of_lists_stops_only_what_uses_it(command):
    TABLE.assign(tags=[[1, 2]] * 9).to_parquet("d.parquet")
    command("init", "d.parquet")
    assert command.results("run", "d.toml")[0]["n"] == 9
    assert "'tags' holds list" in command.error("test", "d.parquet", "one-sample", "x=tags")


@pytest.mark.parametrize("dtype", ["float32", "Int8"])
def test_a_missing_code_in_a_short_type(save, read, dtype):
    code = -99.9 if dtype == "float32" else -99
    pd.DataFrame({"y": pd.array([1, code, None], dtype)}).to_parquet("d.parquet")
    values = read("d.parquet", missing=code).column("y").values
    assert values.isna().tolist() == [False, True, True]


def test_pandas_own_types_are_kept(command):
    months = pd.period_range("2020-01", periods=3, freq="M").repeat(3)
    TABLE.assign(g=pd.Categorical(list("125") * 3), month=months).to_parquet("d.parquet")
    assert len(command.results("estimate", "d.parquet", "linear", "formula=y~g")[0]["names"]) == 3
    assert (
        "2020-01 (3)"
        in command.results("test", "d.parquet", "ordered", "y=y", "groups=month")[0]["data"]
    )
    assert "holds dates" in command.error("estimate", "d.parquet", "linear", "formula=y~month")


@pytest.mark.parametrize(
    ("levels", "options"), [(["poor", "fair", "good"], {"use_dictionary": False}), ([3, 2, 1], {})]
)
def test_an_order_that_was_lost_is_not_made_up(save, read, levels, options):
    rated = pd.Categorical.from_codes([2, 0, 1], levels, ordered=True)
    pd.DataFrame({"y": rated}).to_parquet("d.parquet", **options)
    values, notes, _ = read("d.parquet").column("y", "numbers")
    assert not isinstance(values.dtype, pd.CategoricalDtype)
    assert "does not keep their order" in notes[0]


def test_a_far_date_from_spark_does_not_wrap(save, read):
    dates = [datetime.datetime(2020, 1, 1), datetime.datetime(9999, 12, 31)]
    table = pyarrow.table({"t": pyarrow.array(dates, pyarrow.timestamp("us"))})
    pyarrow.parquet.write_table(table, "d.parquet", flavor="spark", store_schema=False)
    assert read("d.parquet").column("t").values.tolist() == dates
