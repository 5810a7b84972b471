"""Telling identifiers, measurements, labels, ratings and counts apart."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import rankcore as rc
from rankcore_runner._reading.spelling import fold

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

_MOST_GROUPS = 12
_FEWEST_NUMBERED = 3
_IDENTIFIER = re.compile(
    r"(.*[\W_])?id|(no|nr|number|index|code)\.?|(subject|subj|patient|participant|person|animal|mouse|rat|"
    r"sample|specimen|case|record|respondent|block|pair|row|obs|rownames|unnamed)"
    r"[\W_]*(id|no|nr|number|index|code|\d)?\.?"
)
_REPLICATE = re.compile(r"(rep|replicate|repeat|repetition)[\W_]*(id|no|nr|number)?")
_QUANTITY = re.compile(
    r"(?<![a-z])(dose|conc|concentration|level|grade|stage|age|temp|temperature|"
    r"time|minute|hour|day|week|month|year|visit)s?(?![a-z])"
)
_COUNTS = ("n", "count", "counts", "freq", "frequency")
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


class Profile(NamedTuple):
    """A column, and what it seems to be.

    Attributes
    ----------
    kind : {"identifier", "replicate", "measurement", "rating", "labels", "counts", "text", "constant"}
    words : list of str
        Those of a rating, in order.
    """

    name: str
    kind: str
    values: Any
    words: list[str]

    @property
    def is_numeric(self) -> bool:
        """Whether it holds numbers."""
        return bool(self.values.dtype.kind in "iuf")

    @property
    def is_a_quantity(self) -> bool:
        """Whether its name says that its numbers have an order, as doses have and codes have not."""
        return self.is_numeric and bool(_QUANTITY.search(fold(self.name)))

    def describe(self) -> str:
        """Say so in a line."""
        gaps = self.values.isna().sum()
        return (
            f"{self.name}: {self.kind}, {self.values.nunique()} distinct"
            + f", {gaps} missing" * bool(gaps)
        )


def profile(table: "Table", name: str) -> Profile:
    """Judge a column by its name and its values."""
    values = table.column(name).values
    if values.dtype == object and (numbers := _as_numbers(table, name)) is not None:
        values = numbers
    present = values.dropna()
    distinct, is_numeric = present.nunique(), values.dtype.kind in "iuf"
    is_whole = is_numeric and bool((present % 1 == 0).all())
    is_ordered = getattr(values.dtype, "ordered", False)
    words = [] if is_numeric or is_ordered else in_order(list(map(str, present.unique())))
    is_numbered = (
        is_whole
        and len(present) == len(values) >= _FEWEST_NUMBERED
        and (present.diff()[1:] == 1).all()
    )
    is_named_so = _IDENTIFIER.fullmatch(fold(name)) or re.search(r"[a-z]I[dD]$", name)
    if distinct < 2:
        kind = "constant"
    elif _REPLICATE.fullmatch(fold(name)):
        kind = "replicate"
    elif is_whole and fold(name) in _COUNTS and (present >= 0).all():
        kind = "counts"
    elif (is_named_so and (is_whole or not is_numeric)) or (
        is_numbered and name == table.columns[0] and not _QUANTITY.search(fold(name))
    ):
        kind = "identifier"
    elif words or (is_ordered and distinct > 2):
        kind = "rating"
    elif distinct <= min(_MOST_GROUPS, len(values) / (3 if is_numeric else 2)):
        kind = "labels"
    else:
        kind = "measurement" if is_numeric else "identifier" if distinct == len(present) else "text"
    return Profile(name, kind, values, words)


def _as_numbers(table: "Table", name: str) -> Any:
    """Read percentages and currencies."""
    try:
        values = table.column(name, "numbers").values
    except rc.DataError:
        return None
    return values if values.dtype.kind in "iuf" else None


def in_order(words: list[str]) -> list[str]:
    """Put the words of a usual scale in its order; none if they are not of one."""
    for scale in (text.split(", ") for text in _SCALES):
        if len({fold(word) for word in words} & set(scale)) == len(words) > 2:
            return sorted(words, key=lambda word: scale.index(fold(word)))
    return []
