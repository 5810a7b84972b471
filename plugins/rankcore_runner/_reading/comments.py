"""Lines that begin with a number sign, which may be comments, names or data."""

import re
from typing import NamedTuple

import attrs

import rankcore as rc
from rankcore_runner._reading.layout import Layout, find_layout
from rankcore_runner._reading.records import records
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import MISSING, is_number, tidy

# Not #1, QIIME's row of types, or a spreadsheet's error such as #N/A or ###. Markdown's
# fence counts too.
_MARKED = re.compile(rb"^#(?!\d|q2:|[A-Z/0]+[!?]|N/A|#{2,}(?:[,;\t]|$)).*|^```\w*$", re.MULTILINE)
_PLAINLY_A_COMMENT = re.compile(rb"#(?:[ #!]|$)")


class Uncommented(NamedTuple):
    """A text whose comments are empty lines, the numbers of those, and of marked lines kept as data."""

    text: bytes
    comments: list[int]
    kept: list[int]


class _Line(NamedTuple):
    number: int
    match: re.Match[bytes]


def without_comments(text: bytes, source: Source) -> Uncommented:
    """Blank each marked line, unless it is the header or has all that a row of data has."""
    marked = [line for line in _marked_lines(text) if line.number != source.header]
    if not marked:
        return Uncommented(text, [], [])
    header = _marked_header(text, marked, source)
    source = attrs.evolve(source, skip=0)  # What it skips may be one of these lines.
    marked = [line for line in marked if line is not header]
    try:
        layout = find_layout(_blanked(text, marked), source)
    except rc.RankcoreError:  # Without them there is no table, so they are the table.
        return Uncommented(text, [], [])
    rows = {
        line.number
        for line in marked
        if line.number > layout.head_lines and _is_a_row(line, layout)
    }
    comments = [line for line in marked if line.number not in rows]
    doubtful = [
        line.number
        for line in marked
        if line.number in rows and _PLAINLY_A_COMMENT.match(line.match[0])
    ]
    return Uncommented(_blanked(text, comments), [line.number for line in comments], doubtful)


def _marked_lines(text: bytes) -> list[_Line]:
    lines, number, quotes, start, end = [], 1, 0, 0, 0
    for match in _MARKED.finditer(text) if b"#" in text or b"```" in text else ():
        number += text.count(b"\n", start, match.start())
        quotes += text.count(b'"', end, match.start())
        start = end = match.start()
        if quotes % 2 == 0:  # Else it is within a quoted cell.
            lines.append(_Line(number, match))
            end = match.end()
    return lines


def _blanked(text: bytes, lines: list[_Line]) -> bytes:
    edges = [0, *(edge for line in lines for edge in line.match.span()), len(text)]
    return (
        b"".join(text[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True)) if lines else text
    )


def _marked_header(text: bytes, marked: list[_Line], source: Source) -> _Line | None:
    """Return the last of the marked lines at the top, if the line after it does not name the columns."""
    leading, end = [], 0
    for line in marked:
        if text[end : line.match.start()].strip():
            break
        leading.append(line)
        end = line.match.end()
    if not leading or source.header is not None:
        return None
    try:
        layout = find_layout(_blanked(text, marked), source)
    except rc.RankcoreError:
        return leading[-1]
    is_as_wide = len(_cells(leading[-1], layout)) == len(layout.names)
    return leading[-1] if is_as_wide and not _has_plain_names(layout, source) else None


def _has_plain_names(layout: Layout, source: Source) -> bool:
    """Say whether the header cannot be a row: it has no number, missing value or label of the data."""
    missing = {*MISSING, *(source.missing or ())} - {""}
    recurs = any(
        name and name == cell
        for row in layout.sample
        for name, cell in zip(layout.names, row, strict=False)
    )
    has_values = any(is_number(name) or name in missing for name in layout.names)
    return _has_numbers(layout) and not (recurs or has_values)


def _has_numbers(layout: Layout) -> bool:
    return any(is_number(cell) for row in layout.sample for cell in row)


def _cells(line: _Line, layout: Layout) -> list[str]:
    with records([line.match[0]], layout.delimiter) as reader:
        return [tidy(cell) for record in reader for cell in record.cells]


def _is_a_row(line: _Line, layout: Layout) -> bool:
    cells = _cells(line, layout)
    has_number, width = any(map(is_number, cells)), len(layout.names)
    if _PLAINLY_A_COMMENT.match(line.match[0]):
        return len(cells) == width and (has_number or not _has_numbers(layout))
    return len(cells) == width or (1 < len(cells) < width and has_number)
