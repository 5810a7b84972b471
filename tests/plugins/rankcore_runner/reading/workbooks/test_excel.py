import datetime
import tracemalloc
import zipfile

import pytest
import xlwt
from openpyxl.styles import PatternFill

import rankcore as rc

ROWS = [["g", "y"], *(["ab"[i // 4], i * i + 0.5] for i in range(8))]
GROUPS = ("test", "d.xlsx", "groups", "y=y", "groups=g")


def rewrite(old, new):
    with zipfile.ZipFile("d.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile("d.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(b"<v />", b"<v></v>").replace(old, new))


def test_a_wrapped_header_beside_an_empty_cell(save, read):
    table = read(save("d.xlsx", [[None, "Weight\n(kg)"], ["a", 1], ["b", 5]]))
    assert table.column(table.find("Weight (kg)")).values.to_dict() == {2: 1, 3: 5}


@pytest.mark.parametrize("stored", [b"<v></v>", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated(save, read, stored):
    save("d.xlsx", [["a", "y"], [1, 2], [2, "=A3*2"]])
    rewrite(b"<v></v>", stored)
    assert read("d.xlsx").column("a").values.tolist() == [1, 2]
    with pytest.raises(rc.DataError, match="line 3, 'y' has a formula that was never calculated"):
        read("d.xlsx").column("y")


def test_a_formula_that_was_calculated(save, read):
    save("d.xlsx", [["a", "y"], [1, 2], [2, "=A3*2"]])
    rewrite(b"<v></v>", b"<v>4</v>")
    assert read("d.xlsx").column("y").values.tolist() == [2, 4]


def test_a_merged_label_holds_for_its_rows_but_a_merged_number_counts_once(command, save):
    def merge(sheet):
        for cells in ("A1:B1", "A3:A6", "A7:A10", "B9:B10"):
            sheet.merge_cells(cells)

    save("d.xlsx", [["A title"], *([*row, f"id {i}"] for i, row in enumerate(ROWS))], merge)
    assert "missing value" in command.error(*GROUPS)
    assert command.results(*GROUPS, "--nan-policy", "omit")[0]["pvalue"] == pytest.approx(2 / 35)


def test_hidden_rows_are_used_and_said(command, save):
    save("d.xlsx", ROWS, lambda sheet: setattr(sheet.row_dimensions[4], "hidden", True))
    (result,) = command.results(*GROUPS)
    assert result["n"] == 8
    assert "hidden, by a filter or by hand, the first on line 4" in result["warnings"][0]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name(save, read, state):
    def hide(sheet):
        other = sheet.parent.create_sheet("lists")
        other.sheet_state = state
        other.append(["z"])
        other.append([1])

    table = read(save("d.xlsx", ROWS, hide))
    assert (table.columns, table.notes) == (
        ["g", "y"],
        ["The hidden sheet(s) lists were not read."],
    )
    assert read("d.xlsx", sheet="lists").columns == ["z"]


def test_a_shaded_empty_cell_far_away_takes_no_memory(save, read):
    def shade(sheet):
        sheet["A1048576"].fill = sheet["XFD1"].fill = PatternFill("solid", fgColor="FFFF00")

    save("d.xlsx", ROWS, shade)
    tracemalloc.start()
    table = read("d.xlsx")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (len(table.lines), table.notes) == (8, [])
    assert peak < 5e6


def save_column(save, name, values, number_format):
    if name == "d.xls":
        sheet = (book := xlwt.Workbook()).add_sheet("data")
        for row, value in enumerate(["t", *values]):
            sheet.write(row, 0, value, xlwt.easyxf(num_format_str=number_format))
            sheet.write(row, 1, row * row if row else "y")
        book.save(name)
        return name

    def format_cells(sheet):
        for cell in sheet["A"]:
            cell.number_format = number_format

    return save(
        name, [["t", "y"], *([v, (i + 1) ** 2] for i, v in enumerate(values))], format_cells
    )


@pytest.mark.parametrize("name", ["d.xls", "d.xlsx"])
@pytest.mark.parametrize(
    "number_format", ["[h]:mm", "mm:ss.0", "h:mm AM/PM", "[$-F400]h:mm:ss", "[mm]"]
)
def test_a_duration_may_pass_a_day(save, read, name, number_format):
    seconds = [0, 90.5, 90_000]
    table = read(save_column(save, name, [s / 86_400 for s in seconds], number_format))
    assert table.column("t", "numbers").values.dt.total_seconds().tolist() == seconds


@pytest.mark.parametrize("name", ["d.xls", "d.xlsx"])
@pytest.mark.parametrize(
    "number_format", ['0.0 "days"', "0.00E+00", "[Red]0.0", "0.0\\m", "General"]
)
def test_letters_in_a_format_make_no_date(save, read, name, number_format):
    assert read(save_column(save, name, [1.5, 2], number_format)).column("t").values.tolist() == [
        1.5,
        2,
    ]


@pytest.mark.parametrize("name", ["d.xls", "d.xlsx"])
def test_a_wild_date_stops_only_its_column(save, read, name):
    table = read(save_column(save, name, [45_352, 20_240_301], "yyyy-mm-dd"))
    assert table.observations({}).column("y").values.tolist() == [1, 4]
    with pytest.raises(rc.DataError, match="line 3, 't' has 20240301, which is no date"):
        table.column("t")
    assert read(name, missing=20_240_301).column("t").values[2] == datetime.datetime(2024, 3, 1)


def test_an_old_workbook_with_merged_labels_and_an_empty_formula(command):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for row, cell in enumerate(["y", 1, 2, 3, 4, 5, 6, xlwt.Formula("2+7")]):
        sheet.write(row, 1, cell)
    for top, bottom, label in ((0, 0, "g"), (1, 3, "A"), (4, 7, "B")):
        sheet.write_merge(top, bottom, 0, 0, label)
    book.save("d.xls")
    (result,) = command.results("test", "d.xls", *GROUPS[2:])
    assert result["pvalue"] == pytest.approx(0.1)
    assert "'y' has formulas with no value" in result["warnings"][0]


def test_text_beside_durations(save, read):
    name = save_column(save, "d.xlsx", [0.5, 25 / 24, "DNF"], "[h]:mm:ss")
    column = read(name, rank_highest="DNF", missing="25:00:00").column("t", "numbers")
    assert column.values.dropna().tolist() == [43_200, float("inf")]
    assert len(column.notes) == 1
