"""Compressed files."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from typing import IO, Any

import rankcore as rc
from rankcore.data import listing
from rankcore_runner._reading.source import MOST_BYTES, Source

_PIECE = 2**24
_OPENERS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\x00": lzma.open}
_BZIP2 = b"1AY&SY"
_ZIP = b"PK\x03\x04"


def members_of(raw: bytes) -> list[str]:
    """Name the files in a zip archive; none if it is not one."""
    if not raw.startswith(_ZIP) or not zipfile.is_zipfile(io.BytesIO(raw)):
        return []
    names = zipfile.ZipFile(io.BytesIO(raw)).namelist()
    return [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]


def is_packed(raw: bytes) -> bool:
    """Recognise gzip, bzip2, xz and zip."""
    return raw.startswith((*_OPENERS, _ZIP)) or (raw[:3], raw[4:10]) == (b"BZh", _BZIP2)


def unpacked(raw: bytes, source: Source) -> bytes:
    """Return the one file within. It is measured first, so that too large a one takes no memory."""
    size = 0
    with _opened(raw, source) as stream:
        while piece := stream.read(_PIECE):
            if (size := size + len(piece)) > MOST_BYTES:
                raise source.too_large("too many bytes once unpacked")
    with _opened(raw, source) as stream:
        return stream.read()


def _opened(raw: bytes, source: Source) -> IO[bytes]:
    if raw.startswith(_ZIP):
        archive, names = zipfile.ZipFile(io.BytesIO(raw)), members_of(raw)
        if len(names) != 1:
            raise rc.DataError(
                f"{source.name} is a zip archive of {len(names)} files: {listing(names)}. Unpack it."
            )
        return archive.open(names[0])
    opener = next((opener for mark, opener in _OPENERS.items() if raw.startswith(mark)), bz2.open)
    stream: IO[bytes] = opener(io.BytesIO(raw))
    return stream
