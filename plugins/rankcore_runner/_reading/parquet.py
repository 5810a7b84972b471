"""Parquet files, a column at a time."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._extras import require
from rankcore_runner._reading.sheet import Sheet
from rankcore_runner._reading.source import MOST_BYTES, MOST_COLUMNS, Source
from rankcore_runner._reading.spelling import tidy

_MOST_CELLS = MOST_BYTES // 4
_MOST_BYTES_UNASKED = 2**22
_UNNAMED_INDEX = "__index_level_"


class Parquet(Sheet):
    """The columns of a file, and the index that pandas saved with them."""

    def __init__(self, raw: bytes, source: Source) -> None:
        self._arrow, self._source = require("pyarrow", "parquet"), source
        self._arrow.array(pd.period_range("2000", periods=1, freq="D"))  # It learns pandas' types.
        self._open = functools.partial(
            require("pyarrow.parquet", "parquet").ParquetFile,
            self._arrow.BufferReader(raw),
            coerce_int96_timestamp_unit="us",  # In nanoseconds, Spark's dates wrap after 2262.
        )
        self._file = self._open()
        schema, rows = self._file.schema_arrow, self._file.metadata.num_rows
        if len(schema) > MOST_COLUMNS or rows > _MOST_CELLS:
            raise source.too_large(f"{rows:,} rows of {len(schema):,} columns")
        self._fields, self._read = schema.names, set[int]()
        # An index that counts is saved as its ends, not as a column.
        self._ranges = [
            index
            for index in (schema.pandas_metadata or {}).get("index_columns", ())
            if isinstance(index, dict) and index.get("name") not in (None, *self._fields)
        ]
        described = (schema.pandas_metadata or {}).get("columns", ())
        self._ordered = {
            c.get("field_name") for c in described if (c.get("metadata") or {}).get("ordered")
        }
        names = ["" if name.startswith(_UNNAMED_INDEX) else name for name in self._fields]
        names += [str(index["name"]) for index in self._ranges]
        super().__init__(list(map(tidy, names)), pd.RangeIndex(rows))

    def cells(self, place: int, role: str) -> "pd.Series[Any]":
        self._read.add(place)
        if len(self._read) * len(self.lines) > _MOST_CELLS:
            raise self._source.too_large("too many cells in use once unpacked")
        if place >= len(self._fields):
            index = self._ranges[place - len(self._fields)]
            return pd.Series(index["start"] + index["step"] * np.arange(len(self.lines)))
        with self._explained(place):
            return self._column(self._fields[place], role)

    def remarks(self, place: int, role: str) -> list[str]:
        if place >= len(self._fields) or not self._has_lost_its_order(self._fields[place]):
            return []
        return [
            f"{self.names[place]!r} was saved as ordered categories, but the file does not keep their "
            "order. Numbers are taken at their values. To give the order, set the option levels."
        ]

    def _has_lost_its_order(self, field: str) -> bool:
        """An order lives only in a dictionary page of text. With none, pyarrow makes one up."""
        if getattr(self._file.schema_arrow.field(field).type, "ordered", False):
            return not all(chunk.has_dictionary_page for chunk in self._chunks(field))
        return field in self._ordered

    def _chunks(self, field: str) -> Iterator[Any]:
        groups = map(self._file.metadata.row_group, range(self._file.metadata.num_row_groups))
        chunks = (group.column(j) for group in groups for j in range(group.num_columns))
        return (chunk for chunk in chunks if chunk.path_in_schema == field)

    def cheap_places(self) -> list[int]:
        return self._labels

    @functools.cached_property
    def _labels(self) -> list[int]:
        """The first column of text, which may call a row a total, unless it is large."""
        types = self._arrow.types
        kinds = (
            getattr(k, "value_type", k) if types.is_dictionary(k) else k
            for k in self._file.schema_arrow.types
        )
        texts = [j for j, k in enumerate(kinds) if types.is_string(k) or types.is_large_string(k)]
        chunks = self._chunks(self._fields[texts[0]]) if texts else ()
        is_small = sum(chunk.total_uncompressed_size for chunk in chunks) <= _MOST_BYTES_UNASKED
        return texts[:1] if is_small else []

    def glance(self, place: int) -> "pd.Series[Any]":
        if place not in self._labels:
            return super().glance(place)
        with self._explained(place):  # As a dictionary, a repeated label is unpacked once.
            field = self._fields[place]
            cells: pd.Series[Any] = (
                self._open(read_dictionary=[field]).read([field]).column(field).to_pandas()
            )
        return cells

    @contextlib.contextmanager
    def _explained(self, place: int) -> Iterator[None]:
        try:
            yield
        except rc.RankcoreError:
            raise
        except Exception as error:  # pyarrow has no one kind of error.
            raise rc.DataError(
                f"The column {self.names[place]!r} of {self._source.name} cannot be read: {error}"
            ) from None

    def _column(self, field: str, role: str) -> "pd.Series[Any]":
        types, kind = self._arrow.types, self._file.schema_arrow.field(field).type
        if types.is_nested(kind):
            raise rc.DataError(f"{field!r} holds {kind}, not one number or label in each row.")
        column = self._file.read([field]).column(field)
        # Such an order is an accident of storage. In a formula, it only picks the reference level.
        if types.is_dictionary(kind) and (
            self._has_lost_its_order(field) if kind.ordered else role != "either"
        ):
            column = column.cast(kind.value_type)
        cells: pd.Series[Any] = column.to_pandas()
        if types.is_integer(column.type) and column.null_count:
            return (
                cells.astype("Int64")
                if cells.abs().max() < 2**53
                else pd.Series(column.to_pylist(), dtype=object)
            )
        return cells.astype(float) if types.is_decimal(column.type) else cells
