"""The formats that the command reads itself, told apart by their first bytes."""

from collections.abc import Callable

import attrs

import rankcore as rc
from rankcore_runner._reading.delimited import Delimited
from rankcore_runner._reading.files import parse
from rankcore_runner._reading.foreign import foreign_format
from rankcore_runner._reading.labelled import Labelled, kind_of
from rankcore_runner._reading.packed import is_packed, members_of, unpacked
from rankcore_runner._reading.parquet import Parquet
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.transport import one_member
from rankcore_runner._reading.workbooks.excel import read_xls, read_xlsx
from rankcore_runner._reading.workbooks.open_document import read_ods
from rankcore_runner.hookspecs import Reader


def _reader(
    name: str,
    recognises: Callable[[bytes], object],
    read: Callable[[bytes, Source], Sheet],
    *,
    has_sheets: bool = False,
) -> type[Reader]:
    """Make a reader's class of two functions."""
    members = {
        "name": name,
        "has_sheets": has_sheets,
        "recognises": staticmethod(lambda raw, source: bool(recognises(raw))),
        "read": staticmethod(read),
    }
    return type("BuiltInReader", (Reader,), members)


def _is_xlsx(raw: bytes) -> bool:
    members = members_of(raw)
    is_damaged = raw.startswith(b"PK\x03\x04") and not members
    return is_damaged or any(name.endswith("workbook.xml") for name in members)


def _is_ods(raw: bytes) -> bool:
    return {"mimetype", "content.xml"} <= set(members_of(raw))


def _read_transport(raw: bytes, source: Source) -> Sheet:
    return Labelled(one_member(raw, source), source)


def _is_packed(raw: bytes) -> bool:
    return is_packed(raw) and not foreign_format(raw)


def _read_packed(raw: bytes, source: Source) -> Sheet:
    if source.is_unpacked:
        raise rc.DataError(f"{source.name} is compressed twice. Unpack it first.")
    return parse(unpacked(raw, source), attrs.evolve(source, is_unpacked=True))


def _read_text(raw: bytes, source: Source) -> Sheet:
    if kind := foreign_format(raw):
        raise rc.DataError(
            f"{source.name} is {kind}, a format that rankcore does not read. Save its table as CSV."
        )
    return Delimited(raw, source)


_OFFICE = b"\xd0\xcf\x11\xe0"
READERS = [
    _reader("an Excel workbook", _is_xlsx, read_xlsx, has_sheets=True),
    _reader("an old Excel workbook", lambda raw: raw[:4] == _OFFICE, read_xls, has_sheets=True),
    _reader("an OpenDocument spreadsheet", _is_ods, read_ods, has_sheets=True),
    _reader("Parquet", lambda raw: raw[:4] == raw[-4:] == b"PAR1", Parquet),
    _reader(
        "a SAS transport file",
        lambda raw: kind_of(raw) == "xport",
        _read_transport,
        has_sheets=True,
    ),
    _reader("a file of SPSS, Stata or SAS", kind_of, Labelled),
    _reader("a compressed file", _is_packed, _read_packed, has_sheets=True),
    _reader("text", lambda raw: True, _read_text),
]
