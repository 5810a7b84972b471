"""Weighing each suspect row's values and labels."""

import collections
import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import rankcore as rc
from rankcore_runner._reading.summaries.labels import LabelColumn, Mark
from rankcore_runner._reading.summaries.values import EXTREMES, USUAL_STATISTICS, Above, Match

_LAST_ROWS = 12  # Below the data, summaries come in a run of at most this many.
_LAST_ROWS_BY_NAME = 4  # Among these, a lone "Total" is one whatever its values.
_MANY_ROWS = 20_000
_FEWEST_ABOVE = 2
_MOST_MISSES = 30  # Suspects within the data that may prove innocent before the search ends.

# The surprise from which a row is certain, and that from which it is doubtful. A surprise of 3 is a
# chance of 1 in 1,000. The less an observation is expected to be so labelled, the less is needed.
_NEEDED_AT_THE_END = {
    Mark.IN_A_GROUP: (5.0, 3.5),
    Mark.NONE: (4.0, 2.0),
    Mark.UNUSUAL: (1.5, 0.5),
    Mark.NAMED: (2.0, np.inf),  # It is also certain if every row with its label matches.
}
_MORE_WITHIN_THE_DATA = 1.5  # There are more places for a coincidence.
_FOR_THE_CHOICE = 0.85  # Each further row of a run has seven statistics to match.
_FOR_A_SECOND_COLUMN = 0.5
_FOR_A_HINT = 1.5  # The label is unusual, and mentions the very statistic.
_OF_THE_NEXT_GROUP = 3.0  # Less does not join a row with an ordinary label to a summary above it.


class Summary(NamedTuple):
    """A row that sums up others, or may. The statistic is None if only its label says so."""

    row: int
    label: str
    statistic: str | None
    is_certain: bool
    surprise: float = 0.0


class _Run(NamedTuple):
    """Consecutive rows, each a statistic of the same rows above."""

    matches: list[Match | None]
    surprise: float


def _marks_of_rows(labels: Sequence[LabelColumn], stands_out: Any) -> Any:
    """Combine the columns' marks. A row's name outweighs the rest, and a usual label a rare one."""
    marks = np.full(len(stands_out), Mark.NONE, dtype=np.int8)
    each = [(column, column.marks[column.codes]) for column in labels]
    for mark in (Mark.UNUSUAL, Mark.IN_A_GROUP):
        for _, own in each:
            marks[own == mark] = mark
    for _, own in (pair for pair in each if pair[0].are_names):
        marks = np.where(own == Mark.UNUSUAL, own, np.minimum(marks, Mark.NONE))
    marks[stands_out] = Mark.UNUSUAL
    for _, own in each:
        marks[own == Mark.NAMED] = Mark.NAMED
    return marks


