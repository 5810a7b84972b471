import datetime
import gzip
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import rankcore as rc
from rankcore_runner._reading.shaping import Shaping

pytestmark = pytest.mark.usefixtures("save")


def write(kind, columns, **options):
    getattr(pyreadstat, f"write_{kind}")(pd.DataFrame(columns), "d.any", **options)
    return "d.any"


def patch(old, new):
    raw = Path("d.any").read_bytes()
    assert old in raw
    Path("d.any").write_bytes(raw.replace(old, new))


@pytest.mark.parametrize("kind", ["sav", "dta", "xport"])
def test_value_labels_and_missing_codes(command, kind):
    columns = {"g": [1, 1, 1, 2, 2, 2, 2], "y": [1, 2, 3, 4, 5, 6, -99 if kind == "sav" else None]}
    options = {} if kind == "xport" else {"variable_value_labels": {"g": {1: "placebo", 2: "drug"}}}
    options |= {"missing_ranges": {"y": [-99]}} if kind == "sav" else {}
    test = ("test", write(kind, columns, **options), "groups", "y=y", "groups=g")
    (result,) = command.results(*test, "--nan-policy", "omit")
    assert (result["pvalue"], result["details"]["rows_omitted"]) == (pytest.approx(0.1), 1)
    assert kind == "xport" or "placebo (3), drug (3)" in result["data"]


@pytest.mark.parametrize(
    ("kind", "form", "per_second"),
    [
        ("sav", "TIME11.2", 1),
        ("sav", "DTIME11", 1),
        ("por", "TIME8", 1),
        ("xport", "TIME8.", 1),
        ("xport", "MMSS5.", 1),
        ("dta", "%tcHH:MM:SS.sss", 1000),
    ],
)
def test_a_duration_keeps_its_days_and_its_fractions(read, kind, form, per_second):
    seconds = np.array([0.25, 7200, 90_000.5, -60, np.nan])
    table = read(write(kind, {"T": seconds * per_second}, variable_format={"T": form}))
    np.testing.assert_allclose(table.column("T", "numbers").values.dt.total_seconds(), seconds)
    for where in ("T > 7200", "T >= '25:00:00'"):
        assert table.observations({}, Shaping(where=where)).lines.tolist() == [2]
    assert read("d.any", missing=7200).column("T", "numbers").values.isna().sum() == 2


@pytest.mark.parametrize(
    ("kind", "form", "stored"),
    [
        ("sav", "ADATE10", 161_211 * 86_400.0),
        ("dta", "%tdDD/NN/CCYY", 23_436.0),
        ("xport", "DATE9.", 23_436.0),
    ],
)
def test_a_wild_date_stops_only_its_column(read, kind, form, stored):
    name = write(kind, {"day": [stored, 9e12], "y": [1, 2]}, variable_format={"day": form})
    assert read(name).observations({}).column("y").values.tolist() == [1, 2]
    with pytest.raises(rc.DataError, match="row 2, 'day' has 9000000000000, which is no date"):
        read(name).column("day")
    days = read(name, missing="9000000000000").column("day").values
    assert days.dropna().tolist() == [datetime.date(2024, 3, 1)]


@pytest.mark.parametrize("name", ["d.dta", "d.parquet"])
def test_a_short_float_is_compared_as_its_decimals(command, read, name):
    frame = pd.DataFrame({"dose": [0.1, 0.2, 0.2, 0.3, 99.9], "y": 0.2}, dtype="float32")
    frame["other"] = [0.2, 0.2, 0.2, 0.1, 0.3]
    frame.to_stata(name, write_index=False) if name == "d.dta" else frame.to_parquet(name)
    table = read(name, missing=99.9)
    assert table.column("dose", "numbers").values.dtype == np.float32
    assert table.column("dose", "labels").values.dropna().tolist() == [0.1, 0.2, 0.2, 0.3]
    for where, rows in (("dose <= 0.2", [0, 1, 2]), ("dose == other", [1, 2])):
        assert table.observations({}, Shaping(where=where)).lines.tolist() == rows
    (result,) = command.results("test", name, "groups", "samples=y,other", "--summary-rows", "keep")
    assert result["pvalue"] == 1


