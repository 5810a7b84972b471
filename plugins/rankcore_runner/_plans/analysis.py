"""A test or an estimate, for each score, outcome and level."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore_runner._plans.entries import Context, Entry, Failure, Screen, Success, classes_in
from rankcore_runner._plans.mistakes import as_list
from rankcore_runner._plans.names import STACKING
from rankcore_runner._plans.screening import JOINT, MOST_SHOWN_ALONE, pvalues_together
from rankcore_runner._plans.warnings import at_level, collected_warnings
from rankcore_runner._progress import progress
from rankcore_runner._reading.shaping import Shaping

if TYPE_CHECKING:
    from rankcore_runner._reading.selection import Selection
    from rankcore_runner._reading.table import Table

COMPONENT_OF = {"test": "statistic", "estimate": "estimator"}
TEST_SETTINGS = ("alternative", "method", "n_resamples", "rng", "refine_below")
_MOST_DRAWN = 12


class _Case(NamedTuple):
    """One outcome in the rows of one level."""

    outcome: str | None
    rows: Any
    details: dict[str, Any]
    notes: list[str]
    is_drawn: bool

    @property
    def parts(self) -> list[str | None]:
        return [
            self.outcome,
            *(f"{key} = {level}" for key, level in self.details.get("by", {}).items()),
        ]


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
    familiar: rc.Familiar | None = None
    confidence_level: float = 0.95
    variables: str = ""

    def select(self, outcome: str | None, rows: Any = None) -> tuple["Selection", dict[str, Any]]:
        """Return the table and the design's arguments for one outcome."""
        from rankcore_runner._reading.selection import Selection

        arguments = dict(self.arguments)
        if outcome is not None:
            arguments = self.design.with_response(arguments, outcome)
        return Selection(self.table, self.design.column_roles(arguments), rows), arguments

    def shaped(self, shaping: Shaping) -> "Analysis":
        """Choose the rows, leave out or refuse those that sum up others, and stack any wide layout."""
        arguments = dict(self.arguments)
        wide = {
            k: arguments.pop(k)
            for k in STACKING
            if k in arguments and k not in self.design.table_arguments()
        }
        stacked = [str(name) for names in wide.values() for name in as_list(names)]
        roles = self.design.column_roles(arguments) | ({self.by: "labels"} if self.by else {})
        roles |= dict.fromkeys([*filter(None, self.outcomes), *stacked], "numbers")
        table = self.table.observations(roles, shaping, stacked)
        if not wide:
            return attrs.evolve(self, table=table)
        from rankcore_runner._reading.stacked import Stacked

        if len(wide) > 1 or arguments.keys() & {"y", "groups"} or self.outcomes != (None,):
            raise rc.OptionError("Give only one of: samples; repeated; y or outcomes, with groups.")
        long = Stacked(table, stacked, are_independent="samples" in wide)
        arguments |= {"y": long.value, "groups": long.group}
        if "repeated" in wide:
            arguments.setdefault(
                "blocks" if "blocks" in self.design.table_arguments() else "subjects", long.row
            )
        return attrs.evolve(self, table=long, arguments=arguments, variables=long.variables)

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
                    case = _Case(outcome, members, details, notes, count <= _MOST_DRAWN)
                    rows.append(list(self._run_case(case, found)))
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

        adjust = self.adjust if self.by is None else "none"  # A joint law does not span levels.
        is_slow = self._is_a_screen and self._settings.get("method") != "asymptotic"
        if not (is_slow or adjust in JOINT):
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
                score: pvalues_together(
                    design, test, rc.Score.resolve(score), self._settings, adjust
                )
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
            raise rc.DataError(selection.explain(str(error))) from None
        labels = columns.labels["by"].arrange()
        places = np.delete(np.arange(len(self.table.lines)), columns.omitted)
        members = np.split(
            places[np.argsort(labels.codes, kind="stable")], np.cumsum(labels.sizes)[:-1]
        )
        return list(zip(labels.levels, members, strict=True)), selection.notes, len(columns.omitted)

    def _run_case(
        self, case: _Case, found: Mapping[str, Mapping[str, dict[str, Any]]]
    ) -> Iterator[Entry]:
        selection, arguments = self.select(case.outcome, case.rows)
        place = ", ".join(filter(None, [self.place, *case.parts]))
        try:
            with collected_warnings() as of_design:
                design = self.design.from_table(selection, **arguments)
            if self.familiar and not self.familiar.describes(design):
                raise rc.OptionError(f"{self.familiar.name} needs {self.familiar.needs}.")
        except Exception as error:  # Whatever a plugin raises, the other analyses go on.
            yield from [Failure.of(place, error, selection.explain)] * len(self.scores)
            return
        said = (*self.table.warnings, *case.notes, *selection.notes, *of_design)
        for score in self.scores:
            try:
                known = found.get(score, {}).get(case.outcome or "")
                yield self._success(design, rc.Score.resolve(score), known, case, said)
            except Exception as error:
                where = f"{place}, {score} scores".lstrip(", ") if len(self.scores) > 1 else place
                yield Failure.of(where, error, selection.explain)

    def _success(
        self, design: rc.Design, score: rc.Score, known: Any, case: _Case, said: tuple[str, ...]
    ) -> Success:
        """Run the method. `known` has any fields of a test that were found for all outcomes at once."""
        method: Any = self._method(design)
        result: Any
        with collected_warnings() as of_method:
            if self.kind == "estimate":
                result = rc.rank_estimate(design, method, scores=score)
                result = attrs.evolve(result, shown_level=self.confidence_level)
                # It may warn, and every report shows it.
                result.confidence_interval(self.confidence_level)
            elif known:
                settings: dict[str, Any] = self._settings | {"method": "asymptotic"}
                result = rc.rank_test(design, method, scores=score, **settings)
                result = attrs.evolve(
                    result, **known | {"details": {**result.details, **known["details"]}}
                )
            else:
                result = rc.rank_test(design, method, scores=score, **self._settings)
        result = attrs.evolve(
            result,
            name=", ".join(filter(None, [self.name, *case.parts])) or None,
            details={**result.details, **case.details, **self.table.details},
            warnings=at_level((*said, *result.warnings, *of_method), self.confidence_level),
        )
        is_test = self.kind == "test"
        return Success(
            result,
            design if case.is_drawn else None,
            self.table.sha256,
            self.options.get("rng", 0) if is_test else None,
            classes_in(design, method, *[score] * (result.scores is not None)),
            design.describe_alternative(result.alternative) if is_test else "",
            context=Context(design, method, score, self.confidence_level, self.variables)
            if is_test and not self._is_a_screen
            else None,
        )

    @property
    def _settings(self) -> dict[str, Any]:
        known = TEST_SETTINGS if self.kind == "test" else ()
        return {key: value for key, value in self.options.items() if key in known}

    def _method(self, design: rc.Design) -> rc.Component:
        kind, settings = COMPONENT_OF[self.kind], self._settings
        own = {key: value for key, value in self.options.items() if key not in settings}
        spec = self.component or rc.registry.default(kind, design, own)
        return rc.registry.resolve(kind, spec, design=type(design), options=own)

    def _adjusted(self, family: list[Entry]) -> list[Entry]:
        """Add adjusted p-values. A test that failed stays in the family, as one that did not reject."""
        is_done = any(isinstance(e, Success) and "adjustment" in e.result.details for e in family)
        if self.adjust == "none" or (is_done and self.adjust in JOINT):
            return family
        adjust = JOINT.get(self.adjust, self.adjust)
        p = np.array(
            [getattr(e.result, "pvalue", 1.0) if isinstance(e, Success) else 1.0 for e in family]
        )
        adjusted = rc.null.adjust_pvalues(p, adjust)
        name = "Benjamini-Hochberg" if adjust == "bh" else adjust.title()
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
