"""The formats that the command reads itself, told apart by their first bytes."""

import rankcore as rc
from rankcore_runner._reading.delimited import Delimited
from rankcore_runner._reading.parquet import Parquet
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.workbook import read_workbook
from rankcore_runner.hookspecs import Reader


class WorkbookReader(Reader):
    """Excel's ``.xlsx``."""

    name = "an Excel workbook"
    has_sheets = True

    def recognises(self, raw: bytes, source: Source) -> bool:
        return raw.startswith(b"PK\x03\x04")

    def read(self, raw: bytes, source: Source) -> Sheet:
        return read_workbook(raw, source)


class ParquetReader(Reader):
    """Apache Parquet."""

    name = "Parquet"

    def recognises(self, raw: bytes, source: Source) -> bool:
        return raw[:4] == raw[-4:] == b"PAR1"

    def read(self, raw: bytes, source: Source) -> Sheet:
        return Parquet(raw, source)


class TextReader(Reader):
    """Delimited text, which any other file is taken for."""

    name = "text"

    def recognises(self, raw: bytes, source: Source) -> bool:
        return True

    def read(self, raw: bytes, source: Source) -> Sheet:
        if raw.startswith(b"\xd0\xcf\x11\xe0"):
            raise rc.DataError(
                f"{source.name} is in Excel's old format, or encrypted. Save it as .xlsx or CSV."
            )
        return Delimited(raw, source)


READERS: list[type[Reader]] = [WorkbookReader, ParquetReader, TextReader]
