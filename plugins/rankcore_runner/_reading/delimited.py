"""Parsing delimited text."""

import functools
import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.aligned import mark_gaps, with_tabs
from rankcore_runner._reading.audit import audit_rows, long_row
from rankcore_runner._reading.comments import without_comments
from rankcore_runner._reading.decoding import to_utf8
from rankcore_runner._reading.header import note_blank_rows
from rankcore_runner._reading.layout import find_layout
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import STANDARD_INPUT, Source
from rankcore_runner._reading.spelling import decimal_marks, is_number, tidy

_PLAIN_HEAD = re.compile(rb'[^"]*|"[^\n]*\n')  # In any other, pandas can lose count of the quotes.


class Delimited(Sheet):
    """A parsed text. pandas reads the plain numbers; any column can be had again as it is spelled."""

    text = "untyped"

    def __init__(self, raw: bytes, source: Source) -> None:
        text, encoding_notes = to_utf8(raw, source.name, source.encoding)
        text, comments, kept = without_comments(text, source)
        self._source, text = source, with_tabs(text, source) or text
        self._layout = layout = find_layout(text, source)
        self._text = mark_gaps(text, layout, source) if layout.delimiter == " " else text
        self._is_on_disk = (  # pandas reads a file on several cores, but a buffer on one.
            self._text is raw
            and source.path != STANDARD_INPUT
            and not source.is_unpacked
            and source.path.is_file()
            and layout.head_rows == layout.head_lines
            and bool(_PLAIN_HEAD.fullmatch(raw, 0, layout.head_bytes))
        )
        self._frame = self._parse_numbers()
        last = max(j for j, name in enumerate(layout.names) if name)
        audit = audit_rows(self._text, layout, self._frame[last].isna().to_numpy(), source)
        self._kept = (
            np.delete(np.arange(len(self._frame)), audit.blank) if audit.blank else slice(None)
        )
        super().__init__(layout.names, pd.Index(audit.lines[self._kept]))
        self.notes += [*encoding_notes, *layout.notes]
        if comments:
            self.notes.append(
                f"{len(comments)} comment line(s) were skipped, the first on line {comments[0]}."
            )
        if kept:
            self.warnings.append(
                f"{len(kept)} line(s) of {source.name} begin like a comment but have a cell for each "
                f"column, the first on line {kept[0]}. They are in this analysis; delete any that is no row."
            )
        if audit.joined:
            self.notes.append(
                f"Quoted cells run over {audit.joined} line end(s). If a quote is stray, those rows are lost."
            )
        inner = np.setdiff1d(audit.lines[audit.blank], comments)
        inner = inner[inner < (self.lines[-1] if len(self.lines) else 0)]
        self.notes += note_blank_rows(len(inner), inner.min(initial=len(raw)))
        if audit.short:
            self.notes.append(
                f"{len(audit.short)} row(s) have fewer cells than the header, the first on line "
                f"{audit.lines[audit.short[0]]}. Their last cells were taken as missing."
            )

    def glance(self, place: int) -> "pd.Series[Any]":
        return self._rows_of(self._frame[place])

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        cells = self._frame[place]
        is_settled = self.decimal == self._parsed_mark
        are_numbers = cells.dtype.kind in "iu" or (cells.dtype.kind == "f" and is_settled)
        if are_numbers and role != "labels":
            return self._rows_of(cells)
        if not _is_all_text(cells):
            cells = self._parse(usecols=[place], dtype=str, na_filter=False)[place]
        return self._rows_of(cells)

    def _rows_of(self, cells: "pd.Series[Any]") -> "pd.Series[Any]":
        return cells.iloc[self._kept].set_axis(self.lines)

    def _parse_numbers(self) -> pd.DataFrame:
        """Parse with the decimal mark of the first rows; and again, if the rest contradicts it."""
        marks = decimal_marks(cell for row in self._layout.sample for cell in row)
        self._choose_decimal(marks)
        missing = self._source.missing_spellings
        frame, first_mark = (
            self._parse(na_values=missing, decimal=self._parsed_mark),
            self._parsed_mark,
        )
        if self._source.decimal is None and len(frame) > len(self._layout.sample):
            self._choose_decimal(marks | _marks_in_text(frame))
            if self._parsed_mark != first_mark:
                frame = self._parse(na_values=missing, decimal=self._parsed_mark)
        return frame

    def _choose_decimal(self, marks: set[str]) -> None:
        usual = None if self._layout.delimiter == ";" else "."
        self.decimal = self._source.decimal or (min(marks) if len(marks) == 1 else usual)
        # pandas gets the decimal comma only where a comma cannot also be the delimiter.
        self._parsed_mark = "," if self.decimal == "," != self._layout.delimiter else "."

    def _parse(self, **options: Any) -> pd.DataFrame:
        layout, stream = self._layout, io.BytesIO(self._text)
        stream.seek(layout.head_bytes)
        try:
            with warnings.catch_warnings():
                # A column of mixed types is read again, and the audit finds a long row.
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                warnings.simplefilter("ignore", pd.errors.ParserWarning)
                frame: pd.DataFrame = pd.read_csv(
                    self._source.path.resolve() if self._is_on_disk else stream,
                    skiprows=layout.head_rows if self._is_on_disk else None,
                    compression=None,
                    sep=layout.delimiter,
                    header=None,
                    names=range(layout.width),
                    index_col=False,
                    skip_blank_lines=False,
                    skipinitialspace=layout.delimiter != "\t",
                    keep_default_na=False,
                    **_exact_floats(),
                    **options,
                )
        except pd.errors.EmptyDataError:
            return pd.DataFrame(columns=range(layout.width))
        except pd.errors.ParserError as error:
            if row := re.search(r"in line (\d+)", str(error)):
                above = 0 if self._is_on_disk else layout.head_lines
                raise long_row(above + int(row[1]), layout, self._source) from None
            reason = tidy(str(error)).rpartition("error: ")[2]
            reason = reason.replace("EOF inside string", "a quote is not closed,")
            raise rc.DataError(f"{self._source.name} is not well-formed: {reason}.") from None
        return frame


@functools.cache
def _exact_floats() -> dict[str, Any]:
    """Ask for the slower parser where the usual one counts leading zeros among its 17 digits."""
    tiny = "0.000000000000001234"
    is_exact = pd.read_csv(io.StringIO(tiny), header=None).iat[0, 0] == float(tiny)
    return {} if is_exact else {"float_precision": "round_trip"}


def _is_all_text(cells: "pd.Series[Any]") -> bool:
    return pd.api.types.infer_dtype(cells) == "string" and not cells.isna().any()


def _marks_in_text(frame: pd.DataFrame) -> set[str]:
    """Find the decimal marks in the columns that begin with numbers, but that pandas left as text."""
    marks: set[str] = set()
    for place in (j for j, dtype in enumerate(frame.dtypes) if dtype.kind == "O"):
        first = frame[place].first_valid_index()
        if first is not None and is_number(tidy(str(frame[place].loc[first]))):
            marks |= decimal_marks(tidy(c) for c in frame[place].unique() if isinstance(c, str))
    return marks
