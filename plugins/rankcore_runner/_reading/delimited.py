"""Parsing delimited text."""

import io
import re
import warnings
from typing import Any

import pandas as pd

import rankcore as rc
from rankcore_runner._reading.layout import find_layout
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.spelling import MISSING, decimal_marks, tidy


class Delimited:
    """A parsed text. pandas reads the plain numbers; any column can be had again as it is spelled.

    Attributes
    ----------
    frame : DataFrame
        With columns numbered from 0, and each row's line number as its index.
    names : list of str
    decimal : str or None
        The decimal mark, if an option or the first rows settle it.
    """

    def __init__(self, text: bytes, source: Source) -> None:
        self._text, self._source = text, source
        self.layout = layout = find_layout(text, source)
        self.names, self.notes = layout.names, list(layout.notes)
        marks = decimal_marks(cell for row in layout.body for cell in row)
        self.decimal = source.decimal or (marks.pop() if len(marks) == 1 else None)
        self.missing = MISSING if source.missing is None else ("", *source.missing)
        # pandas gets the decimal comma only where a comma cannot also be the delimiter.
        self.parsed_with = "," if self.decimal == "," != layout.delimiter else "."
        self.frame = self._parse(na_values=self.missing, decimal=self.parsed_with)
        for column in range(len(self.names), layout.width):
            extra = self.frame[column].dropna()
            if extra.astype(str).str.strip().any():
                raise self._ragged(extra.index[0])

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
                    io.BytesIO(self._text),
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
