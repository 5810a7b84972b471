"""What one column's values say about it. Its name says nothing."""

import functools
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_runner._reading.spelling import fold

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

MOST_GROUPS = 12
# Structure cannot give the order of rating words, so common scales are listed.
_SCALES = (
    "strongly disagree, disagree, somewhat disagree, neutral, neither agree nor disagree, undecided, "
    "somewhat agree, agree, strongly agree",
    "very dissatisfied, dissatisfied, neutral, satisfied, very satisfied",
    "very poor, very bad, poor, bad, fair, average, good, very good, excellent",
    "none, absent, minimal, mild, moderate, severe, very severe",
    "never, rarely, seldom, sometimes, often, usually, always",
    "very low, low, medium, moderate, high, very high",
    "much worse, worse, unchanged, same, better, improved, much better, much improved",
)


@attrs.frozen(eq=False, slots=False)
class Profile:
    """A column. `words` are its ratings in order, where they are those of a usual scale."""

    name: str
    values: Any
    words: list[str]

    @functools.cached_property
    def codes(self) -> rc.Integers:
        """Each row's value as a number from 0, in order of appearance; -1 if it is missing."""
        return np.asarray(self.values.factorize()[0])

    @functools.cached_property
    def sizes(self) -> rc.Integers:
        """The number of rows with each distinct value."""
        return np.bincount(self.codes[self.codes >= 0])

    @property
    def levels(self) -> int:
        """The number of distinct values."""
        return len(self.sizes)

    @property
    def is_numeric(self) -> bool:
        """Whether it holds numbers or durations."""
        return bool(self.values.dtype.kind in "iufm")

    @functools.cached_property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers."""
        return self.values.dtype.kind in "iuf" and not (self.values.dropna() % 1).any()

    @property
    def is_rating(self) -> bool:
        """Whether it holds words that have an order."""
        return bool(self.words or getattr(self.values.dtype, "ordered", False))

    @property
    def is_unique(self) -> bool:
        """Whether every row has a value of its own."""
        return self.levels == len(self.codes)

    @property
    def recurs(self) -> bool:
        """Whether its values mostly have several rows each, as the labels of groups do."""
        return self.levels > 1 and 2 * self.sizes[self.sizes > 1].sum() > len(self.codes)

    @property
    def has_few_levels(self) -> bool:
        """Whether it could name the groups of a comparison."""
        return self.recurs and self.levels <= min(MOST_GROUPS, len(self.codes) / 2)

    @functools.cached_property
    def is_planned(self) -> bool:
        """Whether its values recur as a design makes them: in runs, in a cycle, or equally often."""
        if not self.recurs or (self.codes < 0).mean() > 1 / 2:
            return False
        steps = np.diff(self.codes)
        is_in_runs = np.count_nonzero(steps) == self.levels - 1 and self.sizes.min() > 1
        is_in_runs |= np.count_nonzero(steps) < len(steps) / 2 and self.sizes.max() < len(steps) / 3
        is_cyclic = ((steps == 1) | (self.codes[1:] == 0) & (steps != 0)).all()
        return bool(is_in_runs or is_cyclic or np.ptp(self.sizes) == 0)

    def pairs_with(self, other: "Profile") -> int:
        """Count the distinct pairs of values, in the rows that have both."""
        has_both = (self.codes >= 0) & (other.codes >= 0)
        return len(np.unique((self.codes * other.levels + other.codes)[has_both]))

    def is_constant_within(self, other: "Profile") -> bool:
        """Say whether the rows that share a value of another column share one of this."""
        return self.pairs_with(other) <= other.levels

    def describe(self) -> str:
        """Say in a line what it holds."""
        kind = "numbers" if self.is_numeric else "ratings" if self.is_rating else "labels"
        gaps = np.count_nonzero(self.codes < 0)
        return f"{self.name}: {kind}, {self.levels} distinct" + (
            f", {gaps} missing" if gaps else ""
        )


def profile(table: "Table", name: str) -> Profile:
    """Read a column as numbers if it can be, and else as labels."""
    from rankcore_runner._reading import hints  # It loads pandas.

    values = table.column(name).values
    if values.dtype == object and (numbers := _as_numbers(table, name)) is not None:
        values = numbers
    is_mixed = values.dtype == object and not all(isinstance(v, str) for v in values.dropna())
    if is_mixed and (hint := hints.of_limits(name, values)):
        raise rc.DataError(hint)
    is_text = values.dtype.kind == "O" and not getattr(values.dtype, "ordered", False)
    words = list(map(str, values.dropna().unique()[: MOST_GROUPS + 1])) if is_text else []
    return Profile(name, values, in_order(words))


def _as_numbers(table: "Table", name: str) -> Any:
    """Read percentages, currencies and times of day."""
    try:
        values = table.column(name, "numbers").values
    except rc.DataError:
        return None
    return values if values.dtype.kind in "iufm" else None


def in_order(words: list[str]) -> list[str]:
    """Put the words of a usual scale in its order; none if they are not of one."""
    for scale in (text.split(", ") for text in _SCALES):
        if len({fold(word) for word in words} & set(scale)) == len(words) > 2:
            return sorted(words, key=lambda word: scale.index(fold(word)))
    return []
