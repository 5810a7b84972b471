import tracemalloc
import zipfile

import pytest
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
