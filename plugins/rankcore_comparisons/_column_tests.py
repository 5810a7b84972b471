"""Putting any test to one column of a design."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

import rankcore as rc
from rankcore.null import Evaluation, Family, PValue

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
    lacks_groups: bool = False
    reasons: Any = ""
    omnibus_effect: float = math.nan

    @classmethod
    def of_failure(cls, reason: str, n: int) -> "Rows":
        """Return those of a column that cannot be tested."""
        return cls(math.nan, math.nan, math.nan, True, n, {}, form="", reasons=reason)

    @property
    def is_tested(self) -> bool:
        """Whether the test took the column."""
        return bool(self.form)

    def squared(self) -> "Rows":
        """Turn the z of two groups into the quadratic form that more groups have."""
        squares = np.square(self.values)
        return self._replace(
            values=squares, shown=squares, effects=self.omnibus_effect, form="omnibus"
        )


class ColumnTests:
    """A test, ready for any column."""

    def __init__(
        self, design: rc.Design, test: rc.Statistic, score: rc.Score, alternative: str
    ) -> None:
        self._design, self.test, self._score, self._alternative = design, test, score, alternative
        self._usual_alternative = design.usual_alternative(alternative)
        is_small = design.n * len(design.column_names()) <= _MOST_CELLS_KEPT
        self._evaluated = functools.lru_cache(None if is_small else 1)(self._evaluate)

    def together(self) -> Family | None:
        """Evaluate all columns at once, if the test has a way, and passes the checks on one of them."""
        count = len(self._design.column_names())
        if (
            count < 2
            or self._score.is_adaptive
            or not any(self.rows(j).is_tested for j in range(count))
        ):
            return None
        return self.test.evaluate_columns(self._design, self._score, self._alternative)

    def hypothesis(self) -> str:
        """State the design's, for each column."""
        return f"{self._design.hypothesis()}, for each column on its own"

    def _evaluate(self, place: int) -> tuple[Evaluation, int, bool]:
        """Also return the column's number of rows, and whether it lacks some of the design's groups."""
        column = self._design.column(place)
        own, every = (getattr(design, "labels", ()) for design in (column, self._design))
        absent = [] if len(own) == len(every) else [label for label in every if label not in own]
        try:
            evaluation = rc.evaluate(self.test, column, self._score, self._alternative)
        except rc.OptionError as error:
            if not absent:
                raise
            raise rc.DataError(f"It has no value in the group {absent[0]!r}. {error}") from None
        return evaluation, column.n, bool(absent)

    def rows(self, place: int) -> Rows:
        """Evaluate one column. A fault in its data is its own; one in the options is everyone's."""
        try:
            evaluation, kept, lacks_groups = self._evaluated(place)
        except (rc.DataError, rc.ConvergenceError) as error:
            return Rows.of_failure(str(error), 0)
        n, family = evaluation.n or kept, evaluation if isinstance(evaluation, Family) else None
        values = family.values if family else np.array([evaluation.value])
        effects = values / math.sqrt(max(n - 1, 1)) if evaluation.form == "signed" else math.nan
        if family is None:
            own = self.test.effect_size(evaluation.details)
            effects = effects if own is None else own
        return Rows(
            values=values,
            shown=values,
            effects=effects,
            void=family.void if family else False,
            n=n,
            members=family.members if family else {},
            form=evaluation.form,
            warnings=evaluation.warnings,
            has_gaps=kept < self._design.n,
            lacks_groups=lacks_groups,
            omnibus_effect=_omnibus_effect(self.test, evaluation, n),
        )

    def member(self, place: int, member: int) -> Evaluation | None:
        """Return a column's test, or one member of its family, if that has a test of its own."""
        evaluation, *_ = self._evaluated(place)
        if not isinstance(evaluation, Family):
            return evaluation
        if len(evaluation.parts):
            return evaluation.parts[member]
        return evaluation.alone(member) if evaluation.alone else None

    def pvalues(self, place: int, rows: Rows, way: rc.null.Way) -> tuple[list[PValue | None], Rows]:
        """Return a column's p-values, and its rows with what an inner family adds to them."""
        evaluation, *_ = self._evaluated(place)
        if not isinstance(evaluation, Family):
            return [
                *rc.null.pvalues(evaluation, [evaluation.value], self._usual_alternative, way)
            ], rows
        found = rc.null.findings_of(
            attrs.evolve(evaluation, adjust="none"), self._usual_alternative, way
        )
        more = evaluation.columns(found) if callable(evaluation.columns) else evaluation.columns
        bounds = np.broadcast_to(found.bounds, len(found.pvalues))
        pvalues: list[PValue | None] = [
            (PValue.bound if is_bound else PValue)(p, method)
            for p, method, is_bound in zip(
                found.pvalues.tolist(), found.own_methods or found.methods, bounds, strict=True
            )
        ]
        shown, effects = more.get("statistic", rows.shown), more.get("effect", rows.effects)
        return pvalues, rows._replace(shown=shown, effects=effects, reasons=more.get("reason", ""))


def _omnibus_effect(test: rc.Statistic, evaluation: Evaluation, n: int) -> float:
    """Return epsilon squared, or in complete blocks Kendall's W, for a test that has an effect size."""
    if test.effect_size(evaluation.details) is None:
        return math.nan
    return float(evaluation.value**2 / max(n - evaluation.details.get("blocks", 1), 1))
