"""A test or an estimate, for each score, outcome and level."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore_runner._plans.entries import Entry, Failure, Screen, Success, classes_in
from rankcore_runner._plans.screening import MOST_SHOWN_ALONE, pvalues_together
from rankcore_runner._plans.warnings import collected_warnings
from rankcore_runner._progress import progress

if TYPE_CHECKING:
    from rankcore_runner._reading.selection import Selection
    from rankcore_runner._reading.table import Table

COMPONENT_OF = {"test": "statistic", "estimate": "estimator"}
TEST_SETTINGS = ("alternative", "method", "n_resamples", "rng", "refine_below")
_MOST_DRAWN = 12


@attrs.frozen(kw_only=True)
class Analysis:
    """A checked request. With no list of outcomes, `outcomes` holds one None."""

    kind: str
    table: "Table"
    design: type[rc.Design]
    arguments: Mapping[str, Any]
    component: str | None
    scores: tuple[str, ...]
    options: Mapping[str, Any]
    name: str | None
    place: str
    outcomes: tuple[str | None, ...] = (None,)
    by: str | None = None
    adjust: str = "none"

    def select(self, outcome: str | None, rows: Any = None) -> tuple["Selection", dict[str, Any]]:
        """Return the table and the design's arguments for one outcome."""
        from rankcore_runner._reading.selection import Selection

        arguments = dict(self.arguments)
        if outcome is not None:
            arguments = self.design.with_response(arguments, outcome)
        return Selection(self.table, self.design.column_roles(arguments), rows), arguments

    def screened(self) -> "Analysis":
        """Leave out the rows that sum up others, or refuse them."""
        roles = self.design.column_roles(self.arguments) | ({self.by: "labels"} if self.by else {})
        roles |= dict.fromkeys(filter(None, self.outcomes), "numbers")
        return attrs.evolve(self, table=self.table.observations(roles))

    def run(self, **_: Any) -> list[Entry]:
        """Run every combination. One that fails becomes a `Failure`, and the rest go on."""
        try:
            levels, notes, unlabelled = self._levels()
        except rc.RankcoreError as error:
            return [Failure.of(self.place, error)]
        count, rows = len(levels) * len(self.outcomes), []
        with progress(count, self.name or self.kind) as advance:
            for level, members in levels:
                found = self._together(members)
                for outcome in self.outcomes:
                    details: dict[str, Any] = {} if outcome is None else {"outcome": outcome}
                    details |= {} if self.by is None else {"by": {self.by: level}}
                    details |= {"rows_omitted_by": unlabelled} if unlabelled else {}
                    case = self._run_case(
                        outcome, members, details, notes, count <= _MOST_DRAWN, found
                    )
                    rows.append(list(case))
                    advance(1)
        families = [self._adjusted(list(family)) for family in zip(*rows, strict=True)]
        if self._is_a_screen:
            screens = [Screen(self.name) for _ in families]
            families = [
                [attrs.evolve(entry, screen=screen) for entry in family]
                for family, screen in zip(families, screens, strict=True)
            ]
        entries = [entry for case in zip(*families, strict=True) for entry in case]
        return [
            e
            for i, e in enumerate(entries)
            if isinstance(e, Success) or not (i and e.repeats(entries[i - 1]))
        ]

    @property
    def _is_a_screen(self) -> bool:
        return self.kind == "test" and len(self.outcomes) > MOST_SHOWN_ALONE

    def _together(self, rows: Any) -> dict[str, dict[str, dict[str, Any]]]:
        """Find the p-values of all the numeric outcomes at once, by score, if the test has a way."""
        from rankcore_runner._reading.selection import Selection

        if not self._is_a_screen or self._settings.get("method") == "asymptotic":
            return {}
        numeric = []
        for outcome in filter(None, self.outcomes):
            with contextlib.suppress(rc.RankcoreError):
                numeric += [outcome] * (
                    self.table.column(outcome, "numbers").values.dtype.kind in "fiu"
                )
        try:
            arguments = self.design.with_response(self.arguments, cast(str, numeric))
            selection = Selection(self.table, self.design.column_roles(arguments), rows)
            with collected_warnings():
                design = self.design.from_table(selection, **arguments)
                test = cast(rc.Statistic, self._method(design.column(0)))
            return {
                score: pvalues_together(design, test, rc.Score.resolve(score), self._settings)
                for score in self.scores
            }
        except Exception:  # Each outcome is then tested alone, and reports its own fault.
            return {}

    def _levels(self) -> tuple[list[tuple[Any, Any]], list[str], int]:
        if self.by is None:
            return [(None, None)], [], 0
        from rankcore_runner._reading.selection import Selection

        selection, policy = (
            Selection(self.table, {self.by: "labels"}),
            self.arguments.get("nan_policy", "raise"),
        )
        try:
            columns = rc.check_columns({}, {"by": selection[self.by]}, nan_policy=policy)
        except rc.DataError as error:
            raise rc.DataError(" ".join([selection.locate(str(error)), *selection.notes])) from None
        labels = columns.labels["by"].arrange()
        places = np.delete(np.arange(len(self.table.lines)), columns.omitted)
        members = np.split(
            places[np.argsort(labels.codes, kind="stable")], np.cumsum(labels.sizes)[:-1]
        )
        return list(zip(labels.levels, members, strict=True)), selection.notes, len(columns.omitted)

    def _run_case(
        self,
        outcome: str | None,
        rows: Any,
        details: dict[str, Any],
        notes: list[str],
        keep_design: bool,
        found: Mapping[str, Mapping[str, dict[str, Any]]],
    ) -> Iterator[Entry]:
        selection, arguments = self.select(outcome, rows)
        parts = [outcome, *(f"{key} = {level}" for key, level in details.get("by", {}).items())]
        place = ", ".join(filter(None, [self.place, *parts]))

        def locate(message: str) -> str:
            return " ".join([selection.locate(message), *selection.notes])

        try:
            with collected_warnings() as of_design:
                design = self.design.from_table(selection, **arguments)
        except Exception as error:  # Whatever a plugin raises, the other analyses go on.
            yield from [Failure.of(place, error, locate)] * len(self.scores)
            return
        function: Any = rc.rank_test if self.kind == "test" else rc.rank_estimate
        for score in self.scores:
            try:
                with collected_warnings() as of_method:
                    method, scores = self._method(design), rc.Score.resolve(score)
                    known = found.get(score, {}).get(outcome or "")
                    settings = self._settings | ({"method": "asymptotic"} if known else {})
                    result = function(design, method, scores=scores, **settings)
                    if known:
                        more = {**result.details, **known["details"]}
                        result = attrs.evolve(result, **known | {"details": more})
                    if isinstance(result, rc.EstimateResult):
                        result.confidence_interval()  # It may warn, and every report shows it.
                said = (
                    *self.table.warnings,
                    *notes,
                    *selection.notes,
                    *of_design,
                    *result.warnings,
                    *of_method,
                )
                result = attrs.evolve(
                    result,
                    name=", ".join(filter(None, [self.name, *parts])) or None,
                    details={**result.details, **details},
                    warnings=tuple(dict.fromkeys(said)),
                )
            except Exception as error:
                yield Failure.of(
                    f"{place}, {score} scores".lstrip(", ") if len(self.scores) > 1 else place,
                    error,
                    locate,
                )
            else:
                seed = self.options.get("rng", 0) if self.kind == "test" else None
                used = classes_in(design, method, *[scores] * (result.scores is not None))
                against = (
                    design.describe_alternative(result.alternative) if self.kind == "test" else ""
                )
                yield Success(
                    result, design if keep_design else None, self.table.sha256, seed, used, against
                )

    @property
    def _settings(self) -> dict[str, Any]:
        known = TEST_SETTINGS if self.kind == "test" else ()
        return {key: value for key, value in self.options.items() if key in known}

    def _method(self, design: rc.Design) -> rc.Component:
        kind, settings = COMPONENT_OF[self.kind], self._settings
        own = {key: value for key, value in self.options.items() if key not in settings}
        spec = self.component or rc.registry.default(kind, design)
        return rc.registry.resolve(kind, spec, design=type(design), options=own)

    def _adjusted(self, family: list[Entry]) -> list[Entry]:
        """Add adjusted p-values. A test that failed stays in the family, as one that did not reject."""
        if self.adjust == "none":
            return family
        p = np.array(
            [getattr(e.result, "pvalue", 1.0) if isinstance(e, Success) else 1.0 for e in family]
        )
        adjusted = rc.null.adjust_pvalues(p, self.adjust)
        name = "Benjamini-Hochberg" if self.adjust == "bh" else self.adjust.title()
        for i, entry in enumerate(family):
            if isinstance(entry, Success):
                more = {
                    "adjusted_pvalue": adjusted[i],
                    "adjustment": f"{name}, over {len(p)} tests",
                }
                if "pvalue_is_bound" in entry.result.details and adjusted[i] < 1:
                    more["adjusted_pvalue_is_bound"] = True
                result = attrs.evolve(entry.result, details={**entry.result.details, **more})
                family[i] = attrs.evolve(entry, result=result)
        return family
