"""Compressed files."""

import bz2
import gzip
import io
import itertools
import lzma
import zipfile
from collections.abc import Iterator

import rankcore as rc
from rankcore.data import listing
from rankcore_runner._reading.source import MOST_BYTES, Source

_PIECE = 2**20
_GZIP, _XZ, _BZIP2 = b"\x1f\x8b", b"\xfd7zXZ\x00", b"1AY&SY"
_ZIP = b"PK\x03\x04"


def members_of(raw: bytes) -> list[str]:
    """Name the files in a zip archive; none if it is not one."""
    if not raw.startswith(_ZIP) or not zipfile.is_zipfile(io.BytesIO(raw)):
        return []
    names = zipfile.ZipFile(io.BytesIO(raw)).namelist()
    return [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]


def is_packed(raw: bytes) -> bool:
    """Recognise gzip, bzip2, xz and zip."""
    return raw.startswith((_GZIP, _XZ, _ZIP)) or (raw[:3], raw[4:10]) == (b"BZh", _BZIP2)


def opened_zip(raw: bytes, source: Source) -> zipfile.ZipFile:
    """Open an archive, unless it unpacks to too much."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    if sum(item.file_size for item in archive.infolist()) > MOST_BYTES:
        raise source.too_large("too many bytes once unpacked")
    return archive


def unpacked(raw: bytes, source: Source) -> bytes:
    """Return the one file within. It is measured first, so that too large a one takes no memory."""
    if raw.startswith(_ZIP):
        if len(names := members_of(raw)) != 1:
            raise rc.DataError(
                f"{source.name} is a zip archive of {len(names)} files: {listing(names)}. Unpack it."
            )
        return opened_zip(raw, source).read(names[0])
    if any(size > MOST_BYTES for size in itertools.accumulate(map(len, _pieces(raw)))):
        raise source.too_large("too many bytes once unpacked")
    return b"".join(_pieces(raw))


def _pieces(raw: bytes) -> Iterator[bytes]:
    """Unpack every stream. `lzma.open` and `bz2.open` stop in silence at padding or damage between two."""
    file, pending = io.BytesIO(raw), b""
    if raw.startswith(_GZIP):
        with gzip.open(file) as stream:
            yield from iter(lambda: stream.read(_PIECE), b"")
    while pending := pending or file.read(_PIECE):
        if pending := pending.lstrip(b"\0"):
            unpacker = lzma.LZMADecompressor() if raw.startswith(_XZ) else bz2.BZ2Decompressor()
            yield unpacker.decompress(pending, _PIECE)
            while not unpacker.eof:
                if unpacker.needs_input and not (pending := file.read(_PIECE)):
                    raise EOFError("it was cut short")
                yield unpacker.decompress(pending if unpacker.needs_input else b"", _PIECE)
            pending = unpacker.unused_data
