"""Parsing delimited text."""

import csv
import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.layout import find_layout
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import MISSING, decimal_marks, tidy


def _count_lines(text: bytes) -> int:
    octets = np.frombuffer(text, dtype=np.uint8)
    return sum(
        int(np.count_nonzero(octets[i : i + 2**18] == 10)) for i in range(0, len(text), 2**18)
    )


class Delimited:
    """A parsed text. pandas reads the plain numbers; any column can be had again as it is spelled.

    Attributes
    ----------
    frame : DataFrame
        With columns numbered from 0, and each row's line number as its index.
    names : list of str
    decimal : str or None
        The decimal mark, by an option, by the first rows, or as is usual with the delimiter.
    """

    def __init__(self, text: bytes, source: Source, *, is_on_disk: bool = False) -> None:
        self._is_on_disk = is_on_disk  # pandas reads a file on several cores, but a buffer on one.
        self._text, self._source = text, source
        self.layout = layout = find_layout(text, source)
        self.names, self.notes = layout.names, list(layout.notes)
        marks = decimal_marks(cell for row in layout.body for cell in row)
        usual = None if layout.delimiter == ";" else "."
        self.decimal = source.decimal or (marks.pop() if len(marks) == 1 else usual)
        self.missing = MISSING if source.missing is None else ("", *source.missing)
        # pandas gets the decimal comma only where a comma cannot also be the delimiter.
        self.parsed_with = "," if self.decimal == "," != layout.delimiter else "."
        self.frame = self._parse(na_values=self.missing, decimal=self.parsed_with)
        for column in range(len(self.names), layout.width):
            extra = self.frame[column].dropna()
            if extra.astype(str).str.strip().any():
                raise self._ragged(extra.index[0])
        lines = _count_lines(text) + (not text.endswith(b"\n"))
        if joined := lines - layout.header - 1 - len(self.frame):
            self.notes.append(
                f"Quoted cells run over {joined} line end(s). If a quote is stray, those rows are lost."
            )
        self._sift_incomplete_rows(lines_are_rows=not joined)

    def _sift_incomplete_rows(self, *, lines_are_rows: bool) -> None:
        """Drop the rows with nothing in them, and note those that stop short."""
        frame, delimiter = self.frame, self.layout.delimiter
        last = max((j for j, name in enumerate(self.names) if name), default=0)
        suspects = frame.index[frame[last].isna()].tolist()
        if not suspects:
            return
        if lines_are_rows:
            lines = self._text.split(b"\n")
            rows = list(csv.reader((lines[i - 1].decode() for i in suspects), delimiter=delimiter))
        else:
            rows = frame.loc[suspects].fillna("").astype(str).to_numpy().tolist()
        is_blank = {line: not any(map(tidy, row)) for line, row in zip(suspects, rows, strict=True)}
        self.frame = frame.drop([line for line in suspects if is_blank[line]])
        end = self.frame.index[-1] if len(self.frame) else 0
        if inner := [line for line in suspects if is_blank[line] and line < end]:
            self.notes.append(
                f"{len(inner)} row(s) with no values were skipped, the first on line {inner[0]}."
            )
        if short := [
            i for i, row in zip(suspects, rows, strict=True) if not is_blank[i] and len(row) <= last
        ]:
            self.notes.append(
                f"{len(short)} row(s) have fewer cells than the header, the first on line {short[0]}. "
                "Their last cells were taken as missing."
            )

    def spelled(self, column: int) -> "pd.Series[str]":
        """Return a column as text, with nothing taken for missing."""
        return self._parse(usecols=[column], dtype=str, na_filter=False)[column].fillna("")

    def _parse(self, **options: Any) -> pd.DataFrame:
        layout = self.layout
        try:
            with warnings.catch_warnings():
                warnings.simplefilter(
                    "ignore", pd.errors.DtypeWarning
                )  # Such a column is read again.
                frame: pd.DataFrame = pd.read_csv(
                    self._source.path.resolve() if self._is_on_disk else io.BytesIO(self._text),
                    compression=None,
                    sep=layout.delimiter,
                    header=None,
                    names=range(layout.width),
                    index_col=False,
                    skiprows=layout.header + 1,
                    skip_blank_lines=False,
                    skipinitialspace=layout.delimiter != "\t",
                    keep_default_na=False,
                    **options,
                )
        except pd.errors.EmptyDataError:
            frame = pd.DataFrame(columns=range(layout.width))
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            if line := re.search(r"in line (\d+)", str(error)):
                raise self._ragged(line[1]) from None
            reason = (
                tidy(str(error))
                .rpartition("error: ")[2]
                .replace("EOF inside string", "a quote is not closed,")
            )
            raise rc.DataError(f"{self._source.name} is not well-formed: {reason}.") from None
        frame.index = pd.RangeIndex(layout.header + 2, layout.header + 2 + len(frame))
        return frame

    def _ragged(self, line: object) -> rc.DataError:
        return rc.DataError(
            f"In {self._source.name}, line {line} has more cells than the header's {len(self.names)}. "
            "A cell that holds the delimiter needs quotes; or set the option delimiter or header."
        )
