"""Putting any test to one column of a design."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

import rankcore as rc
from rankcore.null import Evaluation, Family, PValue

_EFFECTS = ("effect", "rank_biserial", "kendall_w", "epsilon_squared", "correlation", "tau_b")
_MOST_CELLS_KEPT = 1e6  # With more, a column is evaluated again for its p-value.


class Rows(NamedTuple):
    """One column's part of the table: a number for all its rows, or an array with one for each."""

    values: Any
    shown: Any
    effects: Any
    void: Any
    n: int
    members: Mapping[str, Sequence[Any]]
    form: str = "signed"
    warnings: tuple[str, ...] = ()
    has_gaps: bool = False
    reason: str = ""

    @classmethod
    def of_failure(cls, reason: str, n: int) -> "Rows":
        """Return those of a column that cannot be tested."""
        return cls(math.nan, math.nan, math.nan, True, n, {}, reason=reason)


class ColumnTests:
    """A test, ready for any column."""

    def __init__(
        self, design: rc.Design, test: rc.Statistic, score: rc.Score, alternative: str
    ) -> None:
        self._design, self.test, self._score, self._alternative = design, test, score, alternative
        is_small = design.n * len(design.column_names()) <= _MOST_CELLS_KEPT
        self._evaluated = functools.lru_cache(None if is_small else 1)(self._evaluate)

    def together(self) -> Family | None:
        """Evaluate all columns at once, if the test has a way, and passes the checks on one of them."""
        count = len(self._design.column_names())
        if count < 2 or not any(not self.rows(j).reason for j in range(count)):
            return None
        return self.test.evaluate_columns(self._design, self._score, self._alternative)

    def hypothesis(self) -> str:
        """State the design's, for each column."""
        return f"{self._design.hypothesis()}, for each column on its own"

    def _evaluate(self, place: int) -> tuple[Evaluation, int]:
        column = self._design.column(place)
        return rc.evaluate(self.test, column, self._score, self._alternative), column.n

    def rows(self, place: int) -> Rows:
        """Evaluate one column. A fault in its data is its own; one in the options is everyone's."""
        try:
            evaluation, kept = self._evaluated(place)
        except (rc.DataError, rc.ConvergenceError) as error:
            return Rows.of_failure(str(error), 0)
        n, family = evaluation.n or kept, evaluation if isinstance(evaluation, Family) else None
        values = family.values if family else np.array([evaluation.value])
        effects = values / math.sqrt(max(n - 1, 1)) if evaluation.form == "signed" else math.nan
        if family is None:
            details = evaluation.details
            effects = next((details[key] for key in _EFFECTS if key in details), effects)
        members = {key: list(labels) for key, labels in family.members.items()} if family else {}
        void, notes = family.void if family else False, evaluation.warnings
        return Rows(
            values, values, effects, void, n, members, evaluation.form, notes, kept < self._design.n
        )

    def member(self, place: int, member: int) -> Evaluation | None:
        """Return a column's test, or one member of its family, if that has a test of its own."""
        evaluation, _ = self._evaluated(place)
        if not isinstance(evaluation, Family):
            return evaluation
        if len(evaluation.parts):
            return evaluation.parts[member]
        return evaluation.alone(member) if evaluation.alone else None

    def pvalues(self, place: int, rows: Rows, way: rc.null.Way) -> tuple[list[PValue | None], Rows]:
        """Return a column's p-values, and its rows with what an inner family adds to them."""
        evaluation, _ = self._evaluated(place)
        if not isinstance(evaluation, Family):
            return [*rc.null.pvalues(evaluation, [evaluation.value], self._alternative, way)], rows
        found = rc.null.findings_of(attrs.evolve(evaluation, adjust="none"), self._alternative, way)
        more = evaluation.columns(found) if callable(evaluation.columns) else evaluation.columns
        bounds = np.broadcast_to(found.bounds, len(found.pvalues))
        pvalues: list[PValue | None] = [
            PValue(p, method, {"pvalue_is_bound": True} if is_bound else {})
            for p, method, is_bound in zip(
                found.pvalues.tolist(), found.own_methods or found.methods, bounds, strict=True
            )
        ]
        shown, effects = more.get("statistic", rows.shown), more.get("effect", rows.effects)
        return pvalues, rows._replace(shown=shown, effects=effects)
