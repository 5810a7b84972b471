"""The formats that the command reads itself, told apart by their first bytes."""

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


class WorkbookReader(Reader):
    """Excel's ``.xlsx``."""

    name = "an Excel workbook"
    has_sheets = True

    def recognises(self, raw: bytes, source: Source) -> bool:
        members = members_of(raw)
        is_damaged = raw.startswith(b"PK\x03\x04") and not members
        return is_damaged or any(name.endswith("workbook.xml") for name in members)

    def read(self, raw: bytes, source: Source) -> Sheet:
        return read_xlsx(raw, source)


class ParquetReader(Reader):
    """Apache Parquet."""

    name = "Parquet"

    def recognises(self, raw: bytes, source: Source) -> bool:
        return raw[:4] == raw[-4:] == b"PAR1"

    def read(self, raw: bytes, source: Source) -> Sheet:
        return Parquet(raw, source)


class XlsReader(Reader):
    """Excel's ``.xls``."""

    name = "an old Excel workbook"
    has_sheets = True

    def recognises(self, raw: bytes, source: Source) -> bool:
        return raw.startswith(b"\xd0\xcf\x11\xe0")

    def read(self, raw: bytes, source: Source) -> Sheet:
        return read_xls(raw, source)


class OdsReader(Reader):
    """OpenDocument's ``.ods``."""

    name = "an OpenDocument spreadsheet"
    has_sheets = True

    def recognises(self, raw: bytes, source: Source) -> bool:
        return {"mimetype", "content.xml"} <= set(members_of(raw))

    def read(self, raw: bytes, source: Source) -> Sheet:
        return read_ods(raw, source)


class LabelledReader(Reader):
    """SPSS, Stata and SAS."""

    name = "a file of SPSS, Stata or SAS"

    def recognises(self, raw: bytes, source: Source) -> bool:
        return kind_of(raw) is not None

    def read(self, raw: bytes, source: Source) -> Sheet:
        return Labelled(raw, source)


class TransportReader(Reader):
    """SAS's transport files, whose members are sheets."""

    name = "a SAS transport file"
    has_sheets = True

    def recognises(self, raw: bytes, source: Source) -> bool:
        return kind_of(raw) == "xport"

    def read(self, raw: bytes, source: Source) -> Sheet:
        return Labelled(one_member(raw, source), source)


class PackedReader(Reader):
    """One compressed file, which goes to the other readers."""

    name = "a compressed file"
    has_sheets = True

    def recognises(self, raw: bytes, source: Source) -> bool:
        return is_packed(raw) and not foreign_format(raw)

    def read(self, raw: bytes, source: Source) -> Sheet:
        if source.is_unpacked:
            raise rc.DataError(f"{source.name} is compressed twice. Unpack it first.")
        return parse(unpacked(raw, source), attrs.evolve(source, is_unpacked=True))


class TextReader(Reader):
    """Delimited text, which any other file is taken for."""

    name = "text"

    def recognises(self, raw: bytes, source: Source) -> bool:
        return True

    def read(self, raw: bytes, source: Source) -> Sheet:
        if kind := foreign_format(raw):
            raise rc.DataError(
                f"{source.name} is {kind}, a format that rankcore does not read. Save its table as CSV."
            )
        return Delimited(raw, source)


READERS: list[type[Reader]] = [
    WorkbookReader,
    XlsReader,
    OdsReader,
    ParquetReader,
    TransportReader,
    LabelledReader,
    PackedReader,
    TextReader,
]
