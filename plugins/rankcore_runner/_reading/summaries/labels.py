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
        follows_itself = self._codes[1:] == self._codes[:-1]
        has_a_run = np.bincount(self._codes[1:][follows_itself], minlength=blank + 1) > 0
        is_in_a_run = np.append(follows_itself, False) | np.append(False, follows_itself)
        self._has_groups = (
            3 * np.count_nonzero(is_in_a_run & (codes >= 0)) >= 2 * np.count_nonzero(codes >= 0) > 0
        )
        is_unusual = ~has_a_run if self._has_groups else np.zeros(blank + 1, dtype=bool)
        if 2 * self._counts[self._counts > 1].sum() > len(codes):
            is_unusual |= self._counts == 1
        words = [code for code, text in self._texts.items() if not re.search(r"\d", text)]
        if 2 * self._counts[words].sum() < len(codes) and not self._has_groups:
            is_unusual[words] = True  # The other rows are numbered.
        self._named = {}
        may_be_ratings = not self._has_groups and np.count_nonzero(self._counts[:-1] > 1) > 1
        for code, text in self._texts.items():
            if text in levels or (may_be_ratings and fold(text) == "average"):
                is_unusual[code] = False
            elif not has_a_run[code] and (named := _STATISTIC_OF_WORD.keys() & _words(text)):
                self._named[code] = {_STATISTIC_OF_WORD[word] for word in named}
        is_unusual[[*self._named, blank]] = True
        self.is_unusual = is_unusual[self._codes]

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
        """Yield each row's group, by the runs of one label, and by the unusual rows that end a group."""
        is_usual, rows = ~self.is_unusual, np.arange(len(self._codes))
        if self._has_groups:  # An unusual row is of the group above it, or of one that it mentions.
            groups = self._codes[np.maximum.accumulate(rows * is_usual)]
            runs = np.cumsum(np.diff(groups, prepend=groups[0]) != 0)
            firsts = np.flatnonzero(np.diff(runs, prepend=-1))[:_MOST_LABELS_READ]
            run_of_label = {fold(self.text(row)): runs[row] for row in firsts}
            for row in np.flatnonzero(np.isin(self._codes, list(self._named))).tolist():
                for word in run_of_label.keys() & _words(self.text(row)):
                    runs[row] = min(run_of_label[word], runs[row])
            yield runs
        elif self.is_unusual[-1]:
            yield np.cumsum(np.diff(is_usual.astype(int), prepend=1) > 0)


def _words(label: str) -> list[str]:
    return re.findall(r"[^\W\d_]\w*|\d+", fold(_ASIDE.sub("", label)).replace("_", " "))
