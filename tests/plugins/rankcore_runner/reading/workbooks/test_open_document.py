import datetime
import zipfile

import pytest

import rankcore as rc

pytestmark = pytest.mark.usefixtures("save")


def cell(kind, attributes="", text="?"):
    opening = f'<table:table-cell office:value-type="{kind}" {attributes}>'
    return f"{opening}<text:p>{text}</text:p></table:table-cell>"


def word(text, attributes=""):
    return cell("string", attributes, text)


def number(value, attributes=""):
    return cell("float", f'office:value="{value}" {attributes}')


def write(rows, of_rows=""):
    body = "".join(f"<table:table-row {of_rows}>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile("d.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="s">{body}</table:table></office:spreadsheet>',
        )
    return "d.ods"


@pytest.mark.parametrize(
    ("xml", "value"),
    [
        (cell("time", 'office:time-value="PT25H00M00.5S"'), datetime.timedelta(seconds=90_000.5)),
        (cell("time", 'office:time-value="-P1DT1H"'), datetime.timedelta(hours=-25)),
        (cell("date", 'office:date-value="2024-03-01"'), datetime.date(2024, 3, 1)),
        (cell("boolean", 'office:boolean-value="true"'), True),
        (cell("percentage", 'office:value="0.45"'), 0.45),
        (word("a<text:s/><text:span>b</text:span>c"), "a bc"),
        (number(3, 'table:formula="of:=1+2"'), 3),
    ],
)
def test_a_cell_keeps_its_type(read, xml, value):
    assert read(write([word("y"), xml])).column("y").values.tolist() == [value]


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        ('<table:table-cell table:formula="of:=1+2"/>', "never calculated"),
        (cell("string", 'office:string-value="" calcext:value-type="error"', "#DIV/0!"), "#DIV/0!"),
    ],
)
def test_a_cell_with_no_value_stops_only_its_column(read, xml, message):
    table = read(write([word("a") + word("y"), number(1) + number(2), number(4) + xml]))
    assert table.column("a").values.tolist() == [1, 4]
    with pytest.raises(rc.DataError, match=message):
        table.column("y")


def test_merged_and_repeated_cells(read):
    names, twice = word("g") + word("x") + word("y"), 'table:number-columns-repeated="2"'
    top = word("A", 'table:number-rows-spanned="2"') + number(1, twice)
    table = read(write([names, top, "<table:covered-table-cell/>" + number(2, twice)]))
    assert table.column("g", "labels").values.tolist() == ["A", "A"]
    assert table.column("y").values.tolist() == [1, 2]


def test_repeats_past_the_limit_take_no_memory(read):
    with pytest.raises(rc.DataError, match="too many cells"):
        read(write([word("y"), number(1)], 'table:number-rows-repeated="1000000000"'))
