"""From a column's cells to numbers or labels, by one rule for every format."""

import collections
import datetime
import itertools
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading import detection_limits, spelling
from rankcore_runner._reading.sheet import Fault, Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import MISSING, MISSING_AMONG_NUMBERS, as_text, read_number
from rankcore_runner._reading.times import as_duration

_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d_][\w/]*[!?]|#{3,}|#N/A|#NV|#N/[BD]|Err:\d{3}")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_QUALIFIERS = "<>=% "
_MOST_NOTES = 5
_MOST_CATEGORIES = 12  # In a formula, so few cells such as "10%" are labels.


class Column(NamedTuple):
    """A column's values, and what a reader must know of how they were read."""

    values: "pd.Series[Any]"
    notes: list[str]
    unit: str = ""


def interpret(sheet: Sheet, place: int, role: str, source: Source, rows: Any = None) -> Column:
    """Apply the missing codes to a column, and read its text. A cell that has a type keeps it."""
    cells = sheet.cells(place, role) if rows is None else sheet.cells(place, role).iloc[rows]
    rules = _Rules(sheet, sheet.names[place], source)
    if isinstance(cells.dtype, pd.CategoricalDtype):
        coded = [level for level in cells.cat.categories if rules.is_missing(level)]
        cells = cells.cat.remove_categories(coded)
        return Column(cells if rows is None else cells.cat.remove_unused_categories(), [])
    if cells.dtype.kind in "iuf":
        cells = rules.without_codes(cells, role)
        column = Column(as_decimals(cells) if role == "labels" else cells, [])
    else:
        column = _Distinct(cells, rules).read(role)
    return column._replace(notes=column.notes + sheet.remarks(place, role))


