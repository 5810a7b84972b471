"""Finding the delimiter and the header, from the first lines of a text."""

import collections
import csv
import io
import itertools
import re
from typing import NamedTuple

import rankcore as rc
from rankcore_runner._reading.source import MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import is_number, tidy

_SAMPLE_BYTES = 2**22
_SAMPLE_ROWS = 200
_SAMPLE_CELLS = 20_000
_NO_DELIMITER = "\x1f"

Rows = list[list[str]]


class Layout(NamedTuple):
    """How a text is laid out; `header` is the index of the header's row, and `body` a sample."""

    delimiter: str
    header: int
    names: list[str]
    body: Rows
    width: int
    notes: list[str]


def find_layout(text: bytes, source: Source) -> Layout:
    """Choose the delimiter that splits the rows most evenly, and the first row that names each column."""
    sample = text[:_SAMPLE_BYTES].decode(errors="ignore")
    if not sample.strip():
        raise rc.DataError(f"{source.name} is empty.")
    lines = sample.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]
    if max(line.count(d) for line in lines for d in (source.delimiter or ",;\t|")) >= MOST_COLUMNS:
        raise source.too_large("too many columns")
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', sample)
    candidates = source.delimiter or (declared[1] if declared else "\t;,|")
    options = {d: _split(sample, d, source, skip_first=bool(declared)) for d in candidates}
    delimiter = max(options, key=lambda d: _evenness(options[d]))
    rows = options[delimiter]
    if len(candidates) > 1 and _is_one_column(rows, delimiter):
        delimiter, rows = _NO_DELIMITER, _split(sample, _NO_DELIMITER, source, skip_first=False)
    header = _header_row(rows, source) if source.header is None else source.header - 1
    if header >= len(rows):
        raise rc.OptionError(f"header must be one of the first {len(rows)} lines of {source.name}.")
    names, body = rows[header], [row for row in rows[header + 1 :] if any(row)]
    if body and {len(row) for row in body} == {len(names) + 1} and _are_row_names(body):
        names = ["", *names]
    skipped = sum(map(any, rows[:header]))
    notes = [
        f"The header is on line {header + 1}; the {skipped} line(s) of text above it were skipped."
    ]
    return Layout(
        delimiter, header, names, body, max(map(len, [names, *body])), notes if skipped else []
    )


def _split(sample: str, delimiter: str, source: Source, *, skip_first: bool) -> Rows:
    reader = csv.reader(
        io.StringIO(sample), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    rows: Rows = []
    try:
        for row in itertools.islice(reader, _SAMPLE_ROWS + (source.header or 0)):
            rows.append(list(map(tidy, row)))
            if len(rows) > 12 + (source.header or 0) and len(rows) * len(row) > _SAMPLE_CELLS:
                break
    except csv.Error:  # A cell past the parser's limit: with this delimiter, the rows end here.
        pass
    return [[], *rows[1:]] if skip_first else rows


def _usual_width(rows: Rows) -> int:
    counts = collections.Counter(len(row) for row in rows if any(row))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _evenness(rows: Rows) -> tuple[bool, int]:
    width = _usual_width(rows)
    return width > 1, sum(len(row) == width for row in rows)


def _is_one_column(rows: Rows, delimiter: str) -> bool:
    """Recognise one column, whose numbers may have commas of their own."""
    filled = [row for row in rows if any(row)]
    if _usual_width(rows) <= 1:
        return not filled or len(filled[0]) == 1
    split = [row for row in filled if len(row) > 1]
    return (
        delimiter == "," and len(filled[0]) == 1 and all(is_number(",".join(row)) for row in split)
    )


def _are_row_names(body: Rows) -> bool:
    first = [row[0] for row in body]
    are_counted = first == [str(i + 1) for i in range(len(first))] and len(first) > 2
    return all(row[-1] for row in body) and (
        are_counted or (len(set(first)) == len(first) and not any(map(is_number, first)))
    )


def _header_row(rows: Rows, source: Source) -> int:
    filled = [(index, row) for index, row in enumerate(rows) if any(row)]
    if not filled:
        raise rc.DataError(f"{source.name} is empty, or its first line cannot be read.")
    lower = [row for _, row in filled[len(filled) // 2 :]]
    counts = collections.Counter(j for row in lower for j, cell in enumerate(row) if cell)
    used = {j for j, count in counts.items() if 2 * count > len(lower)} or set(counts)
    numeric = {j for j in used if any(is_number(row[j]) for row in lower[:5] if j < len(row))}
    partial = None
    for index, row in filled:
        named = {j for j in used if j < len(row) and row[j]}
        if named >= used - {0} and named:
            if not numeric or not all(is_number(row[j]) for j in numeric & named):
                return index
            break
        if 2 * sum(map(bool, row)) >= len(used):
            partial = index
    if partial is None:
        raise rc.DataError(
            f"{source.name} seems to have no header: line {index + 1} holds numbers. Add a line of "
            f"names, or if those are the names, set the option header to {index + 1}."
        )
    return partial
