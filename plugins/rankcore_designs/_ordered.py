"""Independent groups in a known order."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from rankcore import DataError, RankcoreWarning
from rankcore.data import Labels, listing
from rankcore_designs._groups import Grouped


class Ordered(Grouped):
    """Independent groups in a known order, such as doses, for tests of a trend.

    The alternatives are ``increasing`` (the default), ``decreasing`` and ``two-sided``.

    Parameters
    ----------
    y : array_like, shape (n,)
        The response.
    groups : array_like, shape (n,)
        The label of each row's group.
    order : list, optional
        The labels from first to last. By default a categorical's own order, else that of the
        numbers. Plain text has no order of its own, and needs this.
    nan_policy : {"raise", "omit"}

    Attributes
    ----------
    values, codes, labels, sizes, names
        As for `Groups`.
    """

    __slots__ = ()

    name = "ordered"
    alternatives = ("increasing", "decreasing", "two-sided")

    def _expects_single_rows(self, labels: Labels) -> bool:
        """A series has one row for each day or year. Fractions are more likely a second sample."""
        return not any(isinstance(level, float) and level % 1 for level in labels.levels)

    def _check_order(self, labels: Labels, order: Iterable[Any] | None) -> tuple[str, ...]:
        found = listing(map(repr, labels.levels))
        is_text = any(isinstance(level, str | bytes) for level in labels.levels)
        if order is None and is_text and not labels.categorical:
            raise DataError(
                f"The labels of {labels.name!r} are text, which has no order of its own ({found}). "
                "Give order, with the labels from first to last."
            )
        if order is None and labels.categorical:
            if empty := [repr(labels.levels[code]) for code in np.flatnonzero(labels.sizes == 0)]:
                raise DataError(
                    f"{labels.name!r} has no rows in the category {listing(empty)}, which would "
                    "leave a gap in the trend. Remove it, or give order without it."
                )
            if (
                is_text
                and not labels.ordered
                and list(labels.levels) == sorted(labels.levels, key=str)
            ):
                doubt = (
                    f"The categories of {labels.name!r} are not marked as ordered, and are taken "
                    f"in their alphabetical order: {found}. Give order if that is wrong."
                )
                warnings.warn(doubt, RankcoreWarning, stacklevel=3)
                return (doubt,)
        return ()

    @property
    def default_statistic(self) -> str:
        """``isotonic``."""
        return "isotonic"

    @property
    def default_estimator(self) -> str:
        """``isotonic``."""
        return "isotonic"
