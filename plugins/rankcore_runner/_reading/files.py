"""Opening a data file of any kind."""

import concurrent.futures
import hashlib
import sys

import rankcore as rc
from rankcore_runner._reading.delimited import Delimited
from rankcore_runner._reading.parquet import read_parquet
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import MOST_BYTES, STANDARD_INPUT, Source
from rankcore_runner._reading.table import Table
from rankcore_runner._reading.workbook import read_workbook


def read_table(source: Source) -> Table:
    """Read text, an Excel workbook or Parquet, telling them apart by their first bytes."""
    raw = _bytes(source)
    with concurrent.futures.ThreadPoolExecutor(1) as pool:  # Hashing goes on beside the parsing.
        digest = pool.submit(hashlib.sha256, raw)
        sheet = _parse(raw, source)
    return Table(source, digest.result().hexdigest(), sheet)


def _parse(raw: bytes, source: Source) -> Sheet:
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise rc.DataError(
            f"{source.name} is in Excel's old format, or encrypted. Save it as .xlsx or CSV."
        )
    is_workbook, is_parquet = raw.startswith(b"PK\x03\x04"), raw[:4] == raw[-4:] == b"PAR1"
    if source.sheet is not None and not is_workbook:
        raise rc.OptionError(f"sheet is for Excel files, and {source.name} is not one.")
    if not (is_workbook or is_parquet):
        return Delimited(raw, source)
    try:
        return read_workbook(raw, source) if is_workbook else read_parquet(raw, source)
    except rc.RankcoreError:
        raise
    except Exception as error:  # Their readers have no one kind of error.
        kind = "an Excel workbook" if is_workbook else "Parquet"
        raise rc.DataError(f"{source.name} cannot be read as {kind}: {error}") from None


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