def as_decimals(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """Widen short floats to the decimals that they print as: a 32-bit 0.1 is not 0.10000000149."""
    if (dtype := str(cells.dtype).lower()) not in ("float16", "float32"):
        return cells
    short = cells.to_numpy(dtype=dtype, na_value=np.nan)
    distinct, places = np.unique(short, return_inverse=True)
    return pd.Series(distinct.astype(str).astype(float)[places], cells.index)


class _Rules:
    """What the options and the format say of one column's cells."""

    def __init__(self, sheet: Sheet, name: str, source: Source) -> None:
        self.name, self.decimal, self.usual_mark = name, source.decimal, sheet.decimal
        self.source = source
        expects_text = source.decimal or source.rank_lowest or source.rank_highest
        self.text_may_be_numbers = sheet.text != "strict" or bool(expects_text)
        self.has_lines = bool(len(sheet.lines) and sheet.lines[0])
        self.has_types = sheet.text != "untyped"
        has_only_blanks = sheet.text == "strict" and source.missing is None
        self.missing = ("",) if has_only_blanks else source.missing_spellings

    def codes(self, mark: str | None = None) -> list[float]:
        """Return the numbers that stand for a missing value."""
        mark = mark or self.decimal or self.usual_mark or "."
        others = [text for text in self.missing if read_number(text, mark) is None]
        numbers = [read_number(text, mark) for text in self.missing]
        numbers += [read_number(text, "," if mark == "." else ".") for text in others]
        return [number for number in numbers if number is not None]

    def is_missing(self, cell: Any) -> bool:
        """Say whether a tidy cell is one of the spellings or the codes."""
        if _is_number(cell):
            return len(self.missing) > 1 and cell in self.codes()
        if isinstance(cell, Fault):
            return cell.text in self.missing
        if isinstance(span := as_duration(cell), datetime.timedelta):
            seconds = span.total_seconds()
            clock = f"{seconds // 3600:.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:02g}"
            if self.is_missing(seconds) or clock in self.missing:
                return True
        return not {as_text(cell), as_text(cell).removesuffix(" 00:00:00")}.isdisjoint(self.missing)

    def without_codes(self, cells: "pd.Series[Any]", role: str) -> "pd.Series[Any]":
        """Blank the codes in a column of numbers, keeping whole labels whole."""
        is_whole = cells.dtype.kind in "iu"
        for code in self.codes():
            if (is_code := cells == code).any():
                cells = cells.mask(is_code.fillna(False))
        if is_whole and role == "labels" and cells.hasnans:
            return cells.astype("Int64").astype(object)
        return cells


class _Distinct:
    """The distinct cells of a column that is not plain numbers; each is read once."""

    def __init__(self, cells: "pd.Series[Any]", rules: _Rules) -> None:
        self._lines, self._rules = cells.index, rules
        self._doubts: list[str] = []
        self._unit = ""
        self._at_the_ends: dict[int, float] = {}
        if cells.dtype == object and pd.api.types.infer_dtype(cells).startswith("mixed"):
            cells = cells.map(lambda c: str(c) if isinstance(c, bool) else c)  # True is not 1.
        self._codes, distinct = pd.factorize(cells)
        self._raw = distinct.tolist()
        self._cells = [spelling.tidy(c) if isinstance(c, str) else c for c in self._raw]
        codes = set(rules.codes())
        self._present = {
            i: cell
            for i, cell in enumerate(self._cells)
            if not (cell in codes if _is_number(cell) else rules.is_missing(cell))
        }

    def read(self, role: str) -> Column:
        """Return numbers if most cells are, with the rest as they are so that a design can name one."""
        ends = {} if role == "labels" else self._put_at_the_ends()
        self._refuse_faults()
        self._unify_times(role)
        if (typed := self._truths(role)) is not None or (typed := self._dates(role)) is not None:
            return Column(typed, [])
        self._take_off_units(role)
        numbers = self._numbers(role)
        if numbers is not None and (role != "labels" or self._keeps_labels_apart(numbers)):
            notes = self._doubts + self._number_notes(numbers, role)
            notes += (
                detection_limits.notes_on_ends(self._rules.name, ends, numbers.values())
                if ends
                else []
            )
            return Column(self._series(numbers), notes, self._unit)
        self._present |= {i: self._cells[i] for i in self._at_the_ends}
        labels = self._present
        if len({type(cell) for cell in labels.values()}) > 1:
            labels = {i: as_text(cell) for i, cell in labels.items()}
        return Column(self._series(labels), self._label_notes())

    def _put_at_the_ends(self) -> dict[str, float]:
        """Replace the text that ranks below or above every number by an infinity."""
        source = self._rules.source
        if source.rank_lowest or source.rank_highest:
            found = (
                (i, detection_limits.censored_value(cell, source))
                for i, cell in self._present.items()
            )
            self._at_the_ends = {i: end for i, end in found if end}
            self._present |= self._at_the_ends
        return {self._cells[i]: end for i, end in self._at_the_ends.items()}

    def _place_of(self, index: int) -> str:
        line = self._lines[self._codes == index][0]
        return f"line {line}" if self._rules.has_lines else f"row {line + 1}"

    def _refuse_faults(self) -> None:
        for i, cell in self._present.items():
            if isinstance(cell, Fault):
                raise rc.DataError(
                    f"On {self._place_of(i)}, {self._rules.name!r} has {cell.reason}."
                )
            if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
                raise rc.DataError(
                    f"On {self._place_of(i)}, {self._rules.name!r} has the spreadsheet error "
                    f"{cell}. Mend it, or list it in the option missing."
                )

    def _unify_times(self, role: str) -> None:
        """Put times of day beside longer durations, and dates beside moments."""
        kinds = set(map(type, self._present.values()))
        if self._at_the_ends:  # No duration is infinite, but its seconds can be.
            spans = ((i, as_duration(cell)) for i, cell in self._present.items())
            self._present |= {
                i: s.total_seconds() for i, s in spans if isinstance(s, datetime.timedelta)
            }
        elif datetime.time in kinds and (role != "labels" or len(kinds) > 1):
            self._present = {i: as_duration(cell) for i, cell in self._present.items()}
        elif kinds == {datetime.date, datetime.datetime}:
            self._present = {i: pd.Timestamp(cell) for i, cell in self._present.items()}

    def _texts(self) -> dict[int, str] | None:
        """Return the cells, if all are text that may stand for another type."""
        are_text = all(isinstance(cell, str) for cell in self._present.values())
        return self._present if self._rules.text_may_be_numbers and are_text else None

    def _truths(self, role: str) -> "pd.Series[Any] | None":
        """Read true and false as 1 and 0; or, as labels, in that order and as they are spelled."""
        texts = self._texts()
        if not texts or not all(text.lower() in ("true", "false") for text in texts.values()):
            return None
        spellings = sorted(set(texts.values()), key=str.lower)
        if role == "numbers" or (role == "either" and set(spellings) <= {"True", "False"}):
            return self._series({i: text.lower() == "true" for i, text in texts.items()})
        if len({text.lower() for text in spellings}) < len(spellings):
            return None
        return self._series(texts).astype(pd.CategoricalDtype(spellings, ordered=True))

    def _dates(self, role: str) -> "pd.Series[Any] | None":
        """Read dates in the one form that is not ambiguous, where numbers are wanted."""
        texts = self._texts() if role == "numbers" else None
        if not texts or not all(map(_ISO_DATE.match, texts.values())):
            return None
        try:
            return self._series({i: datetime.datetime.fromisoformat(t) for i, t in texts.items()})
        except ValueError:
            return None

    def _take_off_units(self, role: str) -> None:
        """Leave the numbers of a column that is all percentages, or all in one currency."""
        are_wanted = role == "numbers" or (
            role == "either" and len(self._present) > _MOST_CATEGORIES
        )
        if not are_wanted or not self._rules.text_may_be_numbers:
            return
        texts = {i: cell for i, cell in self._present.items() if isinstance(cell, str)}
        split = {i: parts for i, text in texts.items() if (parts := spelling.split_unit(text))}
        if not split:
            return
        firsts = {unit: i for i, (_, unit) in reversed(split.items())}
        bare = (
            i
            for i, c in self._present.items()
            if (_is_number(c) and i not in self._at_the_ends)
            or (i in texts and spelling.is_number(c))
        )
        examples = sorted([*firsts.values(), *itertools.islice(bare, 1)])
        if len(examples) > 1:
            one, other = (f"{self._cells[i]!r} on {self._place_of(i)}" for i in examples[:2])
            raise rc.DataError(
                f"{self._rules.name!r} has a mix of units: {one}, and {other}. Write them all one way."
            )
        self._present |= {i: number for i, (number, _) in split.items()}
        ((self._unit, first),) = firsts.items()
        self._doubts.append(
            f"{self._rules.name!r} is in {self._unit}: {self._cells[first]!r} "
            f"is read as {split[first][0]}."
        )

    def _numbers(self, role: str) -> dict[int, Any] | None:
        """Return the value of each cell that is not missing; None for a column of labels."""
        rules = self._rules
        cells = {
            i: cell
            for i, cell in self._present.items()
            if not (isinstance(cell, str) and cell.casefold() in MISSING_AMONG_NUMBERS)
        }
        typed = sum(map(_is_number, cells.values()))
        texts = {i: c for i, c in cells.items() if isinstance(c, str) and rules.text_may_be_numbers}
        spelled = {i: text for i, text in texts.items() if spelling.is_number(text)}
        qualified = sum(
            spelling.is_number(text.strip(_QUALIFIERS))
            for text in texts.values()
            if text != text.strip(_QUALIFIERS)
        )
        numeric = typed + len(spelled)
        if role == "labels":
            is_numeric = numeric == len(self._present)
        else:
            is_numeric = 2 * (numeric + qualified) >= len(cells)
        if not (is_numeric and numeric + qualified):
            return None
        mark = rules.decimal or _decimal_mark(list(spelled.values()), rules.name, rules.usual_mark)
        codes = rules.codes(mark)
        if not rules.decimal:
            self._doubts += _doubt_thousands(list(spelled.values()), mark, rules.name)
        for i, text in spelled.items():
            cells[i] = read_number(text, mark)
            if cells[i] is None:
                raise rc.DataError(
                    f"{rules.name!r} has {text!r} on {self._place_of(i)}, but the decimal mark "
                    f"elsewhere is {mark!r}. Use one mark, or set the option decimal."
                )
        return {i: cell for i, cell in cells.items() if cell not in codes}

    def _keeps_labels_apart(self, numbers: dict[int, Any]) -> bool:
        """Say whether reading labels as numbers merges none, and loses no leading zero."""
        texts = {as_text(self._cells[i]) for i in numbers}
        is_padded = any(re.match(r"0\d", text) for text in texts)
        return len(set(numbers.values())) == len(texts) and not is_padded

    def _series(self, values: dict[int, Any]) -> "pd.Series[Any]":
        distinct = np.full(len(self._cells) + 1, None, dtype=object)  # The last is for a blank.
        for i, value in values.items():
            distinct[i] = value
        if values and all(_is_number(v) and _fits_a_float(v) for v in values.values()):
            numbers = distinct.astype(float)[self._codes]
            is_whole = (np.abs(numbers) < 2**53).all() and (numbers % 1 == 0).all()
            return pd.Series(numbers.astype(np.int64) if is_whole else numbers, self._lines)
        series = pd.Series(distinct[self._codes], self._lines, dtype=object)
        is_typed = all(
            isinstance(v, bool | datetime.date | datetime.timedelta) for v in values.values()
        )
        return series.infer_objects() if is_typed else series

    def _number_notes(self, numbers: dict[int, Any], role: str) -> list[str]:
        converted = (
            i for i, v in numbers.items() if _is_number(v) and isinstance(self._cells[i], str)
        )
        typed_as_text = [i for i in converted if i not in self._at_the_ends]
        if not (self._rules.has_types and typed_as_text) or role == "labels":
            return []
        first = typed_as_text[0]
        return [
            f"In {self._rules.name!r}, numbers that are stored as text were read as numbers: "
            f"{self._cells[first]!r} as {numbers[first]:.15g}."
        ]

    def _label_notes(self) -> list[str]:
        name, notes = self._rules.name, []
        alike, spaced = collections.defaultdict(set), collections.defaultdict(set)
        counts = np.bincount(self._codes + 1)[1:].tolist()
        for i, (original, text) in enumerate(zip(self._raw, self._cells, strict=True)):
            if not (isinstance(text, str) and text):
                continue
            if i not in self._present:
                notes.append(
                    f"In {name!r}, {text!r} is read as missing ({counts[i]} row(s)). If it is a label, "
                    "list the true spellings of a missing value in the option missing."
                )
                continue
            is_unasked = self._rules.missing == ("",) and text in MISSING and self._rules.has_types
            if text.casefold() in MISSING_AMONG_NUMBERS or is_unasked:
                notes.append(f"In {name!r}, {text!r} is read as a label, not as missing.")
            alike[spelling.likeness(text)].add(text)
            spaced[text].add(unicodedata.normalize("NFC", original))
        for forms in [forms for forms in alike.values() if len(forms) > 1][:_MOST_NOTES]:
            shown = " and ".join(map(repr, sorted(forms)))
            notes.append(f"In {name!r}, {shown} look alike but are different labels.")
        for forms in [forms for forms in spaced.values() if len(forms) > 1][:_MOST_NOTES]:
            notes.append(
                f"In {name!r}, {' and '.join(map(ascii, sorted(forms)))} are read as one label."
            )
        return notes


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | np.number) and not isinstance(cell, bool)


