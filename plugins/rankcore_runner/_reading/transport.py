"""SAS's transport files: records of 80 bytes, which may hold several tables and have no mark at the end."""

import itertools
import re

import rankcore as rc
from rankcore_runner._reading.source import Source

TRANSPORT_MARK = b"HEADER RECORD*******LIB"
_RECORD = 80
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(?:ER|V8)  HEADER RECORD!{7}")
_ROWS = re.compile(rb"HEADER RECORD\*{7}OBS(?:V8|  )   HEADER RECORD!{7}(?: *([1-9]\d*) )?")


def one_member(raw: bytes, source: Source) -> bytes:
    """Return a transport file of only the table that is named, or of the only one."""
    starts = [found.start() for found in _MEMBER.finditer(raw) if found.start() % _RECORD == 0]
    members = {}
    for start, end in itertools.pairwise([*starts, len(raw)]):
        name = raw[start + 2 * _RECORD + 8 :][: 32 if b"V8" in raw[:_RECORD] else 8]
        members[name.decode("latin-1").strip()] = raw[: starts[0]] + raw[start:end]
    if len(members) < max(len(starts), 1):
        raise rc.DataError(f"{source.name} is damaged: it has no table, or two of one name.")
    return members[source.choose_sheet(list(members), lambda: dict.fromkeys(members, True))[0]]


def check_rows(raw: bytes, row_bytes: int, source: Source) -> None:
    """Refuse a file that ends within a record or a row, or has fewer rows than it states."""
    header = _ROWS.search(raw)
    rows, rest = divmod(len(raw) - header.start() - _RECORD, row_bytes) if header else (0, 0)
    stated = int(header[1] or 0) if header else 0
    if len(raw) % _RECORD or raw[len(raw) - rest :].strip(b" \0") or rows < stated:
        raise rc.DataError(f"{source.name} was cut short, after {rows} rows. Get the whole file.")
