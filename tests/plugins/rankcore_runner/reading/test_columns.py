import datetime

import numpy as np
import pytest

import rankcore as rc

FORMATS = ["d.csv", "d.xlsx", "d.parquet"]


@pytest.mark.parametrize("name", FORMATS)
def test_missing_holds_for_every_format(save, read, name):
    rows = [["y", "g", "dose"], [1.5, "a", 1], [-99, "?", -99], [2.5, "NA", 2]]
    table = read(save(name, rows), missing=["-99", "?"])
    np.testing.assert_equal(table.column("y", "numbers").values.tolist(), [1.5, np.nan, 2.5])
    assert table.column("g", "labels").values.dropna().tolist() == ["a", "NA"]
    assert table.column("dose", "labels").values.dropna().tolist() == [1, 2]


@pytest.mark.parametrize("name", FORMATS)
def test_header_holds_for_every_format(save, read, name):
    rows = [["Trial", "7"], ["of", "mice"], ["y", "g"], ["1.5", "a"], ["2.5", "b"]]
    assert read(save(name, rows), header=3).column("y").values.tolist() == [1.5, 2.5]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#WERT!", "#NAME?"])
def test_a_spreadsheets_error_is_no_label(save, read, name, error):
    save(name, [["g", "y"], ["#1", 1], [error, 2], ["b", 4]])
    with pytest.raises(rc.DataError, match="spreadsheet error"):
        read(name).column("g", "labels")
    assert read(name, missing=error).column("g", "labels").values.dropna().tolist() == ["#1", "b"]


@pytest.mark.parametrize("name", FORMATS)
def test_a_date_is_time_in_every_format(command, save, name):
    rows = [[datetime.datetime(2024, 3, 1 + i // 3), 2 * (i // 3) + i % 3 / 7] for i in range(18)]
    (fit,) = command.results(
        "estimate", save(name, [["day", "y"], *rows]), "linear", "formula=y~day"
    )
    assert fit["estimate"][1:] == pytest.approx([2])


def test_a_number_keeps_its_value_beside_text(save, read):
    column = read(save("d.xlsx", [["y"], [1.234], [2.345], ["2,5"], [1e-30]])).column("y")
    assert column.values.tolist() == [1.234, 2.345, 2.5, 1e-30]
    assert "stored as text" in column.notes[0]


@pytest.mark.parametrize("cell", [True, datetime.datetime(2024, 1, 5)])
def test_another_type_among_numbers_is_named(command, save, cell):
    save("d.xlsx", [["y"], [1], [2.5], [cell], [7]])
    assert "line 4" in command.error("test", "d.xlsx", "one-sample", "x=y")


def test_text_in_parquet_stays_text(save, read):
    table = read(save("d.parquet", [["g"], ["1"], ["2"], ["NA"]]))
    assert table.column("g").values.tolist() == ["1", "2", "NA"]
    assert "'NA' is read as a label" in table.column("g").notes[0]


@pytest.mark.parametrize("spelling", [str, lambda truth: str(truth).upper()])
def test_true_and_false_are_taken_as_python_takes_them(command, save, spelling):
    ill, y = np.arange(10) % 3 == 0, np.arange(10) ** 2 % 7
    save("d.csv", [["ill", "y", "g"], *zip(map(spelling, ill), y, np.arange(10) // 5, strict=True)])
    for words, design in (
        ("groups y=ill groups=g", rc.Groups(ill, np.arange(10) // 5)),
        ("ordered y=y groups=ill", rc.Ordered(y, ill)),
        ("ordered y=y groups=ill order=true,false", rc.Ordered(y, ill, [True, False])),
    ):
        (result,) = command.results("test", "d.csv", *words.split())
        assert result["pvalue"] == rc.rank_test(design).pvalue


@pytest.mark.parametrize("name", FORMATS)
def test_dates_are_ranked_in_every_format(command, save, name):
    save(name, [["day", "g"], *([datetime.datetime(2024, 3, i + 1), i // 3] for i in range(6))])
    assert command.results("test", name, "groups", "y=day", "groups=g")[0]["pvalue"] == 0.1


def test_one_comma_that_makes_thousands_of_many_points_is_pointed_out(save, read):
    column = read(save("d.tsv", "y\tg / 1.234\ta / 2.871\ta / 2,5\tb")).column("y")
    assert "'1.234' is read as 1234" in column.notes[0]
