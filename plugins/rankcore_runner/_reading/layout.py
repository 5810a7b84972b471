"""Finding the delimiter and the header, from the first lines of a text.

`delimited.py` holds every other line to what is found here.
"""

import collections
import io
import itertools
import re
from typing import NamedTuple

import rankcore as rc
from rankcore_runner._reading.header import (
    below_a_preamble,
    find_header,
    names_at,
    rows_under_header,
)
from rankcore_runner._reading.records import Record, records
from rankcore_runner._reading.source import MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import is_number, tidy

_SAMPLE_BYTES = 2**22
_SAMPLE_LINES = 2000  # A row may have several, and the first may be blank.
_SAMPLE_ROWS = 200
_FEWEST_SAMPLE_ROWS = 12
_SAMPLE_CELLS = 20_000
_NO_DELIMITER = "\x1f"
_DECLARATION = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*\n')
_DELIMITER = re.compile(r"[\t;,|]")
_QUOTED = re.compile(rb'"[^"]*"')

Rows = list[list[str]]


class Layout(NamedTuple):
    """How a text is laid out.

    Attributes
    ----------
    head_rows, head_lines, head_bytes : int
        The size of all that is above the data, the header included.
    sample : list of list of str
        The first rows of the data.
    has_row_names : bool
        Whether each row has one cell more than the header, as R writes a table.
    """

    delimiter: str
    names: list[str]
    head_rows: int
    head_lines: int
    head_bytes: int
    sample: Rows
    has_row_names: bool
    notes: list[str]

    @property
    def width(self) -> int:
        """The most cells in any row seen."""
        return max(map(len, [self.names, *self.sample]))


def find_layout(text: bytes, source: Source) -> Layout:
    """Choose the delimiter that splits the rows most evenly, and the first row that names each column."""
    declared = _DECLARATION.match(text)
    candidates = source.delimiter or (declared[1].decode() if declared else "\t;,|")
    lines = _first_lines(text, source)
    if max(map(_QUOTED.sub(b"", lines[0]).count, candidates.encode())) >= MOST_COLUMNS:
        raise source.too_large("too many columns")
    if declared:
        lines[0] = b"\n" * len(lines[0][-1:])
    options = {d: _split(lines, d, source) for d in candidates}
    # A long preamble has no say in the delimiter.
    starts = filter(None, (below_a_preamble(_by_line(found)) for found in options.values()))
    top = (source.header or max(starts, default=1)) - 1
    delimiter = max(options, key=lambda d: _evenness(_filled(options[d][top:])))
    found = options[delimiter]
    if len(candidates) > 1 and _is_aligned(lines, _filled(found[top:]), source):
        delimiter, found = " ", _split(lines, " ", source)
    elif len(candidates) > 1 and _is_one_column(_filled(found[top:]), delimiter):
        delimiter, found = _NO_DELIMITER, _split(lines, _NO_DELIMITER, source)
    rows = _by_line(found)
    head_rows, notes = find_header(rows, source)
    names = names_at(rows, head_rows)
    if delimiter == " " and not names[-1]:  # The line ends in spaces.
        names.pop()
    head_rows, skipped = rows_under_header(rows, head_rows, source)
    sample, notes = _filled(found[head_rows:]), notes + skipped
    if max(map(len, [names, *sample])) > MOST_COLUMNS:
        raise source.too_large("too many columns")
    has_row_names = {len(row) for row in sample} == {len(names) + 1} and _are_row_names(sample)
    head_lines = found[head_rows - 1].end
    head_bytes = sum(map(len, lines[:head_lines])) + (declared.end() - 1 if declared else 0)
    names = [""] * has_row_names + names
    return Layout(delimiter, names, head_rows, head_lines, head_bytes, sample, has_row_names, notes)


def _above(source: Source) -> int:
    return (source.header or 0) + (source.skip or 0)


def _is_aligned(lines: list[bytes], delimited: Rows, source: Source) -> bool:
    """Recognise columns with spaces between them, one of which holds numbers."""
    if not delimited or min(len(delimited[0]), _usual_width(delimited)) > 1:
        return False
    rows = [
        [cell for cell in row if cell]
        for row in _filled(_split(lines, " ", source)[(source.header or 1) - 1 :])
    ]
    width = _usual_width(rows[1:])
    full = [row for row in rows if len(row) == width]
    has_numbers = any(
        2 * sum(map(is_number, column)) > len(full) for column in zip(*full, strict=True)
    )
    are_thousands = all(is_number(" ".join(row)) for row in rows[1:])
    has_names = any(
        len(row) in (width, width - 1) and not any(map(is_number, row))
        for row in rows[:_FEWEST_SAMPLE_ROWS]
    )
    has_delimiters = any(
        _DELIMITER.search(c) and (c[-1] == "," or not is_number(c)) for row in full for c in row
    )
    return width > 1 and has_numbers and has_names and not (are_thousands or has_delimiters)


def _first_lines(text: bytes, source: Source) -> list[bytes]:
    lines, size, above = [], 0, _above(source)
    for line in itertools.islice(io.BytesIO(text), min(above, len(text)) + _SAMPLE_LINES):
        lines.append(line)
        size += len(line)
        if size > _SAMPLE_BYTES and len(lines) > _FEWEST_SAMPLE_ROWS + above:
            break
    if not lines:
        raise rc.DataError(f"{source.name} is empty.")
    return lines


def _split(lines: list[bytes], delimiter: str, source: Source) -> list[Record]:
    found: list[Record] = []
    with records(lines, delimiter) as reader:
        for cells, end in reader:
            found.append(Record(list(map(tidy, cells)), end))
            below = len(found) - _above(source)
            is_large = below > _FEWEST_SAMPLE_ROWS and below * len(cells) > _SAMPLE_CELLS
            if is_large or (below >= _SAMPLE_ROWS and any(cells)):
                break
    return found


def _by_line(found: list[Record]) -> dict[int, list[str]]:
    return {number: record.cells for number, record in enumerate(found, 1) if any(record.cells)}


def _filled(found: list[Record]) -> Rows:
    return [record.cells for record in found if any(record.cells)]


def _usual_width(rows: Rows) -> int:
    counts = collections.Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _evenness(rows: Rows) -> tuple[bool, int]:
    width = _usual_width(rows)
    return width > 1, sum(len(row) == width for row in rows)


def _is_one_column(rows: Rows, delimiter: str) -> bool:
    """Recognise one column, whose numbers may have commas of their own."""
    if _usual_width(rows) <= 1:
        return not rows or len(rows[0]) == 1
    split = [row for row in rows if len(row) > 1]
    return delimiter == "," and len(rows[0]) == 1 and all(is_number(",".join(row)) for row in split)


def _are_row_names(body: Rows) -> bool:
    first = [row[0] for row in body]
    are_counted = first == [str(i + 1) for i in range(len(first))] and len(first) > 2
    return all(row[-1] for row in body) and (
        are_counted or (len(set(first)) == len(first) and not any(map(is_number, first)))
    )
