"""Matching the rows of two tables by their first columns."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore.data import listing
from rankcore_runner._reading.columnar import Columnar
from rankcore_runner._reading.columns import Column
from rankcore_runner._reading.spelling import as_text


class Join(NamedTuple):
    """Another table, each row's partner in it or -1, and what is said of the rows with none."""

    table: Columnar
    partners: rc.Integers
    warnings: list[str]

    def column(self, name: str, role: str, rows: rc.Integers | None, lines: Any) -> Column:
        """Return one of its columns for some rows of the first table."""
        values, notes, _ = self.table.column(name, role)
        partners = self.partners if rows is None else self.partners[rows]
        if (partners < 0).any() and values.dtype.kind in "iu" and role == "labels":
            values = values.astype(object)
        return Column(values.reset_index(drop=True).reindex(partners).set_axis(lines), notes)


def keys_of(table: Columnar) -> list[str | None]:
    """Return the first column as text."""
    return [None if pd.isna(key) else as_text(key) for key in table.first_column()]


def join(table: Columnar, other: Columnar) -> Join:
    """Find each row's partner. Many rows may share one."""
    keys, names = keys_of(table), (table.source.name, other.source.name)
    places: dict[str | None, int] = {}
    for row, key in enumerate(keys_of(other)):
        if key is not None and places.setdefault(key, row) != row:
            raise rc.DataError(
                f"{names[1]} has {key!r} twice in its first column, so it cannot be joined."
            )
    partners = np.array([places.get(key, -1) for key in keys])
    if (partners < 0).all():
        raise rc.DataError(
            f"No row of {names[0]} has a partner in {names[1]}. Their first columns hold "
            f"{listing(dict.fromkeys(keys))}; and {listing(places)}. If the samples are columns, "
            "set the option transpose."
        )
    present = set(keys)
    lonely = (
        [key for key in dict.fromkeys(keys) if key not in places],
        [k for k in places if k not in present],
    )
    warnings = [
        f"{len(rows)} row(s) of {own} have no partner in {theirs}: {listing(map(repr, rows))}."
        for rows, own, theirs in zip(lonely, names, names[::-1], strict=True)
        if rows
    ]
    return Join(other, partners, warnings)
