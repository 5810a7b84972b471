"""OpenDocument's ``.ods``, read from its XML: the libraries drop merged cells, formulas or durations."""

import datetime
import itertools
import re
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from rankcore_runner._reading.grid import Grid
from rankcore_runner._reading.packed import opened_zip
from rankcore_runner._reading.source import MOST_BYTES, Source
from rankcore_runner._reading.times import DAY, as_time
from rankcore_runner._reading.workbooks.worksheet import (
    EPOCH_1900,
    IN_PERCENT,
    NOT_CALCULATED,
    Worksheet,
)

_MOST_CELLS = MOST_BYTES // 256  # A few repeats can stand for any number of them.
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


def read_ods(raw: bytes, source: Source) -> Grid:
    """Read one sheet of a spreadsheet."""
    parser, builder = expat.ParserCreate(), TreeBuilder()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    text = opened_zip(raw, source).read("content.xml")
    if text.count(b"<table:") > _MOST_CELLS:
        raise source.too_large("too many cells")
    parser.Parse(text, True)
    document = builder.close()
    hidden_styles = {
        style.get("style:name")
        for style in document.iter("style:style")
        if any(part.get("table:display") == "false" for part in style)
    }
    tables = {table.get("table:name", ""): table for table in document.iter("table:table")}
    filled = {
        name: table.get("table:style-name") not in hidden_styles
        for name, table in tables.items()
        if any(_value(cell) is not None for cell in table.iter("table:table-cell"))
    }
    name, notes = source.choose_sheet(list(tables), lambda: filled)
    return _content(tables[name], source).as_grid(source, notes)


def _content(table: Element, source: Source) -> Worksheet:
    content, lines, count, currencies = Worksheet(), range(1), 0, dict[int, str]()
    for row in table.iter("table:table-row"):
        lines, columns = _next(lines, row.get("table:number-rows-repeated")), range(0)
        for cell in row:
            columns = _next(columns, cell.get("table:number-columns-repeated"))
            if cell.tag != "table:table-cell" or (value := _value(cell)) is None:
                continue
            if (count := count + len(lines) * len(columns)) > _MOST_CELLS:
                raise source.too_large("too many cells")
            for line, column in itertools.product(lines, columns):
                content.put(line, column, value)
                if (height := int(cell.get("table:number-rows-spanned", 1))) > 1:
                    content.merged.append((line, line + height - 1, column))
                if row.get("table:visibility", "visible") != "visible":
                    content.hidden_lines.add(line)
                if cell.get("office:value-type") == "percentage":
                    content.remark(column, IN_PERCENT)
                if (unit := cell.get("office:currency")) and currencies.setdefault(
                    column, unit
                ) != unit:
                    content.remark(column, "has several currencies. Only the amounts are read")
    return content


def _next(previous: range, repeats: str | None) -> range:
    return range(previous.stop, previous.stop + int(repeats or 1))


def _value(cell: Element) -> Any:
    kind = cell.get("calcext:value-type") or cell.get("office:value-type")
    paragraphs = [_text(part) for part in cell if part.tag == "text:p"]
    if kind in ("float", "percentage", "currency") and "office:value" in cell.attrib:
        return float(cell.attrib["office:value"])
    if kind == "boolean":
        return cell.get("office:boolean-value") == "true"
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get("office:time-value", ""))):
        amounts = zip(parts.groups("0")[1:], (DAY, 3600, 60, 1), strict=True)
        seconds = sum(float(amount) * unit for amount, unit in amounts)
        return as_time(-seconds if parts[1] else seconds, 1, "duration", EPOCH_1900)
    if kind == "date" and re.match(r"\d{4}(?<!0000)-", text := cell.get("office:date-value", "")):
        return (datetime.datetime if "T" in text else datetime.date).fromisoformat(text)
    if "table:formula" in cell.attrib and not paragraphs and kind != "string":
        return NOT_CALCULATED
    return cell.get("office:string-value") or "\n".join(paragraphs) or None


def _text(element: Element) -> str:
    inner = (_SPACES.get(part.tag, "") + _text(part) + (part.tail or "") for part in element)
    return (element.text or "") + "".join(inner)
