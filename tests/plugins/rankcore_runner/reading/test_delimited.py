import numpy as np
import pytest

import rankcore as rc


@pytest.mark.parametrize(
    "text",
    [
        "g    a     b / u    1.0   2.0 / u          9.0 / v    3.0 / v    4.0   5.0",
        "   g     a    b /    u   1.0    2 /    u          9 /    v   3.0 /    v   4.0    5",
        "g a b / u 1 2 / u  9 / v 3  / v 4 5",
    ],
)
def test_a_gap_between_spaces_stays_in_its_column(save, read, text):
    table = read(save("d.txt", text), delimiter="space")
    np.testing.assert_equal(table.column("a").values.tolist(), [1, np.nan, 3, 4])
    np.testing.assert_equal(table.column("b").values.tolist(), [2, 9, np.nan, 5])


def test_a_gap_that_cannot_be_placed_is_refused(save, read):
    with pytest.raises(rc.DataError, match="line 3 has fewer cells"):
        read(save("d.txt", "g a b / u 1 2 / u 9 / v 4 5"), delimiter="space")


@pytest.mark.parametrize("late", ["01", "+1", "1.0"])
def test_labels_stay_apart_however_late_they_come(save, read, late):
    table = read(save("d.csv", "g,y / " + "1,5 / 2,6 / " * 3000 + f"{late},7"))
    assert set(table.column("g", "labels").values) == {"1", "2", late}


def test_a_late_row_is_held_to_the_row_names_of_the_first(save, read):
    rows = "".join(f"r{i},{i},2 / " for i in range(300))
    with pytest.raises(rc.DataError, match="line 302 has fewer cells"):
        read(save("d.csv", f"a,b / {rows}5,6"))


@pytest.mark.parametrize("place", [0, 3000])
def test_a_decimal_comma_counts_wherever_it_is(save, read, place):
    rows = ["1.234\t1"] * 3001
    rows[place] = "2.345\t2,5"
    with pytest.raises(rc.DataError, match=r"could be 2.345|could be 1.234"):
        read(save("d.tsv", " / ".join(["a\tb", *rows]))).column("a")


@pytest.mark.parametrize("line", [2, 262_145, 262_146, 262_147])
@pytest.mark.parametrize("another", ["1,2", "1", '"1\n",2'])
def test_an_extra_cell_is_found_on_any_line(save, read, line, another):
    rows = ["a,b", *["1,2"] * 262_150, another]
    rows[line - 1] = "1,2,3"
    with pytest.raises(rc.DataError, match=f"line {line} has more cells"):
        read(save("d.csv", "\n".join(rows)))


@pytest.mark.parametrize("place", [0, 300])
@pytest.mark.parametrize(
    "cell", ["x" * 140_000, '"' + "x,|" * 140_000 + '"'], ids=["plain", "quoted"]
)
def test_a_very_long_cell(save, read, place, cell):
    rows = [f"{i},a,1" for i in range(301)]
    rows[place] = f"{place},{cell},"
    table = read(save("d.csv", " / ".join(["y,note,z", *rows])))
    assert table.column("y").values.tolist() == list(range(301))


def test_rows_keep_their_lines_below_wrapped_cells(save, read):
    table = read(save("d.csv", ',"Weight\n(kg)",g / a,1,"u\nv" / b,2,w / c,4,w'))
    assert table.column(table.find("Weight (kg)")).values.to_dict() == {3: 1, 5: 2, 6: 4}


@pytest.mark.parametrize("mark", ".,")
def test_leading_zeros_are_not_digits(save, read, mark):
    numbers = ["0.000000000000001234", "0.0000000000000000000056", "0.1234567890123456789"]
    text = " / ".join(["a;b", *(f"{number};1" for number in numbers)]).replace(".", mark)
    assert read(save("d.csv", text)).column("a").values.tolist() == list(map(float, numbers))
