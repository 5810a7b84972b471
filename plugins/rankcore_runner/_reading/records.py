"""Splitting text into rows of cells, one row at a time."""

import contextlib
import csv
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rankcore_runner._reading.source import MOST_BYTES


class Record(NamedTuple):
    """A row's cells, and how many lines have been read up to its end."""

    cells: list[str]
    end: int


@contextlib.contextmanager
def records(lines: Iterable[bytes], delimiter: str) -> Iterator[Iterator[Record]]:
    """Split as pandas does, with no limit on the length of a cell."""
    usual_limit = csv.field_size_limit(MOST_BYTES - 1)
    try:
        reader = csv.reader(
            map(bytes.decode, lines), delimiter=delimiter, skipinitialspace=delimiter != "\t"
        )
        yield (Record(cells, reader.line_num) for cells in reader)
    finally:
        csv.field_size_limit(usual_limit)
