"""Excel workbooks."""

import bisect
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

import rankcore as rc
from rankcore_runner._extras import require
from rankcore_runner._reading.grid import Grid
from rankcore_runner._reading.sheet import Fault
from rankcore_runner._reading.source import MOST_BYTES, Source
from rankcore_runner._reading.spelling import tidy

_NOT_CALCULATED = Fault(
    "a formula that was never calculated. Open the workbook in a spreadsheet program, and save it"
)
_ASKS_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def read_workbook(raw: bytes, source: Source) -> Grid:
    """Read the sheet that is named, or else the only visible one that holds anything."""
    openpyxl = require("openpyxl", "excel")
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(item.file_size for item in archive.infolist()) > MOST_BYTES:
        raise source.too_large("too many bytes once unpacked")
    books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    is_stale = any(_ASKS_TO_BE_CALCULATED.search(archive.read(name)) for name in books)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are of styles and extensions, not of values.
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}

        def filled() -> dict[str, bool]:
            return {n: s.sheet_state == "visible" for n, s in sheets.items() if _holds_anything(s)}

        name, notes = choose_sheet(list(sheets), filled, source)
        content = _Content(sheets[name], is_stale)
    grid = Grid(content.cells, source, content.spans)
    grid.notes += notes
    grid.percent_columns = content.percent_columns
    grid.warn_of_hidden(content.hidden_lines, source)
    return grid


def choose_sheet(
    names: list[str], filled: Callable[[], dict[str, bool]], source: Source
) -> tuple[str, list[str]]:
    """Return the sheet to read, and a note. `filled` says of each that holds anything if it is visible."""
    if source.sheet is not None:
        if source.sheet not in names:
            raise rc.OptionError.unknown("sheet", source.sheet, names)
        return source.sheet, []
    are_visible = filled()
    choices = [name for name, is_visible in are_visible.items() if is_visible] or list(are_visible)
    if len(choices) > 1:
        raise rc.DataError(
            f"{source.name} has the sheets {', '.join(choices)}. Name one with the option sheet."
        )
    hidden = ", ".join(name for name in are_visible if name not in choices)
    return (choices or names)[0], [f"The hidden sheet(s) {hidden} were not read."] * bool(hidden)


def _parser(sheet: Any) -> Any:
    """Make openpyxl's own parser of a sheet, which yields only the cells that the file has.

    Its public ways pad every row and column, and show a formula or its value, but not both.
    """
    reader, book = require("openpyxl.worksheet._reader", "excel"), sheet.parent

    class Parser(reader.WorkSheetParser):  # type: ignore[misc, name-defined]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            is_text = element.get("t") == "str"  # Its value may be the empty text.
            cell["is_formula"] = not is_text and element.find(reader.FORMULA_TAG) is not None
            return cell

    return Parser(
        sheet._get_source(),
        sheet._shared_strings,
        data_only=True,
        epoch=book.epoch,
        date_formats=book._date_formats,
        timedelta_formats=getattr(book, "_timedelta_formats", set()),
    )


def _holds_anything(sheet: Any) -> bool:
    cells = (cell for _, row in _parser(sheet).parse() for cell in row)
    return any(cell["value"] is not None or cell["is_formula"] for cell in cells)


def shows_percent(number_format: str) -> bool:
    """Say whether a cell's format shows a hundred times its value. A quoted sign does not."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _percent_styles(book: Any) -> set[int]:
    numbers = require("openpyxl.styles.numbers", "excel")
    formats = numbers.BUILTIN_FORMATS | dict(
        enumerate(book._number_formats, numbers.BUILTIN_FORMATS_MAX_SIZE)
    )
    return {
        i
        for i, style in enumerate(book._cell_styles)
        if shows_percent(formats.get(style.numFmtId, ""))
    }


class _Content:
    """A worksheet's values, the cells that its merged ones cover, and its hidden rows."""

    def __init__(self, sheet: Any, is_stale: bool) -> None:
        self.cells: dict[int, dict[int, Any]] = {}
        self.percent_columns: set[int] = set()
        parser, formulas, percent_styles = _parser(sheet), [], _percent_styles(sheet.parent)
        for line, row in parser.parse():
            for cell in row:
                value = cell["value"]
                if cell["style_id"] in percent_styles and isinstance(value, int | float):
                    self.percent_columns.add(cell["column"])
                if cell["is_formula"]:
                    formulas.append((line, cell["column"], value))
                if value is not None and not (isinstance(value, str) and not tidy(value)):
                    self.cells.setdefault(line, {})[cell["column"]] = value
        # Some libraries store 0 for every formula, and ask for a calculation on opening.
        are_placeholders = is_stale and not any(value for *_, value in formulas)
        for line, column, value in formulas:
            if value is None or are_placeholders:
                self.cells.setdefault(line, {})[column] = _NOT_CALCULATED
        self.spans = self._covered(parser.merged_cells.mergeCell if parser.merged_cells else ())
        self.hidden_lines = {
            int(line)
            for line, settings in parser.row_dimensions.items()
            if settings.get("hidden") in ("1", "true")
        }

    def _covered(self, ranges: Any) -> dict[int, dict[int, Any]]:
        """Carry a merged cell's value down. Carried across, a title would pass for a header."""
        spans: dict[int, dict[int, Any]] = {}
        lines = sorted(self.cells)
        for merged in ranges:
            value = self.cells.get(merged.min_row, {}).get(merged.min_col)
            first, last = (bisect.bisect(lines, line) for line in (merged.min_row, merged.max_row))
            for line in lines[first:last] if value is not None else ():
                spans.setdefault(line, {})[merged.min_col] = value
        return spans
