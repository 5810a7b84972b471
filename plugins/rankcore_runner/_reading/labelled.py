"""The files of SPSS, Stata and SAS, whose numbers may have labels."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd

from rankcore_runner._extras import require
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import MOST_BYTES, MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import as_text, tidy

_SAS = bytes(12) + b"\xc2\xea\x81\x60"
_MARKS = {
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"<stata_dta>": "dta",
    _SAS: "sas7bdat",
    b"HEADER RECORD*******LIB": "xport",
}
_OLD_STATA = range(104, 116)  # Their first byte is the version.


def kind_of(raw: bytes, source: Source) -> str | None:
    """Return pyreadstat's name for a file's format."""
    if raw and raw[0] in _OLD_STATA and raw[1:4] in (b"\x01\x01\x00", b"\x02\x01\x00"):
        return "dta"
    if source.path.suffix.lower() == ".por" and b"SPSS PORT" in raw[:512]:
        return "por"
    return next((kind for mark, kind in _MARKS.items() if raw.startswith(mark)), None)


class Labelled(Sheet):
    """Groups take their value labels, in the order of their codes. What is ranked keeps its codes."""

    def __init__(self, raw: bytes, source: Source) -> None:
        kind, library = kind_of(raw, source), require("pyreadstat", "stat")
        read, options = (
            getattr(library, f"read_{kind}"),
            {"encoding": source.encoding} if source.encoding else {},
        )
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "data")
            path.write_bytes(raw)
            about = read(str(path), metadataonly=True, **options)[1]
            rows, width = about.number_rows or 0, about.number_columns
            if width > MOST_COLUMNS or rows * width > MOST_BYTES // 8:
                raise source.too_large(f"{rows:,} rows of {width:,} columns")
            self._frame, about = read(str(path), **options)
        self._labels, self._missing = about.variable_value_labels, source.missing or ()
        super().__init__([tidy(str(name)) for name in self._frame], pd.RangeIndex(len(self._frame)))
        catalog = source.path.with_suffix(".sas7bcat") if kind == "sas7bdat" else None
        if catalog and catalog.is_file():
            formats = library.read_sas7bcat(str(catalog))[1].value_labels
            self._labels = {
                name: formats.get(key, {}) for name, key in about.variable_to_label.items()
            }
            self.notes.append(f"Its value labels are those of {catalog.name}.")
        self.notes.append("The codes that it declares to be missing were read as missing.")

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        cells: pd.Series[Any] = self._frame.iloc[:, place]
        labels = self._labels.get(self._frame.columns[place])
        if not labels or role == "numbers":
            return cells
        codes = [c for c in sorted(cells.dropna().unique()) if as_text(c) not in self._missing]
        if not labels.keys() & set(codes) or (role == "either" and not labels.keys() >= set(codes)):
            return cells
        words = [tidy(labels.get(code, as_text(code))) for code in codes]
        uses = Counter(words)
        words = [
            w if w and uses[w] == 1 else f"{w} ({as_text(c)})"
            for w, c in zip(words, codes, strict=True)
        ]
        places = pd.Index(codes).get_indexer(pd.Index(cells))
        return pd.Series(pd.Categorical.from_codes(places, pd.Index(words), ordered=True))
