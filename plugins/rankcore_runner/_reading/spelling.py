"""How numbers and missing values are spelled."""

import re
import unicodedata
from collections.abc import Iterable

MISSING = (
    "",
    "NA",
    "N/A",
    "n/a",
    "na",
    "n.a.",
    "NaN",
    "nan",
    "NAN",
    "#N/A",
    "<NA>",
    "NULL",
    "null",
    ".",
)
# Among labels these can be a group's name, so there they stay.
MISSING_AMONG_NUMBERS = ("none", "missing", "-", "--", "?", "\N{EN DASH}", "\N{EM DASH}")

_INVISIBLE = dict.fromkeys(
    map(ord, "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{WORD JOINER}")
)
_SIGNS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
)


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), f"[{grouping} ']"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
    return re.compile(
        rf"[-+]?(?:(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?|(?i:inf|infinity))",
        re.ASCII,
    )


_CURRENCY = r"[A-Z]{0,2}\$|[£¥\u20a0-\u20c0]|USD|EUR|GBP|CHF|JPY"
_WITH_UNIT = re.compile(
    rf"(?P<sign>[-+\u2212]?)(?P<before>{_CURRENCY})?\s?(?P<number>.{{0,40}}?\d)\s?(?P<after>{_CURRENCY}|%)?"
)
_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def tidy(cell: str) -> str:
    """Remove what cannot be seen: spaces at the ends, and differences in Unicode's composition."""
    return (
        cell.strip()
        if cell.isascii()
        else unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()
    )


def fold(name: str) -> str:
    """Reduce a name to what is left without letter case, widths and spacing."""
    return " ".join(unicodedata.normalize("NFKC", tidy(name)).casefold().split())


def likeness(label: str) -> str:
    """Return what is common to labels that differ only in letter case, spaces or a final dot."""
    return fold(label).replace(" ", "").rstrip(".")


def read_number(cell: str, decimal: str) -> float | None:
    """Read a tidy cell with this decimal mark; None if it is not a number."""
    if not cell.isascii():
        if any(unicodedata.category(c) == "No" for c in cell):  # 10² is not 102.
            return None
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    if not _NUMBER[decimal].fullmatch(cell):
        return None
    return float(re.sub("[. ']" if decimal == "," else "[, ']", "", cell).replace(",", "."))


def is_number(cell: str) -> bool:
    """Say whether a tidy cell is a number with either decimal mark."""
    return any(read_number(cell, mark) is not None for mark in ".,")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that some cell can only be read with."""
    marks: set[str] = set()
    for cell in cells:
        if "." in cell or "," in cell:
            possible = [mark for mark in ".," if read_number(cell, mark) is not None]
            marks.update(possible if len(possible) == 1 else ())
    return marks


def as_text(cell: object) -> str:
    """Write a cell as a label, with no decimal point in a whole number."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def split_unit(cell: str) -> tuple[str, str] | None:
    """Split a tidy cell such as ``12%`` or ``-$3.50`` into its number and its sign of a unit."""
    in_brackets = cell[:1] + cell[-1:] == "()"  # As accountants write a loss.
    match = _WITH_UNIT.fullmatch(cell[1:-1] if in_brackets else cell)
    if not match or bool(match["before"]) == bool(match["after"]):
        return None
    number = "-" * in_brackets + match["sign"] + match["number"]
    return (number, match["before"] or match["after"]) if is_number(number) else None
