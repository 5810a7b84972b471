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
    "median": "median mdn",
    "SD": "sd std stdev stddev deviation",
    "SEM": "sem se stderr error",
    "variance": "var variance",
    "sum": "sum total totals subtotal all",
    "count": "n count",
    "minimum": "min minimum",
    "maximum": "max maximum",
}
_STATISTIC_OF_HINT = {word: name for name, words in _HINTS.items() for word in words.split()}
_ASIDE = re.compile(r"(?<=\w) ?\([^()]*\)$|(?<=\b\w)\.(?=\w\b)")  # As in "Mean (n=5)" and "S.D."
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
    are_names : bool
        Whether most rows have a label of their own, as subjects do.
    stand_together : bool
        Whether the rows of a label mostly follow each other.
    """

    def __init__(self, cells: "pd.Series[Any]") -> None:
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
        n, labelled = len(codes), self.counts[:blank]
        self.are_names = 2 * np.count_nonzero(labelled == 1) > n
        self.stand_together = 3 * np.count_nonzero(self.codes[1:] != self.codes[:-1]) < n
        is_sparse = 2 * self.counts[blank] >= n  # Remarks, or the words in a column of numbers.
        if not is_sparse:
            self._mark_shapes()
        self._mark_words(is_sparse)

    def _mark_shapes(self) -> None:
        counts, blank = self.counts, len(self.counts) - 1
        if self.are_names:
            words = [code for code, text in self.texts.items() if not any(map(str.isdigit, text))]
            # Numbered subjects come first; names with and without digits are mixed.
            if (
                2 * len(words) <= len(self.texts)
                and words == list(self.texts)[len(self.texts) - len(words) :]
            ):
                self.marks[words] = Mark.UNUSUAL
            self.marks[counts > 1] = Mark.UNUSUAL
        else:
            self.marks[:] = np.where(counts > 1, Mark.IN_A_GROUP, Mark.UNUSUAL)
            if 2 * np.count_nonzero(starts := self.codes[1:] != self.codes[:-1]) < len(starts):
                runs = np.bincount(
                    np.append(self.codes[0], self.codes[1:][starts]), minlength=blank + 1
                )
                if (
                    runs[runs < counts] == 1
                ).all():  # Each group is in one piece; these are in none.
                    self.marks[runs == counts] = Mark.UNUSUAL
        if self._distinct.dtype.kind in "iuf":  # A dose that only one row has is still a dose.
            is_whole = np.append(self._distinct % 1 == 0, False)
            self.marks[is_whole & (self.marks == Mark.UNUSUAL)] = Mark.NONE
        self.marks[blank] = Mark.UNUSUAL

    def _mark_words(self, is_sparse: bool) -> None:
        for code, text in self.texts.items():
            words = _WORD.findall(fold(_ASIDE.sub("", text)))
            hints = {_STATISTIC_OF_HINT[word] for word in words if word in _STATISTIC_OF_HINT}
            if _PLAIN_WORDS.fullmatch(" ".join(words)) and not self._is_a_group(code):
                self.hints[code], self.marks[code] = (
                    hints,
                    Mark.UNUSUAL if is_sparse else Mark.NAMED,
                )
            elif hints and self.marks[code] != Mark.IN_A_GROUP:
                self.hints[code] = hints

    def _is_a_group(self, code: int) -> bool:
        """Summaries of one kind have rows between them, which the rating "Average" may not."""
        gaps = np.diff(np.flatnonzero(self.codes == code), prepend=-1)
        return bool(len(gaps) > 1 and gaps.min() <= 2)

    def ends_a_run(self, row: int) -> bool:
        """Say whether a row is the last of several with one label."""
        previous, own, *following = self.codes[row - 1 : row + 2]
        return bool(previous == own and own not in following)

    def groups_of(self, row: int, words: set[str]) -> list[int]:
        """Return the groups that a row may sum up: its own, and any that its labels mention."""
        mentioned = [c for c, text in self.texts.items() if fold(text) in words] if words else []
        codes = dict.fromkeys([int(self.codes[row]), *mentioned])
        return [code for code in codes if self.marks[code] == Mark.IN_A_GROUP]

    def words(self, row: int) -> set[str]:
        """Return the words of a row's label."""
        return set(_WORD.findall(fold(self.texts.get(int(self.codes[row]), ""))))
