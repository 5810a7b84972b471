"""Checking the columns of a design together."""

import datetime
import itertools
from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np

from rankcore import DataError, OptionError
from rankcore.data import read_only
from rankcore_data._cells import place
from rankcore_data._labels import Labels, read_labels
from rankcore_data._numbers import Numbers, read_numbers
from rankcore_data._scales import Scale, in_unit, order_warning

_TIMES = datetime.date | datetime.timedelta | np.datetime64 | np.timedelta64


@attrs.frozen(eq=False)
class Columns:
    """Complete columns of one length.

    Attributes
    ----------
    numbers : mapping of str to Numbers
    labels : mapping of str to Labels
    omitted : tuple of int
        The indices of the rows that were left out.
    warnings : tuple of str
        For the design's own.
    """

    numbers: Mapping[str, Numbers]
    labels: Mapping[str, Labels]
    omitted: tuple[int, ...]
    warnings: tuple[str, ...] = ()


def check_columns(
    numbers: Mapping[str, Any],
    labels: Mapping[str, Any] | None = None,
    *,
    wide: Collection[str] = (),
    nan_policy: str = "raise",
    ranked: Collection[str] = (),
    gappy: Collection[str] = (),
) -> Columns:
    """Check the data of a design. Rows are matched by position, never by a pandas index.

    Parameters
    ----------
    numbers, labels : mapping
        From an argument's name to its data: a list, an array, or a pandas or polars object.
    wide : collection of str
        The arguments among `numbers` that may have several columns.
    nan_policy : {"raise", "omit"}
        Whether a missing value is an error, or leaves its row out of every column.
    ranked : collection of str
        The arguments among `numbers` that need only an order. They may also hold infinity, ordered
        categories, durations or dates; the ``scale`` of each says which.
    gappy : collection of str
        The arguments among `wide` that, if they have several columns, keep a missing value as NaN.

    Returns
    -------
    Columns

    Raises
    ------
    DataError
        For empty data, unequal lengths, text among numbers, infinity, or missing values.
    """
    if not isinstance(nan_policy, str) or nan_policy not in ("raise", "omit"):
        raise OptionError.unknown("nan_policy", nan_policy, ("raise", "omit"))
    numeric = {
        key: read_numbers(data, key, wide=key in wide, ranked=key in ranked)
        for key, data in numbers.items()
    }
    coded = {key: read_labels(data, key) for key, data in (labels or {}).items()}
    lengths = {key: len(c.values) for key, c in numeric.items()}
    lengths |= {key: len(c.codes) for key, c in coded.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{key} has {length} rows" for key, length in lengths.items())
        raise DataError(f"The data must be of equal length, but {found}.")

    whole = (c for key, c in numeric.items() if key not in gappy or c.values.ndim == 1)
    gaps = [(c.names, np.isnan(c.values)) for c in whole]
    gaps += [((c.name,), c.codes < 0) for c in coded.values()]
    gaps = [(names, m.reshape(len(m), -1)) for names, m in gaps if np.count_nonzero(m)]
    if gaps and nan_policy == "raise":
        names, missing = gaps[0]
        row, column = np.argwhere(missing)[0]
        raise DataError(
            f"{names[column]!r} has a missing value (NaN) in {place(row)}. "
            "Mend it, or set nan_policy to 'omit' to leave such rows out."
        )
    omitted: tuple[int, ...] = ()
    if gaps:
        kept = ~np.any([missing.any(axis=1) for _, missing in gaps], axis=0)
        if not kept.any():
            raise DataError("Every row has a missing value, so the data are empty without them.")
        omitted = tuple(np.flatnonzero(~kept).tolist())
        numeric = {key: c.take(kept) for key, c in numeric.items()}
        coded = {key: attrs.evolve(c, codes=c.codes[kept]) for key, c in coded.items()}
    for array in (*(c.values for c in numeric.values()), *(c.codes for c in coded.values())):
        read_only(array)
    notes = _row_label_warnings({**numbers, **(labels or {})}) if len(lengths) > 1 else ()
    for column in numeric.values():
        notes += order_warning(column.names[0], column.scale)
    return Columns(numeric, coded, omitted, notes)


def _row_label_warnings(arguments: Mapping[str, Any]) -> tuple[str, ...]:
    indexes = [(key, data.index) for key, data in arguments.items() if hasattr(data, "iloc")]
    for (first, one), (second, other) in itertools.combinations(indexes, 2):
        if not one.equals(other) and one.isin(other).all() and other.isin(one).all():
            return (
                f"{first} and {second} have the same row labels in another order. Their rows were "
                "matched by position; to match them by label, sort or reindex one first.",
            )
    return ()


def check_point(
    point: Any, argument: str, names: tuple[str, ...], scale: Scale | None = None
) -> Numbers:
    """Check a centre or a null value: one number for all columns, or one for each.

    On the scale of ratings it is a category, and on that of times it may be a time.
    """
    if scale and scale.categories is not None:
        if not (np.isscalar(point) and point in scale.categories):
            raise DataError(
                f"{argument} must be one of the categories {scale.describe()}; found {point!r}."
            )
        point = scale.categories.index(point)
    elif scale and scale.unit and isinstance(point, _TIMES):
        point = float(in_unit(np.array([point], dtype=object), scale.unit, argument)[0])
    if type(point) in (int, float) and abs(point) < 2**53:
        return Numbers(read_only(np.full(len(names), float(point))), names)
    if isinstance(point, Mapping) or set(map(str, _index_of(point))) == set(names):
        by_name = {str(key): value for key, value in point.items()}
        if set(by_name) != set(names):
            raise DataError(f"{argument} must have the keys {list(names)}; found {list(by_name)}.")
        point = [by_name[name] for name in names]
    try:
        read = read_numbers([point] if np.ndim(point) == 0 else point, argument, wide=False)
    except ValueError:
        read = None
    if read is None or np.isnan(read.values).any() or len(read.values) not in (1, len(names)):
        each = f", or one for each of the {len(names)} columns" if len(names) > 1 else ""
        raise DataError(f"{argument} must be one finite number{each}; found {point!r}.")
    values = np.broadcast_to(read.values, len(names))
    return Numbers(values, names, read.precision)


def _index_of(point: Any) -> Any:
    return point.keys() if hasattr(point, "keys") else ()
