"""The rule by which a row sums up others.

The last rows of the table, of each group, or of each sample are compared with the statistics of the
rows above them. A match is certain if the row's label names the statistic, or if an observation would
match with a chance below 1 in 10,000; or below 1 in 1,000, if the row has no usual label. Below
groups, most groups must match. A weaker match is doubtful.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

import rankcore as rc
from rankcore_runner._reading.summaries.labels import LabelColumn
from rankcore_runner._reading.summaries.values import STATISTICS, Match, RowsAbove

# There are seven statistics to match, and at most 1 honest file in 1,000 may be refused.
_CERTAIN, _CERTAIN_IF_SET_APART, _DOUBTFUL = 1e-4, 1e-3, 1e-2
_LAST_ROWS = 12
_FIRST_GROUPS = 12  # The search goes past these only if most of them match.


class Summary(NamedTuple):
    """A row that sums up others, or may. The statistic is None if its numbers match none."""

    row: int
    statistic: str | None
    is_certain: bool


class Foot(NamedTuple):
    """The last rows of a table or a group. The first matches a statistic of the rows above them all."""

    rows: list[int]
    matches: list[Match | None]
    first: Match

    @property
    def chance(self) -> float:
        """That observations would match as these rows do. Each later row has its choice of statistics."""
        later = (min(len(STATISTICS) * match.chance, 1) for match in self.matches[1:] if match)
        return self.first.chance * math.prod(later)


class Rule:
    """Judges a table of `numbers`, with its columns of `labels` and the rows that follow a blank line."""

    def __init__(self, numbers: rc.Floats, labels: Sequence[LabelColumn], follows_gap: Any) -> None:
        self._numbers, self._labels = numbers, labels
        is_apart = np.all([column.is_unusual for column in labels], axis=0) & bool(labels)
        is_apart = is_apart | follows_gap
        self._is_set_apart = is_apart & (2 * is_apart.sum() <= len(numbers))

    def summaries(self) -> list[Summary]:
        """Judge the foot of each group, and then that of the rows which are left."""
        found: dict[int, Summary] = {}
        for groups in (groups for column in self._labels for groups in column.groupings()):
            _add(found, self._of_groups(groups))
        is_left = np.ones(len(self._numbers), dtype=bool)
        is_left[[summary.row for summary in found.values() if summary.is_certain]] = False
        called = sorted(row for column in self._labels for row in column.rows_called_a_statistic())
        is_text: Any = np.isnan(self._numbers).all(axis=1)
        is_text[called] = False
        rows = np.flatnonzero(is_left & ~is_text)  # A footnote is not the table's last row.
        _add(found, self._of_the_table(rows))
        for row in [row for row in called if row not in found][:_LAST_ROWS]:
            foot = self.foot(rows[rows <= row])  # Observations may have been added below it.
            if (
                foot
                and self._is_named(foot)
                and foot.chance < _DOUBTFUL
                and not self._recurs(row, rows)
            ):
                _add(found, self.rows_of(foot, is_certain=True))
            found.setdefault(row, Summary(row, None, False))
        return sorted(found.values())

    def foot(self, rows: rc.Integers) -> Foot | None:
        """Find the last rows that match best. An ordinary row that matches nothing rules a start out."""
        numbers, feet = self._numbers[rows], []
        for start in range(max(len(rows) - _LAST_ROWS, 2), len(rows)):
            last_rows = rows[start:].tolist()
            are_unusual = [bool(self._is_set_apart[row] or self._named(row)) for row in last_rows]
            if not are_unusual[0] and (start < 3 or len(last_rows) > len(STATISTICS)):
                continue
            above, matches = RowsAbove(numbers[:start], self._numbers), list[Match | None]()
            for row, is_unusual in zip(last_rows, are_unusual, strict=True):
                matches.append(self._match(row, above, matches))
                if not matches[-1] and (len(matches) == 1 or not is_unusual):
                    break
            else:
                assert matches[0]
                # An observation that lies above a true summary must not join it by chance.
                is_unlikely = matches[0].chance < _DOUBTFUL and not any(are_unusual)
                if are_unusual[0] or is_unlikely or len(last_rows) == 1:
                    feet.append(Foot(last_rows, matches, matches[0]))
        return min(feet, key=lambda foot: foot.chance, default=None)

    def _match(self, row: int, above: RowsAbove, earlier: list[Match | None]) -> Match | None:
        named, used = self._named(row), {match.statistic for match in earlier if match}
        statistics = [name for name in dict.fromkeys([*STATISTICS, *named]) if name not in used]
        matches = above.matches(self._numbers[row], statistics)
        return min(matches, key=lambda m: (m.statistic not in named, m.chance), default=None)

    def _of_the_table(self, rows: rc.Integers) -> Iterator[Summary]:
        foot = self.foot(rows)
        if foot and not self._recurs(foot.rows[0], rows):
            is_set_apart = self._is_set_apart[foot.rows[0]]
            is_certain = foot.chance < self._limit([foot]) or (
                is_set_apart and self._is_named(foot)
            )
            if is_certain or self._is_doubtful(foot):
                yield from self.rows_of(foot, is_certain)
        for row in reversed(rows[-_LAST_ROWS:].tolist()):  # These need no match.
            if not self._is_set_apart[row]:
                break
            for column in (c for c in self._labels if c.named(row) and not c.recurs(row, rows)):
                if column.is_only_a_statistic(row) or column.named(row) & {"mean", "median"}:
                    yield Summary(row, None, column.is_only_a_statistic(row))

    def _of_groups(self, groups: rc.Integers) -> Iterator[Summary]:
        order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
        feet: list[Foot | None] = []
        for end, size in zip(np.cumsum(sizes)[sizes > 2], sizes[sizes > 2], strict=True):
            feet.append(self.foot(order[end - size : end]))
            if len(feet) == _FIRST_GROUPS and not self._are_most(feet, len(feet)):
                break
        agreeing = self.beyond_chance(feet) if len(feet) > 1 else []
        for foot in filter(None, feet if len(feet) > 1 else ()):
            is_unlikely = foot.chance * len(feet) < self._limit([foot])
            has_unusual_label = self._is_named(foot) or self._is_set_apart[foot.rows[0]]
            if foot in agreeing:
                yield from self.rows_of(foot, is_certain=True)
            elif (
                is_unlikely
                or (has_unusual_label and agreeing)
                or (self._is_named(foot) and foot.chance < 1)
            ):
                yield from self.rows_of(foot, is_certain=False)

    def beyond_chance(self, feet: Sequence[Foot | None]) -> list[Foot]:
        """Return those of several groups that begin with one statistic, if they are most and certain."""
        for statistic in STATISTICS:
            alike = [foot for foot in feet if foot and foot.first.statistic == statistic]
            named = list(filter(self._is_named, alike))
            if 2 * len(named) > len(feet):
                return named
            if self._are_most(alike, len(feet)):
                # One number that each group repeats, such as the last subject's age, counts once.
                log_chance = sum(math.log(max(c, 1e-300)) for c in {foot.chance for foot in alike})
                log_chance += math.log(math.comb(len(feet), len(alike)))
                if log_chance < math.log(self._limit(alike)):
                    return alike
        return []

    def _are_most(self, feet: Sequence[Foot | None], groups: int) -> bool:
        """Count only the matches that are named, or that are not with a common value."""
        return 2 * sum(f.chance < 1 or self._is_named(f) for f in feet if f) > groups

    def rows_of(self, foot: Foot, is_certain: bool) -> Iterator[Summary]:
        """Yield a foot's rows. One that neither matches nor names a statistic is only doubtful."""
        for row, match in zip(foot.rows, foot.matches, strict=True):
            is_summary = bool(is_certain and (match or self._named(row)))
            yield Summary(row, match.statistic if match else None, is_summary)

    def _limit(self, feet: list[Foot]) -> float:
        are_set_apart = all(self._is_set_apart[foot.rows[0]] for foot in feet)
        return _CERTAIN_IF_SET_APART if are_set_apart else _CERTAIN

    def _is_doubtful(self, foot: Foot) -> bool:
        is_plain = foot.first.is_exact and foot.first.statistic in ("mean", "sum")
        is_suspect = self._is_set_apart[foot.rows[0]] or (is_plain and not self._labels)
        return foot.chance < _DOUBTFUL or bool(is_suspect and foot.first.is_complete)

    def _is_named(self, foot: Foot) -> bool:
        """Say whether the label names what matches. A dog called Max may well be the heaviest."""
        statistic = foot.first.statistic
        is_lone_extreme = statistic not in STATISTICS and len(foot.rows) == 1
        return statistic in self._named(foot.rows[0]) and not is_lone_extreme

    def _recurs(self, row: int, rows: rc.Integers) -> bool:
        """Say whether a row's name for a statistic is on other rows too, and so may be a category."""
        return any(column.named(row) and column.recurs(row, rows) for column in self._labels)

    def _named(self, row: int) -> set[str]:
        return set().union(*(column.named(row) for column in self._labels))


def _add(found: dict[int, Summary], summaries: Iterator[Summary]) -> None:
    for summary in summaries:
        known = found.setdefault(summary.row, summary)
        found[summary.row] = known._replace(is_certain=known.is_certain or summary.is_certain)


def summaries_of_samples(samples: Sequence[rc.Floats]) -> list[list[Summary]]:
    """Judge the last values of columns that each hold an independent sample."""
    rules = [Rule(sample[:, None], [], np.zeros(len(sample), dtype=bool)) for sample in samples]
    filled = (np.flatnonzero(~np.isnan(sample)) for sample in samples)
    feet = [rule.foot(rows) for rule, rows in zip(rules, filled, strict=True)]
    agreeing, found = rules[0].beyond_chance(feet), []
    all_agree = {foot and foot.first.statistic for foot in feet} in ({"mean"}, {"sum"})
    for rule, foot in zip(rules, feet, strict=True):
        chance = foot.chance * len(feet) if foot else 1
        is_certain = chance < _CERTAIN or foot in agreeing
        is_found = is_certain or all_agree or chance < _DOUBTFUL
        found.append(list(rule.rows_of(foot, is_certain)) if foot and is_found else [])
    return found
