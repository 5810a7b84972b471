"""How unlike an observation each row is labelled."""

import enum
import re
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.spelling import fold, tidy

# Whatever else a cell says that is only one of these, it is no subject and no group.
_PLAIN_WORDS = re.compile(
    r"(grand |sub ?|overall )?(totals?|mean)|sum|average|avg|median|"
    r"(st|std|standard) ?(dev|deviation|err|error)"
)
# These may be a name, a country or an answer, so the values must bear them out.
_HINTS = {
    "mean": "mean means average averages avg ave",
    "median": "median med mdn",
    "SD": "sd std stdev stddev deviation",
    "SEM": "sem se stderr error",
    "variance": "var variance",
    "sum": "sum total totals subtotal all",
    "count": "n count",
    "minimum": "min minimum",
    "maximum": "max maximum",
}
_STATISTIC_OF_HINT = {word: name for name, words in _HINTS.items() for word in words.split()}
_WORD = re.compile(r"[^\W_]+")
_MOST_LABELS_READ = 20_000
_LAST_ROWS_READ = 20


class Mark(enum.IntEnum):
    """From the least to the most suspect."""

    IN_A_GROUP = 0  # It shares its label with its neighbour, as observations do.
    NONE = 1
    UNUSUAL = 2  # Its label is blank, or unlike the others.
    NAMED = 3  # Its label is a word such as "Total".


class LabelColumn:
    """A column of labels, with a mark for each distinct one.

    Attributes
    ----------
    codes : ndarray of int
        Each row's label; the last code is that of a blank.
    texts : list of str
    counts, marks : ndarray
        For each label.
    hints : dict of int to set of str
        The statistics that a label mentions.
    """

    def __init__(self, cells: "pd.Series[Any]", *, is_sparse: bool = False) -> None:
        """With `is_sparse`, the cells are the words in a column of numbers, and a blank is usual."""
        codes, distinct = pd.factorize(cells)
        self._distinct, blank = distinct, len(distinct)
        self.codes: rc.Integers = np.where(codes < 0, blank, codes)
        self.counts = np.bincount(self.codes, minlength=blank + 1)
        read = np.arange(blank)
        if blank > _MOST_LABELS_READ:  # Identifiers; one that is repeated, or last, stands out.
            repeated = np.flatnonzero(self.counts[:-1] > 1)[:_MOST_LABELS_READ]
            read = np.union1d(repeated, codes[-_LAST_ROWS_READ:].clip(0))
        self.texts = dict(zip(read.tolist(), (tidy(str(c)) for c in distinct[read]), strict=True))
        self.marks = np.full(blank + 1, Mark.NONE, dtype=np.int8)
        self.hints: dict[int, set[str]] = {}
        self._mark_shapes(is_sparse)
        self._mark_words()

    def _mark_shapes(self, is_sparse: bool) -> None:
        n, counts, blank = len(self.codes), self.counts, len(self.counts) - 1
        if is_sparse:
            self.marks[:blank] = Mark.UNUSUAL
            return
        are_groups = 2 * counts[:blank][counts[:blank] > 1].sum() > n
        self.marks[counts > 1] = Mark.IN_A_GROUP if are_groups else Mark.UNUSUAL
        self.marks[counts == 1] = Mark.UNUSUAL if are_groups else Mark.NONE
        is_repeat = self.codes[1:] == self.codes[:-1]
        if are_groups and 2 * np.count_nonzero(is_repeat) >= n:  # Groups stand together.
            self.marks[np.bincount(self.codes[1:][is_repeat], minlength=blank + 1) == 0] = (
                Mark.UNUSUAL
            )
        self.marks[blank] = Mark.UNUSUAL if 2 * counts[blank] < n else Mark.NONE
        has_digit = {code: any(map(str.isdigit, text)) for code, text in self.texts.items()}
        if not are_groups and 2 * sum(has_digit.values()) >= len(has_digit):
            self.marks[[code for code, has in has_digit.items() if not has]] = Mark.UNUSUAL

    def _mark_words(self) -> None:
        for code, text in self.texts.items():
            words = _WORD.findall(fold(text.replace(".", "") if text.count(".") > 1 else text))
            hints = {_STATISTIC_OF_HINT[word] for word in words if word in _STATISTIC_OF_HINT}
            is_named = bool(_PLAIN_WORDS.fullmatch(" ".join(words)))
            if (hints or is_named) and not self._is_a_group(code):
                self.hints[code] = hints
                if is_named:
                    self.marks[code] = Mark.NAMED

    def _is_a_group(self, code: int) -> bool:
        """No summary follows another with the same label, as the rating "Average" may."""
        if self.counts[code] == 1:
            return False
        return bool((np.diff(np.flatnonzero(self.codes == code)) == 1).any())

    def groups_of(self, row: int, words: set[str]) -> list[int]:
        """Return the groups that a row may sum up: its own, and any that its labels mention."""
        mentioned = [c for c, text in self.texts.items() if fold(text) in words] if words else []
        codes = dict.fromkeys([int(self.codes[row]), *mentioned])
        return [code for code in codes if self.marks[code] == Mark.IN_A_GROUP]

    def words(self, row: int) -> set[str]:
        """Return the words of a row's label."""
        return set(_WORD.findall(fold(self.texts.get(int(self.codes[row]), ""))))
