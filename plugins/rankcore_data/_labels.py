"""Columns of labels."""

import functools
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from rankcore import DataError, Integers, OptionError
from rankcore.data import listing, read_only
from rankcore_data._cells import as_array, column_names, declared_order, is_missing


@attrs.frozen(eq=False)
class Labels:
    """A checked column of labels.

    Attributes
    ----------
    codes : ndarray of int, shape (n,)
        Each row's place in `levels`.
    levels : tuple
        The distinct labels: in a categorical's own order, else sorted. A level may have no rows.
    name : str
        The column's name.
    categorical : bool
        Whether the levels and their order came with the column.
    ordered : bool
        Whether the column also declares that order to have a meaning.
    """

    codes: Integers
    levels: tuple[Any, ...]
    name: str
    categorical: bool = False
    ordered: bool = False

    @functools.cached_property
    def sizes(self) -> Integers:
        """The number of rows at each level."""
        return np.bincount(self.codes, minlength=len(self.levels))

    def arrange(self, order: Iterable[Any] | None = None) -> "Labels":
        """Keep the levels that have rows, in the given order if there is one.

        Parameters
        ----------
        order : iterable, optional
            Each label that has rows, exactly once.
        """
        places = {self.levels[code]: code for code in np.flatnonzero(self.sizes).tolist()}
        if order is None:
            kept = list(places.values())
        elif isinstance(order, str | set | frozenset) or not isinstance(order, Iterable):
            raise OptionError(f"order must be a list of the labels, not {order!r}.")
        else:
            kept = self._places_of(list(order), places)
        if kept == list(range(len(self.levels))):
            return self
        recode = np.zeros(len(self.levels), dtype=np.intp)
        recode[kept] = np.arange(len(kept))
        levels = tuple(self.levels[code] for code in kept)
        return attrs.evolve(self, codes=read_only(recode[self.codes]), levels=levels)

    def _places_of(self, order: list[Any], places: dict[Any, int]) -> list[int]:
        # A plan or a command line may write as text what the file has as a number, or the reverse.
        spelled = {str(level): code for level, code in places.items()}
        kept: dict[int, None] = {}
        for label in order:
            code = places.get(label) if np.isscalar(label) else None
            code = spelled.get(str(label)) if code is None else code
            if code is None and isinstance(label, bool):  # A file may spell it TRUE or true.
                code = spelled.get(str(label).upper(), spelled.get(str(label).lower()))
            if code is None and label in self.levels:
                raise DataError(f"order names {label!r}, but {self.name!r} has no such rows.")
            if code is None:
                raise OptionError.unknown(f"label of {self.name!r} in order:", label, places)
            if code in kept:
                raise OptionError(f"order has {label!r} twice.")
            kept[code] = None
        if absent := [repr(level) for level, code in places.items() if code not in kept]:
            raise OptionError(f"order must name every label; it leaves out {listing(absent)}.")
        return list(kept)


def read_labels(data: Any, argument: str) -> Labels:
    """Number the labels, with -1 for missing cells."""
    array = as_array(data, argument)
    if array.size != len(array):
        raise DataError(f"{argument} must be one column of labels; found shape {array.shape}.")
    (name,) = column_names(data, argument, array)
    array = array.ravel()
    order, own = declared_order(data), getattr(getattr(data, "dtype", None), "categories", None)
    categories = own.to_list() if own is not None and hasattr(own, "to_list") else order
    if (
        categories is None
        and array.dtype == np.intp
        and 0 <= array.min() <= array.max() < len(array)
    ):
        is_used = np.bincount(array) > 0  # Small whole numbers need no sort.
        if is_used.all():
            return Labels(array.copy(), tuple(range(len(is_used))), name)
        return Labels((is_used.cumsum() - 1)[array], tuple(np.flatnonzero(is_used).tolist()), name)
    if categories is None and array.dtype.kind in "biufU":
        present = array == array
        levels, codes = np.unique(array[present], return_inverse=True)
        all_codes = np.full(len(array), -1, dtype=np.intp)
        all_codes[present] = codes
        return Labels(all_codes, tuple(levels.tolist()), name)
    cells = list(data) if hasattr(data, "to_list") else array.tolist()
    try:
        distinct = dict.fromkeys(cells, -1)
        found = [cell for cell in distinct if not is_missing(cell)]
        ordered = sorted(found) if categories is None else categories
    except TypeError:
        kinds = listing(sorted({type(cell).__name__ for cell in cells}))
        raise DataError(
            f"The labels in {name!r} must be of one plain type; found {kinds}."
        ) from None
    distinct.update((level, code) for code, level in enumerate(ordered))
    all_codes = np.fromiter(map(distinct.__getitem__, cells), np.intp, len(cells))
    plain = tuple(level.item() if isinstance(level, np.generic) else level for level in ordered)
    return Labels(all_codes, plain, name, categories is not None, order is not None)
