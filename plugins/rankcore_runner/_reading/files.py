"""Opening a data file of any kind."""

import concurrent.futures
import csv
import hashlib
import io
import sys
import warnings
import zipfile
from typing import Any

import attrs

import rankcore as rc
from rankcore_runner._extras import require
from rankcore_runner._reading.decoding import to_utf8
from rankcore_runner._reading.delimited import Delimited
from rankcore_runner._reading.source import MOST_BYTES, MOST_COLUMNS, STANDARD_INPUT, Source
from rankcore_runner._reading.table import Table


def read_table(source: Source) -> Table:
    """Read text, an Excel workbook or Parquet, telling them apart by their first bytes."""
    raw = _bytes(source)
    with concurrent.futures.ThreadPoolExecutor(1) as pool:  # Hashing goes on beside the parsing.
        digest = pool.submit(hashlib.sha256, raw)
        content, notes = _parse(raw, source)
    return Table(source, digest.result().hexdigest(), content, notes)


def _parse(raw: bytes, source: Source) -> tuple[Any, list[str]]:
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise rc.DataError(
            f"{source.name} is in Excel's old format, or encrypted. Save it as .xlsx or CSV."
        )
    is_workbook, is_parquet = raw.startswith(b"PK\x03\x04"), raw[:4] == raw[-4:] == b"PAR1"
    if source.sheet is not None and not is_workbook:
        raise rc.OptionError(f"sheet is for Excel files, and {source.name} is not one.")
    if not (is_workbook or is_parquet):
        text, notes = to_utf8(raw, source.name, source.encoding)
        return Delimited(
            text,
            source,
            is_on_disk=text is raw and source.path.is_file() and source.path != STANDARD_INPUT,
        ), notes
    try:
        content = _worksheet(raw, source) if is_workbook else _parquet(raw, source)
    except rc.RankcoreError:
        raise
    except Exception as error:  # Their readers have no one kind of error.
        kind = "an Excel workbook" if is_workbook else "Parquet"
        raise rc.DataError(f"{source.name} cannot be read as {kind}: {error}") from None
    return content, []


def _bytes(source: Source) -> bytes:
    try:
        if source.path == STANDARD_INPUT:
            pieces, size = [], 0
            while size <= MOST_BYTES and (piece := sys.stdin.buffer.read(2**24)):
                pieces.append(piece)
                size += len(piece)
            if size > MOST_BYTES:
                raise source.too_large("too many bytes")
            return b"".join(pieces)
        if (size := source.path.stat().st_size) > MOST_BYTES:
            raise source.too_large(f"{size:,} bytes")
        if source.path.is_char_device() or source.path.is_block_device():
            raise rc.DataError(
                f"{source.path} is a device, not a file. For standard input, write -."
            )
        return source.path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, rc.RankcoreError):
            raise
        raise rc.DataError(
            f"Cannot read {source.path}: {getattr(error, 'strerror', error)}."
        ) from None


def _worksheet(raw: bytes, source: Source) -> Delimited:
    """Write a sheet out as text, so that titles, blank rows and text cells are read as in a CSV."""
    openpyxl = require("openpyxl", "excel")
    if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > MOST_BYTES:
        raise source.too_large("too many bytes once unpacked")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are of styles and extensions, not of values.
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # A declared size can be wrong, and cut rows off.
        if source.sheet is None:
            filled = [
                name
                for name, s in sheets.items()
                if any(c is not None for row in s.values for c in row)
            ]
            if len(filled) > 1:
                raise rc.DataError(
                    f"{source.name} has the sheets {', '.join(filled)}. Name one with the option sheet."
                )
        elif source.sheet not in sheets:
            raise rc.OptionError.unknown("sheet", source.sheet, sheets)
        text = io.StringIO()
        rows = list(sheets[source.sheet or (filled or list(sheets))[0]].values)
    width = max(map(len, rows), default=0)
    if width * len(rows) > MOST_BYTES / 8:
        raise source.too_large("too many cells")
    mark = source.decimal or "."
    for row in rows:
        cells = [str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row]
        csv.writer(text, lineterminator="\n").writerow([*cells, *[None] * (width - len(row))])
    return Delimited(text.getvalue().encode(), attrs.evolve(source, delimiter=","))


def _parquet(raw: bytes, source: Source) -> Any:
    file = require("pyarrow.parquet", "parquet").ParquetFile(io.BytesIO(raw))
    shape = file.metadata.num_rows, file.metadata.num_columns
    if shape[1] > MOST_COLUMNS or shape[0] * shape[1] > MOST_BYTES / 4:
        raise source.too_large(f"{shape[0]:,} rows of {shape[1]:,} columns, too many once unpacked")
    return file.read().to_pandas().reset_index(drop=True)
