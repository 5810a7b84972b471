"""Excel's ``.xlsx`` and ``.xls``."""

import io
import re
import warnings
from typing import Any

import rankcore as rc
from rankcore_runner._extras import require
from rankcore_runner._reading.grid import Grid
from rankcore_runner._reading.packed import opened_zip
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.workbooks.worksheet import (
    EPOCH_1900,
    EPOCH_1904,
    NOT_CALCULATED,
    Worksheet,
)

_ASKS_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_EMPTY_FORMULAS = (
    "has formulas with no value, which are read as missing. If they were never calculated, open the "
    "workbook in a spreadsheet program, and save it"
)


def read_xlsx(raw: bytes, source: Source) -> Grid:
    """Read one sheet of a workbook."""
    openpyxl, archive = require("openpyxl", "excel"), opened_zip(raw, source)
    books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    is_stale = any(_ASKS_TO_BE_CALCULATED.search(archive.read(name)) for name in books)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are of styles and extensions, not of values.
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}

        def filled() -> dict[str, bool]:
            return {n: s.sheet_state == "visible" for n, s in sheets.items() if _holds_anything(s)}

        name, notes = source.choose_sheet(list(sheets), filled)
        return _content(sheets[name], is_stale).as_grid(source, notes)


def _parser(sheet: Any) -> Any:
    """Make openpyxl's own parser of a sheet, which yields only the cells that the file has.

    Its public ways pad every row and column, and show a formula or its value, but not both.
    """
    reader = require("openpyxl.worksheet._reader", "excel")

    class Parser(reader.WorkSheetParser):  # type: ignore[misc, name-defined]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            is_text = element.get("t") == "str"  # Its value may be the empty text.
            cell["is_formula"] = not is_text and element.find(reader.FORMULA_TAG) is not None
            return cell

    return Parser(sheet._get_source(), sheet._shared_strings, data_only=True)


def _holds_anything(sheet: Any) -> bool:
    cells = (cell for _, row in _parser(sheet).parse() for cell in row)
    return any(cell["value"] is not None or cell["is_formula"] for cell in cells)


def _content(sheet: Any, is_stale: bool) -> Worksheet:
    numbers, book = require("openpyxl.styles.numbers", "excel"), sheet.parent
    own = dict(enumerate(book._number_formats, numbers.BUILTIN_FORMATS_MAX_SIZE))
    known = numbers.BUILTIN_FORMATS | own
    formats = {i: known.get(style.numFmtId, "") for i, style in enumerate(book._cell_styles)}
    content, parser, formulas = Worksheet(book.epoch), _parser(sheet), []
    for line, row in parser.parse():
        for cell in row:
            content.put(line, cell["column"], cell["value"], formats.get(cell["style_id"], ""))
            if cell["is_formula"]:
                formulas.append((line, cell["column"], cell["value"]))
    # Some libraries store 0 for every formula, and ask for a calculation on opening.
    are_placeholders = is_stale and not any(value for *_, value in formulas)
    for line, column, value in formulas:
        if value is None or are_placeholders:
            content.put(line, column, NOT_CALCULATED)
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    content.merged = [(cells.min_row, cells.max_row, cells.min_col) for cells in merged]
    rows = parser.row_dimensions.items()
    content.hidden_lines = {int(line) for line, row in rows if row.get("hidden") in ("1", "true")}
    return content


def read_xls(raw: bytes, source: Source) -> Grid:
    """Read one sheet of a workbook in the old format."""
    xlrd = require("xlrd", "excel")
    try:
        book = xlrd.open_workbook(file_contents=raw, formatting_info=True, logfile=io.StringIO())
    except xlrd.XLRDError:
        raise rc.DataError(
            f"{source.name} is an encrypted workbook, or another Office file. Save it as .xlsx or CSV."
        ) from None
    filled = {sheet.name: not sheet.visibility for sheet in book.sheets() if sheet.nrows}
    name, notes = source.choose_sheet(book.sheet_names(), lambda: filled)
    sheet, content = (
        book.sheet_by_name(name),
        Worksheet(EPOCH_1904 if book.datemode else EPOCH_1900),
    )
    formats = [book.format_map[style.format_key].format_str for style in book.xf_list]
    convert = {xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get, xlrd.XL_CELL_BOOLEAN: bool}
    for line, row in enumerate(sheet.get_rows(), 1):
        for column, cell in enumerate(row):
            value = convert[cell.ctype](cell.value) if cell.ctype in convert else cell.value
            unlisted = "y" if cell.ctype == xlrd.XL_CELL_DATE else ""  # Asian formats have no text.
            content.put(line, column, value, formats[cell.xf_index] or unlisted)
            if cell.ctype == xlrd.XL_CELL_TEXT and not value:  # Only a formula leaves empty text.
                content.remark(column, _EMPTY_FORMULAS)
    content.merged = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
    content.hidden_lines = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
    return content.as_grid(source, notes)
