"""What the labels of a table say: which rows form groups, and which are unlike observations."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.spelling import fold, tidy

_NAMES = {
    "mean": "mean means average averages avg ave",
    "median": "median mdn",
    "SD": "sd std stdev stddev deviation",
    "SEM": "sem se stderr error",
    "variance": "var variance",
    "sum": "sum total totals subtotal all",
    "count": "n count",
    "minimum": "min minimum",
    "maximum": "max maximum",
}
_STATISTIC_OF_WORD = {word: name for name, words in _NAMES.items() for word in words.split()}
# Unlike "Max", "SE" or "Total cholesterol", these are nobody's name.
_ONLY_A_STATISTIC = re.compile(
    r"(grand |sub ?|overall )?(totals?|mean)|sum|average|avg|median|"
    r"(st|std|standard) ?(dev|deviation|err|error)"
)
_ASIDE = re.compile(r"(?<=\w) ?\([^()]*\)$|(?<=\b\w)\.(?=\w\b)")  # As in "Mean (n=5)" and "S.D."
_MOST_RATINGS = 12
_MOST_LABELS_READ = 20_000  # Of more, only the last are read.


class LabelColumn:
    """A column of labels. Its `levels` are the words that the user or the file has declared as data.

    Attributes
    ----------
    is_unusual : ndarray of bool
        For each row, whether its label is blank, names a statistic, or is unlike the column's others.
    """

    def __init__(self, cells: "pd.Series[Any]", levels: Collection[str] = ()) -> None:
        codes, distinct = pd.factorize(cells)
        self._codes, blank = np.where(codes < 0, len(distinct), codes), len(distinct)
        read = range(max(blank - _MOST_LABELS_READ, 0), blank)
        texts = map(tidy, map(str, distinct[read.start :].tolist()))
        self._texts = dict(zip(read, texts, strict=True))
        self._counts = np.bincount(self._codes, minlength=blank + 1)
        is_repeat = (codes[1:] == codes[:-1]) & (codes[1:] >= 0)
        rows_in_runs = np.count_nonzero(np.append(is_repeat, False) | np.append(False, is_repeat))
        self._has_runs = 3 * rows_in_runs >= 2 * np.count_nonzero(codes >= 0) > 0
        self._has_categories = 2 * self._counts[self._counts > 1].sum() > len(codes)
        is_group = (np.bincount(codes[1:][is_repeat], minlength=blank + 1) > 0) & self._has_runs
        declared = [code for code, text in self._texts.items() if self._is_declared(text, levels)]
        is_group[declared] = True
        self._named = {
            code: {_STATISTIC_OF_WORD[word] for word in words}
            for code, text in self._texts.items()
            if not is_group[code] and (words := _STATISTIC_OF_WORD.keys() & _words(text))
        }
        is_unusual = ~is_group if self._has_runs else self._unlike_the_others() & ~is_group
        is_unusual[[*self._named, blank]] = True
        self.is_unusual = is_unusual[self._codes]

    def _is_declared(self, text: str, levels: Collection[str]) -> bool:
        """Among other words that recur in no order, "Average" is a rating."""
        may_be_ratings = not self._has_runs and len(self._counts) < _MOST_RATINGS
        return text in levels or (
            may_be_ratings and fold(text) == "average" and (self._counts[:-1] > 1).sum() > 1
        )

    def _unlike_the_others(self) -> Any:
        """Mark a label that only one row has among categories, and a word among numbered labels."""
        is_unlike = (self._counts == 1) & self._has_categories
        words = [code for code, text in self._texts.items() if not re.search(r"\d", text)]
        is_unlike[words] |= 2 * self._counts[words].sum() < len(self._codes)
        return is_unlike

    def rows_called_a_statistic(self) -> list[int]:
        """Return the rows with a label such as "Total", unless it is one of several that recur."""
        is_a_category = self._has_categories and not self._has_runs
        codes = [c for c in self._named if not (is_a_category and self._counts[c] > 1)]
        rows = np.flatnonzero(np.isin(self._codes, codes)).tolist()
        return list(filter(self.is_only_a_statistic, rows))

    def text(self, row: int) -> str:
        """Return a row's label."""
        return self._texts.get(self._codes[row], "")

    def named(self, row: int) -> set[str]:
        """Return the statistics that a row's label mentions."""
        return self._named.get(self._codes[row], set())

    def is_only_a_statistic(self, row: int) -> bool:
        """Say whether a row's label is just a word such as "Total"."""
        words = " ".join(_words(self.text(row)))
        return bool(self.named(row) and _ONLY_A_STATISTIC.fullmatch(words))

    def recurs(self, row: int, among: rc.Integers) -> bool:
        """Say whether another of some rows has this row's label."""
        return bool(np.count_nonzero(self._codes[among] == self._codes[row]) > 1)

    def groupings(self) -> Iterator[rc.Integers]:
        """Yield each row's group: by its label, by the runs of one label, or by the rows that end one."""
        is_usual, rows = ~self.is_unusual, np.arange(len(self._codes))
        # An unusual row is of the group above it, or of one that it mentions.
        groups = self._codes[np.maximum.accumulate(rows * is_usual)]
        runs = np.cumsum(np.diff(groups, prepend=groups[0]) != 0)
        mentioning = np.flatnonzero(np.isin(self._codes, list(self._named))).tolist()
        code_of = {fold(text): code for code, text in self._texts.items()} if mentioning else {}
        for row in mentioning:
            mentioned = (code_of[word] for word in _words(self.text(row)) if word in code_of)
            groups[row] = next((code for code in mentioned if code not in self._named), groups[row])
        if self._has_runs:
            yield runs
        elif self.is_unusual[-1]:
            yield np.cumsum(np.diff(is_usual.astype(int), prepend=1) > 0)
        if self._has_categories and np.count_nonzero(np.diff(groups)) >= len(np.unique(groups)):
            yield groups


def _words(label: str) -> list[str]:
    return re.findall(r"[^\W\d_]\w*|\d+", fold(_ASIDE.sub("", label)).replace("_", " "))