def _fits_a_float(number: float) -> bool:
    return isinstance(number, float) or abs(number) < 2**53


def _decimal_mark(numeric: list[str], name: str, usual_mark: str | None) -> str:
    """Find the mark from the column itself. The rest of the file cannot make a mark mean thousands."""
    if marks := spelling.decimal_marks(numeric):
        return max(marks)
    for text in numeric:
        if any(mark in text for mark in ".," if mark != usual_mark):
            as_decimal, as_thousands = sorted(
                (read_number(text, mark) or 0 for mark in ".,"), key=abs
            )
            raise rc.DataError(
                f"In {name!r}, {text!r} could be {as_decimal:g} or {as_thousands:g}. Set the option "
                "decimal to '.' or ',' to say which is the decimal mark."
            )
    return usual_mark or "."


def _doubt_thousands(numeric: list[str], mark: str, name: str) -> list[str]:
    """Point out where a few cells, which may be slips, make the other mark mean thousands in many."""
    other = "," if mark == "." else "."
    witnesses = [text for text in numeric if mark in text]
    grouped = [text for text in numeric if other in text and read_number(text, mark) is not None]
    if not 0 < len(witnesses) <= len(grouped) or any(
        t.count(other) + (mark in t) > 1 for t in grouped
    ):
        return []
    return [
        f"In {name!r}, {grouped[0]!r} is read as {read_number(grouped[0], mark):g}, because "
        f"{witnesses[0]!r} has the decimal mark {mark!r}. Mend that cell if it is a slip."
    ]
