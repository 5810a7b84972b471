"""Opening a data file of any kind."""

import concurrent.futures
import hashlib
import sys

import rankcore as rc
from rankcore_runner._reading.frame import Frame, with_header
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import MOST_BYTES, STANDARD_INPUT, Source
from rankcore_runner._reading.table import Table
from rankcore_runner._reading.transposed import Transposed
from rankcore_runner.hookspecs import Reader


def read_table(source: Source) -> Table:
    """Read a file with the first reader that recognises it."""
    raw = _bytes(source)
    with concurrent.futures.ThreadPoolExecutor(1) as pool:  # Hashing goes on beside the parsing.
        digest = pool.submit(hashlib.sha256, raw)
        sheet = parse(raw, source)
    if source.transpose:
        sheet = Transposed(sheet, source)
    return Table(source, digest.result().hexdigest(), sheet)


def parse(raw: bytes, source: Source) -> Sheet:
    """Hand a file's bytes to its reader."""
    for cls in rc.registry.collect("rankcore_readers", Reader):  # type: ignore[type-abstract]
        try:
            reader = cls()
            if not reader.recognises(raw, source):
                continue
            if source.sheet is not None and not reader.has_sheets:
                raise rc.OptionError(f"sheet is for workbooks, and {source.name} is not one.")
            content = reader.read(raw, source)
            return with_header(
                content if isinstance(content, Sheet) else Frame(content, source), source
            )
        except rc.RankcoreError:
            raise
        except Exception as error:  # Readers have no one kind of error.
            kind = getattr(cls, "name", cls.__name__)
            raise rc.DataError(f"{source.name} cannot be read as {kind}: {error}") from None
    raise rc.DataError(f"No installed reader takes {source.name}.")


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
