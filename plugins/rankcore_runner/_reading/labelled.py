"""The files of SPSS, Stata and SAS, whose numbers may have labels."""

import contextlib
import datetime
import io
import itertools
import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from rankcore_runner._extras import require
from rankcore_runner._reading.detection_limits import censored_value
from rankcore_runner._reading.sheet import Fault, Sheet
from rankcore_runner._reading.source import MOST_BYTES, MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import as_text, read_number, tidy
from rankcore_runner._reading.times import DAY, Kind, as_time
from rankcore_runner._reading.transport import TRANSPORT_MARK, check_rows

_MARKS = {
    rb"\$FL[23]": "sav",
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00": "dta",  # Old versions begin with their number.
    rb"\x00{12}\xc2\xea\x81\x60": "sas7bdat",
    re.escape(TRANSPORT_MARK): "xport",
    rb"(?s:.{0,200})SPSS PORT(?s:.{200,500})SPSSPORT": "por",
}
# The display formats of times, each with its kind and its unit in seconds. The first that fits holds.
_SPSS: list[tuple[str, Kind, float]] = [
    ("DATETIME|YMDHMS", "datetime", 1),
    ("[AEJS]?DATE|MOYR|QYR|WKYR", "date", 1),
    ("[DM]?TIME", "duration", 1),
]
_SAS: list[tuple[str, Kind, float]] = [  # A user's own format may begin with one of these names.
    (r"(DATETIME|DATEAMPM|MDYAMPM|DTDATE|NLDATM|([BE]|IS)8601D[NTZ])[\d.]*$", "datetime", 1),
    (r"((NL)?DATE|(WEEK|WORD)DAT[EX]|MONYY|([BE]|IS)8601DA)[\d.]*$", "date", DAY),
    (r"(MMDDYY|DDMMYY|YYMMDD)[BCDNPS]?[\d.]*$", "date", DAY),
    (r"(TOD|TIMEAMPM)[\d.]*$", "time of day", 1),
    (r"(TIME|HHMM|MMSS|([BE]|IS)8601TM)[\d.]*$", "duration", 1),
]
_STATA: list[tuple[str, Kind, float]] = [
    ("%-?t[cC][Hh_]*[:.]?(MM|mm|SS|ss)[^DdYyNn]*$", "time of day", 1e-3),
    ("%-?t[cC]", "datetime", 1e-3),
    ("%-?t?d", "date", DAY),
]
_TIME_FORMATS = {"sav": _SPSS, "por": _SPSS, "dta": _STATA, "sas7bdat": _SAS, "xport": _SAS}
_SPSS_EPOCH, _OTHER_EPOCH = datetime.datetime(1582, 10, 14), datetime.datetime(1960, 1, 1)


def kind_of(raw: bytes) -> str | None:
    """Return pyreadstat's name for a file's format."""
    return next((kind for mark, kind in _MARKS.items() if re.match(mark, raw)), None)