def test_a_short_sas_number_is_its_decimal(read):
    write("xport", {"y": [0.1, 9.1, 123_456]}, file_format_version=5)
    raw = Path("d.any").read_bytes().replace(b"\0\1\0\0\0\x08", b"\0\1\0\0\0\x04")
    rows = b"".join(raw[-80:][start : start + 4] for start in (0, 8, 16))
    Path("d.any").write_bytes(raw[:-80] + rows.ljust(80))
    assert read("d.any").column("y").values.tolist() == [0.1, 9.1, 123_456]


def test_a_blank_and_a_named_label_are_missing(read):
    labels = {"g": {"a": "Drug", "b": "Placebo"}, "y": {1: "none", 2: "mild", 99: "refused"}}
    name = write("sav", {"g": ["a", "", "b"], "y": [1, 2, 99]}, variable_value_labels=labels)
    table = read(name, missing="refused")
    assert table.column("g", "labels").values.dropna().tolist() == ["Drug", "Placebo"]
    assert table.column("y", "labels").values.dropna().tolist() == ["none", "mild"]
    assert table.column("y", "numbers").values.dropna().tolist() == [1, 2]


def test_weights_are_pointed_out_until_they_are_counts(command):
    columns = {"note": "nine long", "y": [1, 4, 6], "n": [30, 10, 5]}
    raw = bytearray(Path(write("sav", columns)).read_bytes())
    raw[76:80] = struct.pack("=i", 4)
    Path("d.any").write_bytes(raw)
    test = ("test", "d.any", "one-sample", "x=y")
    assert "weights its rows by 'n'" in command.results(*test)[0]["warnings"][0]
    (result,) = command.results(*test, "--counts", "n")
    assert (result["n"], result["warnings"]) == (45, [])


@pytest.mark.parametrize("kind", ["sav", "dta", "xport"])
def test_an_encoding_by_its_python_name(read, kind):
    write(kind, {"g": ["aXX", "b"], "y": [1, 2]})
    patch(b"aXX", "aян".encode("mac_cyrillic"))
    assert read("d.any", encoding="mac_cyrillic").column("g").values.tolist() == ["aян", "b"]
    assert read("d.any").observations({}).column("y").values.tolist() == [1, 2]


def test_a_portable_file_may_be_packed(read):
    Path("d.gz").write_bytes(gzip.compress(Path(write("por", {"Y": [1, 2]})).read_bytes()))
    assert read("d.gz", encoding="utf-8").column("Y").values.tolist() == [1, 2]


@pytest.mark.parametrize("version", [5, 8])
def test_the_members_of_a_transport_file_are_sheets(read, version):
    first, second = (
        Path(write("xport", {"y": y}, table_name=name, file_format_version=version)).read_bytes()
        for name, y in (("A", [1, 2]), ("B", [3, 4, 5]))
    )
    Path("d.any").write_bytes(first + second[240:])
    with pytest.raises(rc.DataError, match="has the sheets A, B"):
        read("d.any")
    assert read("d.any", sheet="A").column("y").values.tolist() == [1, 2]
    assert read("d.any", sheet="B").column("y").values.tolist() == [3, 4, 5]


@pytest.mark.parametrize("kind", ["xport", "sav", "dta"])
@pytest.mark.parametrize("lost", [160, 201])
def test_a_file_that_was_cut_short(read, kind, lost):
    raw = Path(write(kind, {"g": list("AB") * 200, "y": np.arange(400) / 7})).read_bytes()
    Path("d.any").write_bytes(raw[:-lost])
    with pytest.raises(rc.DataError, match=r"cut short|cannot be read"):
        read("d.any")


def test_a_label_may_rank_below_every_number(read):
    name = write("sav", {"y": [1.5, 999, 4]}, variable_value_labels={"y": {999: "below LOD"}})
    values = read(name, rank_lowest="below LOD").column("y", "numbers").values
    assert values.tolist() == [1.5, -np.inf, 4]


def test_a_users_format_is_no_time(read):
    name = write("xport", {"visit": [1, 2]}, variable_format={"visit": "TIMEPT8."})
    assert read(name).column("visit").values.tolist() == [1, 2]
