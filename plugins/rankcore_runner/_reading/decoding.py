"""From a file's bytes to UTF-8."""

import codecs
import re

import rankcore as rc

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|(?:[\x81-\x9f].){2}")


def to_utf8(raw: bytes, name: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """Return the text with newlines as line ends, and a note if the encoding had to be assumed."""
    notes = []
    marked = next((codec for mark, codec in _MARKS if raw.startswith(mark)), None)
    codec = marked or encoding or _unmarked_utf16(raw[:400]) or "utf-8"
    if codec != "utf-8" or not raw.isascii():
        try:
            raw = raw.decode(codec).encode()
        except UnicodeError as error:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if codec != "utf-8" or encoding or _NOT_WESTERN.search(raw) or _is_mostly_utf8(raw):
                raise rc.DataError(
                    f"{name} is not valid {codec} text, from line {line}. Set the option encoding, "
                    "such as cp1251, cp932 or gbk, or save the file as UTF-8."
                ) from None
            raw = raw.decode("cp1252").encode()
            notes.append(
                "It is not UTF-8, and was read as Windows-1252. If names look wrong, set encoding."
            )
    if (place := raw.find(b"\0")) >= 0:
        line = raw.count(b"\n", 0, place) + 1
        raise rc.DataError(f"{name} is not a text file: line {line} has a NUL byte.")
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.removeprefix(codecs.BOM_UTF8), notes


def _unmarked_utf16(start: bytes) -> str | None:
    for codec, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return codec
    return None


def _is_mostly_utf8(raw: bytes) -> bool:
    beyond_ascii = len(raw.translate(None, bytes(range(128))))
    return 4 * sum(1 for _ in _UTF8_SEQUENCE.finditer(raw)) > beyond_ascii