class Labelled(Sheet):
    """Groups take their value labels, in the order of their codes. What is ranked keeps its codes."""

    def __init__(self, raw: bytes, source: Source) -> None:
        self._kind, self._missing = str(kind_of(raw)), source.missing or ()
        self._source = source
        self._encoding = None if self._kind == "por" else source.encoding
        library = require("pyreadstat", "stat")
        try:
            self._frame, self._about = self._read(library, raw, source)
        except (library.ReadstatError, UnicodeError):
            if self._encoding or self._kind == "por":
                raise
            self._encoding = "utf-8"  # So a broken letter stops only what uses its column.
            self._frame, self._about = self._read(library, raw, source)
        names = [tidy(self._decoded(str(name), "replace")) for name in self._frame]
        super().__init__(names, pd.RangeIndex(len(self._frame)))
        self._labels = self._about.variable_value_labels
        path = source.path.with_suffix("") if source.is_unpacked else source.path
        if self._kind == "sas7bdat" and (catalog := path.with_suffix(".sas7bcat")).is_file():
            formats = library.read_sas7bcat(str(catalog), **self._options)[1].value_labels
            self._labels = {n: formats.get(key) for n, key in self._about.variable_to_label.items()}
            self.notes.append(f"Its value labels are those of {catalog.name}.")
        if self._kind == "xport":
            check_rows(raw, sum(self._about.variable_storage_width.values()), source)
        if self._kind == "sav":
            self.weights = self._weights(raw)
        self.notes.append("The codes that it declares to be missing were read as missing.")

    @property
    def _options(self) -> dict[str, str]:
        """The library does not know Python's names of encodings. Latin-1 hands over each byte."""
        return {"encoding": "ISO-8859-1"} if self._encoding else {}

    def _read(self, library: Any, raw: bytes, source: Source) -> Any:
        read = getattr(library, f"read_{self._kind}")
        about = read(io.BytesIO(raw), metadataonly=True, **self._options)[1]
        rows, width = about.number_rows or 0, about.number_columns
        if width > MOST_COLUMNS or rows * width > MOST_BYTES // 8:
            raise source.too_large(f"{rows:,} rows of {width:,} columns")
        # Its own conversion wraps a duration at 24 hours, and fails on one wild date.
        return read(io.BytesIO(raw), disable_datetime_conversion=True, **self._options)

    def _decoded(self, cell: Any, errors: str = "strict") -> Any:
        if not (self._encoding and isinstance(cell, str)):
            return cell
        with contextlib.suppress(UnicodeError):
            return cell.encode("latin-1").decode(self._encoding, errors)
        return Fault(f"text that is not valid {self._encoding}. Set the option encoding")

    def _weights(self, raw: bytes) -> str | None:
        """Follow the header's index of the weights, which counts cells of 8 bytes from 1."""
        index = int.from_bytes(raw[76:80], "little" if raw[64] else "big")
        widths = (-(-width // 8) for width in self._about.variable_storage_width.values())
        ends = zip(self.names, itertools.accumulate(widths), strict=True)
        return next((name for name, end in ends if end >= index > 0), None)

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        name = self._frame.columns[place]
        labels = {
            self._decoded(code): tidy(self._decoded(label, "replace"))
            for code, label in (self._labels.get(name) or {}).items()
        }
        cells = self._typed(name)
        absent = [code for code, label in labels.items() if label in self._missing]
        absent += [read_number(text, ".") for text in self._missing] if labels else []
        cells = cells.mask(cells.isin([*absent, *self._missing, ""])) if labels else cells
        ends = {
            code: end
            for code, word in labels.items()
            if (end := censored_value(word, self._source))
        }
        if ends and role != "labels":  # As text, they are put at the ends and the user is told.
            return cells.astype(object).map(lambda cell: labels[cell] if cell in ends else cell)
        if not labels or role == "numbers":
            return cells
        codes = sorted(cells.dropna().unique(), key=lambda code: (isinstance(code, Fault), code))
        if not labels.keys() & set(codes) or (role == "either" and not labels.keys() >= set(codes)):
            return cells
        words = [labels.get(code, as_text(code)) for code in codes]
        uses = Counter(words)
        words = [
            w if w and uses[w] == 1 else f"{w} ({as_text(c)})"
            for w, c in zip(words, codes, strict=True)
        ]
        places = pd.Index(codes).get_indexer(pd.Index(cells))
        return pd.Series(pd.Categorical.from_codes(places, pd.Index(words), ordered=True))

    def _typed(self, name: str) -> "pd.Series[Any]":
        """Give a column the type that the file declares for it."""
        cells: pd.Series[Any] = self._frame[name]
        stored = self._about.readstat_variable_types[name]
        if stored == "string":
            return cells.map(self._decoded) if self._encoding else cells
        cells = pd.to_numeric(cells)
        epoch = _SPSS_EPOCH if _TIME_FORMATS[self._kind] is _SPSS else _OTHER_EPOCH
        for pattern, kind, unit in _TIME_FORMATS[self._kind]:
            if re.match(pattern, self._about.original_variable_types[name] or ""):
                present = (v for v in cells.dropna().unique() if as_text(v) not in self._missing)
                return cells.map({v: as_time(float(v), unit, kind, epoch) for v in present})
        if _TIME_FORMATS[self._kind] is _SAS and self._about.variable_storage_width[name] < 8:
            return _untruncated(cells, self._about.variable_storage_width[name])
        return cells.astype(np.float32) if stored == "float" else cells


def _untruncated(cells: "pd.Series[Any]", length: int) -> "pd.Series[Any]":
    """Restore the decimals of a SAS column of a short `length`, which cuts the last bytes off a double."""
    bits = 8 * length - 12  # The sign and the exponent take 12.
    digits = int((bits - 1) * np.log10(2))
    decimals = cells.map(lambda value: float(f"{value:.{digits}g}") if value % 1 else value)
    return decimals if np.allclose(decimals, cells, 2.0**-bits, 0, equal_nan=True) else cells
