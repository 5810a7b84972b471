"""Columns that have an order but are not plain numbers: ratings, durations and dates."""

import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankcore import DataError, Floats
from rankcore_data._cells import declared_order, is_missing, place

SECONDS, DAYS, DATES = "seconds", "days", "days since 1970-01-01"

_SECONDS_IN = {SECONDS: 1, DAYS: 86_400, DATES: 86_400}


class Scale(NamedTuple):
    """What a column's numbers stand for.

    Attributes
    ----------
    unit : str or None
        For durations and dates.
    categories : tuple or None
        For ratings: the numbers are places among these, from 0, and their distances mean nothing.
    """

    unit: str | None = None
    categories: tuple[Any, ...] | None = None

    def of_differences(self) -> "Scale":
        """Return the scale of the differences between two such columns."""
        return Scale(DAYS if self.unit == DATES else self.unit)

    def describe(self) -> str:
        """Name the scale, for a message."""
        if self.categories is not None:
            return " < ".join(map(str, self.categories))
        return self.unit or "plain numbers"


def read_ordered(data: Any, cells: NDArray[Any], name: str) -> tuple[Floats, Scale] | None:
    """Return one column as numbers in its own order; None if it is not of these kinds."""
    categories = declared_order(data)
    if categories is not None and not _are_rising_numbers(categories):
        return _places(data, categories), Scale(categories=tuple(categories))
    first = next((c for c in cells if not is_missing(c)), None) if cells.dtype == object else None
    if hasattr(first, "start_time"):  # A pandas period stands for its beginning.
        starts = [None if is_missing(c) else getattr(c, "start_time", c) for c in cells]
        return in_unit(np.array(starts, dtype=object), DATES, name), Scale(DATES)
    if isinstance(first, datetime.time):
        return in_unit(
            np.array([*map(_since_midnight, cells)], dtype=object), SECONDS, name
        ), Scale(SECONDS)
    if cells.dtype.kind == "M" or isinstance(first, datetime.date | np.datetime64):
        return in_unit(cells, DATES, name), Scale(DATES)
    if cells.dtype.kind == "m" or isinstance(first, datetime.timedelta | np.timedelta64):
        return in_unit(cells, SECONDS, name), Scale(SECONDS)
    return None


def in_unit(cells: NDArray[Any], unit: str, name: str) -> Floats:
    """Convert dates or durations, with NaN for a missing one."""
    kind = "M" if unit == DATES else "m"
    if cells.dtype.kind != kind:
        cells = np.array([_moment(cell, kind, name, row) for row, cell in enumerate(cells)])
    spans = cells - np.datetime64("1970-01-01") if kind == "M" else cells
    values = np.asarray(spans / np.timedelta64(_SECONDS_IN[unit], "s"))
    if len(np.unique(values)) < len(np.unique(spans)):
        raise DataError(
            f"The times in {name!r} are too close together to be told apart in {unit}. "
            "Subtract a starting time first."
        )
    return values


def _moment(cell: Any, kind: str, name: str, row: int) -> Any:
    if is_missing(cell):
        return np.datetime64("NaT", "s") if kind == "M" else np.timedelta64("NaT", "s")
    if kind == "M" and isinstance(cell, datetime.date | np.datetime64):
        if getattr(cell, "tzinfo", None):
            cell = cell.astimezone(datetime.UTC).replace(tzinfo=None)  # type: ignore[union-attr]
        return cell.to_numpy() if hasattr(cell, "to_numpy") else np.datetime64(cell)
    if kind == "m" and isinstance(cell, datetime.timedelta | np.timedelta64):
        return cell.to_numpy() if hasattr(cell, "to_numpy") else np.timedelta64(cell)
    wanted = "dates" if kind == "M" else "durations"
    raise DataError(f"{name!r} has {cell!r} in {place(row)}; it must hold {wanted}.")


def _since_midnight(cell: Any) -> Any:
    if not isinstance(cell, datetime.time):
        return cell
    return datetime.datetime.combine(datetime.date.min, cell, tzinfo=None) - datetime.datetime.min


def order_warning(name: str, scale: Scale) -> tuple[str, ...]:
    """Say where numbers are ranked in an order other than their own."""
    if not scale.categories or not all(isinstance(c, int | float) for c in scale.categories):
        return ()
    return (
        f"{name!r} is ranked in the order of its categories, {scale.describe()}, not by value.",
    )


def _are_rising_numbers(categories: list[Any]) -> bool:
    """Such categories are taken at their values, which have distances as well as an order."""
    are_numbers = all(isinstance(category, int | float) for category in categories)
    return are_numbers and categories == sorted(categories)


def _places(data: Any, categories: list[Any]) -> Floats:
    places = {category: float(i) for i, category in enumerate(categories)}
    cells = data.to_pylist() if hasattr(data, "to_pylist") else data
    return np.array([places.get(cell, np.nan) for cell in cells])
