"""Holding every row of a text to its header.

pandas fills a short row in silence, and drops the extra cells of the first row of each chunk. So
the cells are counted here, with shortcuts that spare a regular file a second parse.
"""

import io
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import rankcore as rc
from rankcore_runner._reading.aligned import short_row
from rankcore_runner._reading.layout import Layout
from rankcore_runner._reading.records import records
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import tidy

_BLOCK = 2**18  # Bytes that are compared at once; they fit the cache.
_NEWLINE = ord("\n")


class Audit(NamedTuple):
    """The line of each parsed row, the rows that hold nothing or stop short, and the line ends in cells."""

    lines: rc.Integers
    blank: list[int]
    short: list[int]
    joined: int


def audit_rows(text: bytes, layout: Layout, lacks_last: Any, source: Source) -> Audit:
    """Refuse a row that does not fit the header. `lacks_last` marks those with no last named cell."""
    body = np.frombuffer(text, dtype=np.uint8, offset=layout.head_bytes)
    count = len(lacks_last)
    line_ends, delimiters = _count(body, _NEWLINE, ord(layout.delimiter))
    joined = line_ends + bool(len(body) and body[-1] != _NEWLINE) - count
    audit = Audit(np.arange(count) + layout.head_lines + 1, [], [], joined)
    named = max(j + 1 for j, name in enumerate(layout.names) if name)
    # No row is short, and there is no delimiter to spare for a long one.
    if not (joined or lacks_last.any()) and delimiters == count * (named - 1):
        return audit
    rows = (
        _every_row(text, layout, audit.lines)
        if joined
        else _doubtful_rows(body, layout, lacks_last)
    )
    for row, cells in rows:
        if any(map(tidy, cells[len(layout.names) :])):
            raise long_row(audit.lines[row], layout, source)
        if not any(map(tidy, cells)):
            audit.blank.append(row)
        elif len(cells) < named:
            if layout.has_row_names or layout.delimiter == " ":
                raise short_row(audit.lines[row], source)
            audit.short.append(row)
    return audit


def long_row(line: object, layout: Layout, source: Source) -> rc.DataError:
    """Build the error for a row with a cell that no column takes."""
    return rc.DataError(
        f"In {source.name}, line {line} has more cells than the header's {len(layout.names)}. "
        "A cell that holds the delimiter needs quotes; or set the option delimiter or header."
    )


def _blocks(body: Any) -> Iterator[tuple[int, Any]]:
    return ((start, body[start : start + _BLOCK]) for start in range(0, len(body), _BLOCK))


def _count(body: Any, *octets: int) -> list[int]:
    counts = [0] * len(octets)
    for _, block in _blocks(body):
        for j, octet in enumerate(octets):
            counts[j] += int(np.count_nonzero(block == octet))
    return counts


def _doubtful_rows(body: Any, layout: Layout, lacks_last: Any) -> Iterator[tuple[int, list[str]]]:
    """Split the lines that lack their last cell, or have too many delimiters."""
    ends, before, so_far = [], [], 0
    for start, block in _blocks(body):
        delimiters = np.flatnonzero(block == ord(layout.delimiter))
        line_ends = np.flatnonzero(block == _NEWLINE)
        ends.append(start + line_ends)
        before.append(so_far + np.searchsorted(delimiters, line_ends))
        so_far += len(delimiters)
    edges = np.concatenate([[-1], *ends, [len(body)]])
    counts = np.diff(np.concatenate([[0], *before, [so_far]]))[: len(lacks_last)]
    rows = np.flatnonzero(lacks_last | (counts >= len(layout.names))).tolist()
    lines = (body[edges[row] + 1 : edges[row + 1]].tobytes() for row in rows)
    with records(lines, layout.delimiter) as reader:
        yield from zip(rows, (record.cells for record in reader), strict=False)


def _every_row(text: bytes, layout: Layout, lines: rc.Integers) -> Iterator[tuple[int, list[str]]]:
    """Split a text whose rows are not its lines, and correct the line of each."""
    stream, start = io.BytesIO(text), 0
    stream.seek(layout.head_bytes)
    with records(stream, layout.delimiter) as reader:
        for row, (cells, end) in zip(range(len(lines)), reader, strict=False):
            lines[row], start = layout.head_lines + start + 1, end
            yield row, cells
