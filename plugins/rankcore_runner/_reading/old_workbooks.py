"""Excel's ``.xls``, and OpenDocument's ``.ods``."""

import io
import re
import zipfile
from typing import Any

import rankcore as rc
from rankcore_runner._extras import require
from rankcore_runner._reading.grid import Grid
from rankcore_runner._reading.source import MOST_BYTES, Source
from rankcore_runner._reading.spelling import tidy
from rankcore_runner._reading.workbook import choose_sheet, shows_percent

_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
_ROWS = re.compile(rb"<table:table-row[ >].*?(?=<table:table-row[ >]|$)", re.DOTALL)
_MOST_CELLS = MOST_BYTES // 64


def read_xls(raw: bytes, source: Source) -> Grid:
    """Read the sheet that is named, or else the only visible one that holds anything."""
    xlrd = require("xlrd", "excel")
    try:
        book = xlrd.open_workbook(file_contents=raw, formatting_info=True, logfile=io.StringIO())
    except xlrd.XLRDError:
        raise rc.DataError(
            f"{source.name} is an encrypted workbook, or another Office file. Save it as .xlsx or CSV."
        ) from None
    sheets = {sheet.name: sheet for sheet in book.sheets()}
    filled = {name: not sheet.visibility for name, sheet in sheets.items() if sheet.nrows}
    name, notes = choose_sheet(list(sheets), lambda: filled, source)
    sheet = sheets[name]

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    cells = _filled([map(value, row) for row in sheet.get_rows()])
    spans: dict[int, dict[int, Any]] = {}
    for top, bottom, left, _ in sheet.merged_cells:
        for line in range(top + 2, bottom + 1) if left in cells.get(top + 1, ()) else ():
            spans.setdefault(line, {})[left] = cells[top + 1][left]
    grid = Grid(cells, source, spans)
    formats = {key: form.format_str for key, form in book.format_map.items()}
    styles = {xf.xf_index for xf in book.xf_list if shows_percent(formats.get(xf.format_key, ""))}
    grid.percent_columns = {
        j
        for row in sheet.get_rows()
        for j, cell in enumerate(row)
        if cell.xf_index in styles and cell.value
    }
    grid.notes += notes
    grid.warn_of_hidden(
        {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}, source
    )
    return grid


def read_ods(raw: bytes, source: Source) -> Grid:
    """Do the same for OpenDocument."""
    calamine, archive = require("python_calamine", "ods"), zipfile.ZipFile(io.BytesIO(raw))
    if sum(item.file_size for item in archive.infolist()) > MOST_BYTES:
        raise source.too_large("too many bytes once unpacked")
    content = archive.read("content.xml")
    if _extent(content) > _MOST_CELLS:
        raise source.too_large("too many cells")
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(raw))
    filled = {
        about.name: about.visible == calamine.SheetVisibleEnum.Visible
        for about in book.sheets_metadata
        if book.get_sheet_by_name(about.name).height
    }
    name, notes = choose_sheet(book.sheet_names, lambda: filled, source)
    grid = Grid(_filled(book.get_sheet_by_name(name).to_python(skip_empty_area=False)), source)
    grid.notes += notes
    if b'office:value-type="percentage"' in content:
        grid.warnings.append(
            f"{source.name} has cells shown in %, read as they are stored: 45% is 0.45."
        )
    if len(set(re.findall(rb'office:currency="(\w+)"', content))) > 1:
        grid.warnings.append(f"{source.name} has several currencies. Only the amounts are read.")
    if b'value-type="error"' in content:
        grid.warnings.append(f"{source.name} has cells with errors, which may be read as missing.")
    if re.search(rb'<table:table-row[^>]*visibility="(collapse|filter)"', content):
        grid.warnings.append(
            f"{source.name} has hidden rows. Any on this sheet are in this analysis."
        )
    return grid


def _extent(content: bytes) -> int:
    """Bound the rectangle that holds the values, which a few repeats can make huge."""
    lines = last = widest = 0
    for row in _ROWS.finditer(content):
        opening, _, cells = row[0].partition(b">")
        lines += int((_REPEATS.findall(opening) or [1])[0])
        if (end := cells.rfind(b"value-type")) >= 0:
            used = cells[: cells.find(b">", end)]
            last, widest = (
                lines,
                max(widest, used.count(b"<table:") + sum(map(int, _REPEATS.findall(used)))),
            )
        if b"</table:table>" in cells:
            lines = last
    return last * widest


def _filled(rows: Any) -> dict[int, dict[int, Any]]:
    cells = (
        {
            j: int(v) if isinstance(v, float) and v.is_integer() and abs(v) < 2**53 else v
            for j, v in enumerate(row)
            if not isinstance(v, str) or tidy(v)
        }
        for row in rows
    )
    return {line: row for line, row in enumerate(cells, 1) if row}
