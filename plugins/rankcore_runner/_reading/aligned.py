"""Text with spaces between its cells, in which an empty cell leaves no trace but its place."""

import itertools
import re

import rankcore as rc
from rankcore_runner._reading.layout import Layout
from rankcore_runner._reading.source import Source

_CELL = re.compile(r'"(?:[^"]|"")*+"|[^ ]+')
_PHRASE = re.compile(r"[^ ]+(?: [^ ]+)*")
_SPACE_BY_A_WORD = re.compile(r"[^\W\d] [^ ]|[^ ] [^\W\d]")
_RUN = re.compile(rb"  +")
_FIRST_BYTES, _FIRST_LINES = 2**16, 50
_EMPTY = '""'

_Span = tuple[int, int]


def mark_gaps(text: bytes, layout: Layout, source: Source) -> bytes:
    """Write an empty cell into each gap, or refuse a short row whose gap cannot be placed."""
    lines, width = text[layout.head_bytes :].decode().split("\n"), len(layout.names)
    if any(
        line.count('"') % 2 for line in lines
    ):  # Rows are not lines; a short one is refused later.
        return text
    header = text[: layout.head_bytes].decode().removesuffix("\n").rpartition("\n")[2]
    mended = _with_phrases_quoted(lines, header, width)
    is_changed, lines = mended != lines, mended
    counts = [len(_CELL.findall(line)) for line in lines]
    short = [i for i, count in enumerate(counts) if 0 < count < width and lines[i].strip()]
    if not (short or is_changed):
        return text
    whole = [
        line
        for line, count in zip(lines, counts, strict=True)
        if count == width and _EMPTY not in line
    ]
    columns = _column_spans([header, *whole], width) or _column_spans(whole, width)
    for i in short:
        cells = _by_position(lines[i], columns) or _by_single_spaces(lines[i], width)
        if cells is None:
            raise short_row(layout.head_lines + i + 1, source)
        lines[i] = " ".join(cells)
    return text[: layout.head_bytes] + "\n".join(lines).encode()


def _with_phrases_quoted(lines: list[str], header: str, width: int) -> list[str]:
    """Place the cells of rows in which the words of a phrase make up for a gap."""
    names = _spans(header)
    if len(names) != width or "  " not in header.strip():
        return lines

    def placed(line: str) -> str:
        if "  " not in line or '"' in line or not _SPACE_BY_A_WORD.search(line):
            return line
        cells = _by_position(line, names, _PHRASE)
        if cells is None or _EMPTY not in cells or not any(" " in cell for cell in cells):
            return line
        return " ".join(f'"{cell}"' if " " in cell else cell for cell in cells)

    return list(map(placed, lines))


def short_row(line: int, source: Source) -> rc.DataError:
    """Build the error for a row whose cells cannot be given their columns."""
    return rc.DataError(
        f"In {source.name}, line {line} has fewer cells than the others, and nothing shows which is "
        "absent. Write NA in the gap."
    )


def _spans(line: str, cell: re.Pattern[str] = _CELL) -> list[_Span]:
    return [match.span() for match in cell.finditer(line)]


def _column_spans(lines: list[str], width: int) -> list[_Span]:
    """Return what each column covers over all full lines; nothing if they do not line up."""
    rows = [spans for spans in map(_spans, lines) if len(spans) == width]
    columns = [(min(s[0] for s in c), max(s[1] for s in c)) for c in zip(*rows, strict=True)]
    is_aligned = all(left[1] <= right[0] for left, right in itertools.pairwise(columns))
    # With single spaces throughout, cells of one length line up by chance.
    is_padded = any("  " in line.strip() for line in lines)
    return columns if is_aligned and is_padded else []


def _by_position(
    line: str, columns: list[_Span], cell: re.Pattern[str] = _CELL
) -> list[str] | None:
    cells = [_EMPTY] * len(columns)
    for start, end in _spans(line, cell):
        under = [j for j, (left, right) in enumerate(columns) if start < right and left < end]
        if len(under) != 1 or cells[under[0]] != _EMPTY:
            return None
        cells[under[0]] = line[start:end]
    return cells


def _by_single_spaces(line: str, width: int) -> list[str] | None:
    cells = line.split(" ")
    return [cell or _EMPTY for cell in cells] if len(cells) == width and '"' not in line else None


def with_tabs(text: bytes, source: Source) -> bytes | None:
    """Put tabs for the runs of spaces in a text whose cells hold single ones; None for any other text."""
    first = [
        line.strip() for line in text[:_FIRST_BYTES].split(b"\n")[:_FIRST_LINES] if line.strip()
    ]
    if (
        source.delimiter
        or len(first) < 2
        or re.search(rb'[\t;|"]', b"".join(first))
        or b"," in first[0]
    ):
        return None
    rows = [_RUN.split(line) for line in first[: len(first) - (len(text) > _FIRST_BYTES)]]
    has_phrases = any(b" " in cell for row in rows for cell in row)
    if (
        not has_phrases
        or len(rows[0]) < 2
        or 4 * sum(len(row) != len(rows[0]) for row in rows) > len(rows)
    ):
        return None
    lines = [_RUN.sub(b"\t", line.strip()) for line in text.split(b"\n")]
    if {len(line.split()) for line in first} == {len(first[0].split())}:
        return None  # Single spaces part its cells as evenly.
    for number, line in enumerate(lines, 1):
        if line and line.count(b"\t") + 1 < len(rows[0]):
            raise short_row(number, source)
    return b"\n".join(lines)
