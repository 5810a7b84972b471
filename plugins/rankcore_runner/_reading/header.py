"""Finding the row that names the columns, in any format."""

import collections
from collections.abc import Mapping

import rankcore as rc
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import MISSING, is_number

Rows = Mapping[int, list[str]]  # The rows that hold something, by their lines.

_FEWEST_TABLE_ROWS = 3


def find_header(rows: Rows, source: Source) -> tuple[int, list[str]]:
    """Return the header's line, by the option or from the first rows, and a note of what is above."""
    if not rows:
        raise rc.DataError(f"{source.name} is empty.")
    line = source.header or below_a_preamble(rows) or _first_that_names_each_column(rows, source)
    if line not in rows:
        raise rc.OptionError(f"header is {line}, but that line of {source.name} has no names.")
    skipped = sum(above < line for above in rows)
    note = f"The header is on line {line}; the {skipped} line(s) of text above it were skipped."
    return line, [note] if skipped else []


def below_a_preamble(rows: Rows) -> int | None:
    """Find a header in the lower half: names over numbers, in a table wider than any line above."""
    lines, widths = list(rows), [sum(map(bool, row)) for row in rows.values()]
    start = widths.index(max(widths)) if rows else 0
    if 2 * start < len(lines) or len(lines) - start < _FEWEST_TABLE_ROWS:
        return None
    names, *body = (rows[line] for line in lines[start : start + _FEWEST_TABLE_ROWS])
    are_wider = min(widths[start : start + _FEWEST_TABLE_ROWS]) > max(widths[:start])
    has_numbers = all(any(map(is_number, row)) for row in body)
    return lines[start] if are_wider and has_numbers and not any(map(is_number, names)) else None


def _first_that_names_each_column(rows: Rows, source: Source) -> int:
    first, *others = rows
    if others and _is_of_survey_monkey(rows[first], rows[others[0]]):
        return first
    lower = list(rows.values())[len(rows) // 2 :]
    counts = collections.Counter(j for row in lower for j, cell in enumerate(row) if cell)
    used = {j for j, count in counts.items() if 2 * count > len(lower)} or set(counts)
    numeric = {j for j in used if any(is_number(row[j]) for row in lower[:5] if j < len(row))}
    partial = None
    for line, row in rows.items():
        named = {j for j in used if j < len(row) and row[j]}
        if named >= used - {0} and named:
            if not numeric or not all(_is_a_value(row[j]) for j in numeric & named):
                return line
            break
        if 2 * sum(map(bool, row)) >= len(used):
            partial = line
    if partial is None:
        raise rc.DataError(
            f"{source.name} seems to have no header: line {line} holds numbers. Add a line of "
            f"names, or if those are the names, set the option header to {line}."
        )
    return partial


def _is_a_value(cell: str) -> bool:
    return is_number(cell.lstrip("<>=")) or cell in MISSING


def note_blank_rows(blank: int, first: int) -> list[str]:
    """Say how many rows among the data held nothing."""
    note = f"{blank} row(s) with no values were skipped, the first on line {first}."
    return [note] if blank else []


def rows_under_header(rows: Rows, header: int, source: Source) -> tuple[int, list[str]]:
    """Return the last line before the data, by the option skip or as a survey's export has it."""
    below = [line for line in rows if line > header]
    count = (
        _survey_rows(rows[header], [rows[line] for line in below[:2]])
        if source.skip is None
        else source.skip
    )
    if not count:
        return header, []
    if count >= len(below):
        raise rc.OptionError(f"skip is {count}, which is more than the rows under a header can be.")
    what = " that describe the columns" if source.skip is None else ""
    return below[count - 1], [f"The {count} row(s) under the header{what} were skipped."]


def _survey_rows(names: list[str], first_rows: list[list[str]]) -> int:
    """Qualtrics adds the questions and their codes, SurveyMonkey the kinds of answer, and QIIME types."""
    for count, row in enumerate(first_rows, 1):
        if row[0].startswith("#q2:") or all(cell.startswith('{"ImportId"') for cell in row if cell):
            return count
    pairs = set(zip(names, first_rows[0], strict=False)) if first_rows else set()
    is_qualtrics = bool(pairs & {("StartDate", "Start Date"), ("ResponseId", "Response ID")})
    return int(is_qualtrics or any(_is_of_survey_monkey(names, row) for row in first_rows[:1]))


def _is_of_survey_monkey(names: list[str], row: list[str]) -> bool:
    pairs = set(zip(names, row, strict=False))
    has_kinds = ("Collector ID", "") in pairs or any(cell.endswith("Response") for cell in row)
    return ("Respondent ID", "") in pairs and has_kinds


def names_at(rows: Rows, header: int) -> list[str]:
    """Return the header's names. A survey's question that spans columns is joined to each of its items."""
    names, below = list(rows[header]), next((rows[line] for line in rows if line > header), [])
    if not _is_of_survey_monkey(names, below):
        return names
    question = ""
    for j, (name, item) in enumerate(zip(rows[header], below, strict=False)):
        question = name or question
        if item and not all(rows[header][j : j + 2]):
            names[j] = f"{question}: {item}"
    return names
