"""Independent groups in a known order."""

from collections.abc import Iterable
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Labels, listing, warn
from rankcore_designs._effects import about_their_mean
from rankcore_designs._groups import Grouped
from rankcore_designs._plots import Text, plot_trend
from rankcore_designs._relabelled import WithAScheme


class Ordered(Grouped):
    """Independent groups in a known order, such as doses, for tests of a trend.

    The alternatives are ``increasing`` (the default), ``decreasing`` and ``two-sided``.

    Parameters
    ----------
    y : array_like, shape (n,) or (n, k)
        The response, as for `Groups`.
    groups : array_like, shape (n,)
        The label of each row's group.
    order : list, optional
        The labels from first to last. By default a categorical's own order, else that of the
        numbers. Plain text has no order of its own, and needs this.
    nan_policy : {"raise", "omit"}
    blocks : array_like of shape (n,), optional
        As for `Groups`.

    Attributes
    ----------
    values, codes, labels, sizes, names, blocks
        As for `Groups`.
    """

    __slots__ = ()

    name = "ordered"
    usage = "y=response groups=dose"
    alternatives = ("increasing", "decreasing", "two-sided")

    def _expects_single_rows(self, labels: Labels) -> bool:
        """A series has one row for each day or year. Fractions are more likely a second sample."""
        return not any(isinstance(level, float) and level % 1 for level in labels.levels)

    def _check_order(self, labels: Labels, order: Iterable[Any] | None) -> tuple[str, ...]:
        found = listing(map(repr, labels.levels))
        is_text = any(isinstance(level, str | bytes) for level in labels.levels)
        if order is None and is_text and not labels.categorical:
            raise rc.DataError(
                f"The labels of {labels.name!r} are text, which has no order of its own ({found}). "
                "Give order, with the labels from first to last."
            )
        if order is None and labels.categorical:
            if empty := [repr(labels.levels[code]) for code in np.flatnonzero(labels.sizes == 0)]:
                raise rc.DataError(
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
                warn(doubt, stacklevel=3)
                return (doubt,)
        return ()

    def admit(self, method: Any) -> None:
        """Also refuse a test of a trend in a column that lacks one of the groups."""
        if self._absent and "absent groups" not in method.handles:
            raise rc.DataError(
                f"Every row of the group {self._absent[0]!r} has a missing value, which leaves a gap "
                "in the trend."
            )
        super().admit(method)

    @classmethod
    def _with_a_scheme(cls) -> type[Grouped]:
        return _SelectedOrdered

    @property
    def default_statistic(self) -> str:
        """``isotonic``; for several columns, ``each-column``."""
        return "isotonic" if self.dim == 1 else "each-column"

    @property
    def default_estimator(self) -> str:
        """``isotonic``."""
        return "isotonic"

    def plot_on(self, axes: Any, result: Any, text: Text) -> str:
        """Add the isotonic fit."""
        description = super().plot_on(axes, result, text)
        if self.dim == 1 and self._scale.categories is None:
            plot_trend(self, axes, result)
        return description

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Draw three groups."""
        return [{"y": rng.logistic(size=n), "groups": np.arange(n) % 3}]

    @classmethod
    def planned_statistic(cls, alternative: str) -> str:
        """``contrast``."""
        return "contrast"

    @classmethod
    def noncentrality(
        cls, effect: rc.Floats, sizes: rc.Floats, *, statistic: Any = "contrast"
    ) -> rc.Noncentrality:
        """Return ``sum n_g c_g m_g / sqrt(sum n_g c_g²)``, for the contrast ``c`` of a linear trend test."""
        locations, sizes = cls._locations(effect, sizes)
        test: Any = rc.registry.resolve("statistic", statistic, design=cls)
        contrast = test.group_contrast(sizes)
        if contrast is None:
            raise rc.MethodError(
                f"{test.name} is not a linear trend test, so its power has no formula."
            )
        contrast, centred = (about_their_mean(values, sizes) for values in (contrast, locations))
        return rc.Noncentrality(
            float(sizes @ (contrast * centred) / np.sqrt(sizes @ contrast**2)), 1, sizes
        )


class _SelectedOrdered(WithAScheme, Ordered):
    pass