class Search:
    """Goes through the suspect rows from the top.

    Parameters
    ----------
    numbers : ndarray, shape (n, k)
    labels : sequence of LabelColumn
    stands_out : ndarray of bool, shape (n,)
        The rows that are set apart by something else, such as a blank line above them.
    """

    def __init__(self, numbers: rc.Floats, labels: Sequence[LabelColumn], stands_out: Any) -> None:
        self._numbers, self._labels, self._n = numbers, labels, len(numbers)
        self._marks = _marks_of_rows(labels, stands_out)
        self._found: dict[int, Summary] = {}
        self._matched: dict[int, Summary] = {}  # Unusual rows, however weak the match.
        self._in_groups: list[Summary] = []  # Likewise, the last rows of groups.

    def summaries(self) -> list[Summary]:
        """Return the rows that are certain or doubtful, from the top."""
        misses = 0
        with np.errstate(all="ignore"):
            for row in self._suspects():
                is_at_the_end = row >= self._n - _LAST_ROWS
                if (
                    row not in self._found
                    and (is_at_the_end or misses < _MOST_MISSES)
                    and not self._is_far_off(row)
                ):
                    self._judge(row)
                    misses = 0 if row in self._found or row in self._matched else misses + 1
        self._judge_names()
        self._judge_repeats()
        return sorted(self._found.values())

    def _suspects(self) -> list[int]:
        is_suspect = self._marks >= Mark.UNUSUAL
        is_suspect[-_LAST_ROWS:] = True
        for column in self._labels:
            if column.hints:
                is_suspect |= np.isin(column.codes, list(column.hints))
            if column.stand_together:  # The last row of a group.
                is_suspect[:-1] |= column.codes[1:] != column.codes[:-1]
        return (np.flatnonzero(is_suspect[_FEWEST_ABOVE:]) + _FEWEST_ABOVE).tolist()

    @functools.cached_property
    def _bulk(self) -> Above:
        return Above(self._numbers[:-_LAST_ROWS])

    def _is_far_off(self, row: int) -> bool:
        """Spare a long table the statistics above each of its last rows: they hardly differ."""
        is_plain = self._marks[row] < Mark.UNUSUAL and not self._hints(row) and not self._found
        is_last = self._n > _MANY_ROWS and row >= self._n - _LAST_ROWS
        is_after_a_group = any(
            column.ends_a_run(row) and column.stand_together for column in self._labels
        )
        if not (is_plain and is_last) or is_after_a_group:
            return False
        return not self._bulk.is_near(self._numbers[row], self._numbers[-_LAST_ROWS:row])

    def _judge(self, row: int) -> None:
        runs = (self._run(row, Above(rows)) for rows in self._scopes(row))
        run = max((run for run in runs if run.matches), key=lambda r: r.surprise, default=None)
        if run is None:
            return
        first = run.matches[0]
        assert first
        mark = self._mark(row, first.statistic)
        certain, doubtful = _NEEDED_AT_THE_END[mark]
        surprise = run.surprise
        if mark == Mark.UNUSUAL and first.columns > 1:
            surprise += _FOR_A_SECOND_COLUMN
        if self._marks[row] == Mark.UNUSUAL and first.statistic in self._hints(row):
            surprise += _FOR_A_HINT
        if row + len(run.matches) < self._n and mark != Mark.NAMED:
            surprise -= _MORE_WITHIN_THE_DATA
        for place, match in enumerate(run.matches, row):
            is_certain = surprise >= certain and bool(match or self._hints(place))
            summary = Summary(place, self._label(place), match and match.statistic, is_certain)
            if surprise >= min(certain, doubtful):
                self._found[place] = summary
            if match and self._marks[place] >= Mark.UNUSUAL:
                self._matched[place] = summary._replace(surprise=match.surprise)
            elif match and place == row and any(column.ends_a_run(row) for column in self._labels):
                self._in_groups.append(summary._replace(surprise=match.surprise))

    def _judge_names(self) -> None:
        """Be certain of a label that matches each time, and of a lone "Total" in the last rows."""
        rows_of = collections.defaultdict(list)
        for row in np.flatnonzero(self._marks == Mark.NAMED).tolist():
            rows_of[self._label(row)].append(row)
        for label, rows in rows_of.items():
            is_lone = len(rows) == 1 and rows[0] >= self._n - _LAST_ROWS_BY_NAME
            is_last = (self._marks[rows[0] :] > Mark.IN_A_GROUP).all()
            as_named = (
                r in self._matched and self._matched[r].statistic in self._hints(r) for r in rows
            )
            if (is_lone and is_last) or all(as_named):
                for row in rows:
                    statistic = self._matched[row].statistic if row in self._matched else None
                    self._found[row] = Summary(row, label, statistic, True)

    def _judge_repeats(self) -> None:
        """Be certain of one statistic that comes again and again, under one label or after each group."""
        alike: dict[tuple[str | None, str | None], list[Summary]] = collections.defaultdict(list)
        for summary in self._matched.values():
            alike[summary.label, summary.statistic].append(summary)
        for summary in self._in_groups:
            alike[None, summary.statistic].append(summary)
        each = _NEEDED_AT_THE_END[Mark.UNUSUAL][0]
        for summaries in (found for found in alike.values() if len(found) > 1):
            rows = self._numbers[[summary.row for summary in summaries]]
            if summaries[0] in self._in_groups and (np.ptp(rows, axis=0) == 0).any():
                continue  # It is the layout that repeats, as the days 0, 7, 14 and 21 do.
            together = _NEEDED_AT_THE_END[Mark(self._marks[summaries[0].row])][0]
            if sum(s.surprise for s in summaries) >= max(each * len(summaries), together):
                self._found |= {s.row: s._replace(is_certain=True) for s in summaries}

    def _scopes(self, row: int) -> Iterator[rc.Floats]:
        """Yield what a row may sum up: all above it, those since the last summary, or a group."""
        earlier = sorted(place for place in {*self._found, *self._matched} if place < row)
        above = self._numbers[:row]
        scopes = (
            [np.delete(above, earlier, axis=0), above[earlier[-1] + 1 :]] if earlier else [above]
        )
        words = set().union(*(column.words(row) for column in self._labels))
        is_in_a_group = self._marks[row] < Mark.UNUSUAL and not self._hints(row)
        for column in self._labels:
            if (column.stand_together and column.ends_a_run(row)) or not is_in_a_group:
                for code in column.groups_of(row, set() if is_in_a_group else words):
                    is_member = column.codes[:row] == code
                    is_member[earlier] = False
                    scopes.append(above[is_member])
        fewest = _FEWEST_ABOVE + (self._marks[row] != Mark.NAMED)  # Two rows prove little.
        return (rows for rows in scopes if len(rows) >= fewest)

    def _run(self, start: int, above: Above) -> _Run:
        matches: list[Match | None] = []
        for row in range(start, min(start + _LAST_ROWS, self._n)):
            is_unusual, hints = self._marks[row] >= Mark.UNUSUAL, self._hints(row)
            extremes = [name for name in EXTREMES if name in hints or (matches and is_unusual)]
            used = {match.statistic for match in matches if match}
            unused = [name for name in (*USUAL_STATISTICS, *extremes) if name not in used]
            numbers = self._numbers[row]
            match = above.match(
                numbers, [name for name in unused if name in hints], is_unusual=True
            )
            match = match or above.match(numbers, unused, is_unusual=is_unusual)
            # Below a summary, a row that is labelled like one is one, such as a coefficient of variation.
            is_another = bool(matches) and (self._marks[row:] >= Mark.UNUSUAL).all()
            # The next group may begin with a value that is a statistic of the last.
            is_next_group = bool(matches) and self._marks[row] < self._marks[start] and not hints
            if not is_another and (
                match is None or (is_next_group and match.surprise < _OF_THE_NEXT_GROUP)
            ):
                break
            matches.append(match)
        surprises = [match.surprise for match in matches if match]
        further = (max(0.0, surprise - _FOR_THE_CHOICE) for surprise in surprises[1:])
        return _Run(matches, sum(surprises[:1]) + sum(further))

    def _hints(self, row: int) -> set[str]:
        return set().union(*(c.hints.get(int(c.codes[row]), ()) for c in self._labels))

    def _mark(self, row: int, statistic: str) -> Mark:
        """A hint counts only for its own statistic: a dog called Max may be of average weight."""
        mark = Mark(self._marks[row])
        return max(mark, Mark.UNUSUAL) if statistic in self._hints(row) else mark

    def _label(self, row: int) -> str:
        """Return the most suspect of a row's labels."""
        codes = [(column, int(column.codes[row])) for column in self._labels]
        ranked = [(code in c.hints, c.marks[code], c.texts.get(code, "")) for c, code in codes]
        return max(ranked, default=("",))[-1]
