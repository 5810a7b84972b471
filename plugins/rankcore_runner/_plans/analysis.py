"""A test or an estimate, for each score, outcome and level."""

import contextlib
import itertools
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import attrs
import numpy as np

import rankcore as rc
from rankcore_runner._plans.adjusting import (
    Share,
    is_joint,
    shares_of,
    with_adjusted_pvalues,
    with_reach_warning,
)
from rankcore_runner._plans.entries import Context, Entry, Failure, Screen, Success, classes_in
from rankcore_runner._plans.mistakes import as_list
from rankcore_runner._plans.names import STACKING
from rankcore_runner._plans.screening import MOST_SHOWN_ALONE, AlreadyFound, pvalues_together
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
        table = self.table.observations(roles, shaping, stacked, are_samples="samples" in wide)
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
        cases = self._cases(levels, notes, unlabelled)
        shares, rows = {score: self._shares(cases, score) for score in self.scores}, []
        with progress(len(cases), self.name or self.kind) as advance:
            for number, case in enumerate(cases):
                if number % len(self.outcomes) == 0:  # A level begins.
                    together = self._together(case.rows)
                known = {
                    score: shares[score][number]
                    if shares[score]
                    else together.get(score, {}).get(case.outcome or "")
                    for score in self.scores
                }
                rows.append(list(self._run_case(case, known)))
                advance(1)
        families = [
            self._adjusted(list(entries), cases, score, shares[score])
            for entries, score in zip(zip(*rows, strict=True), self.scores, strict=True)
        ]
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

    def _cases(
        self, levels: list[tuple[Any, Any]], notes: list[str], unlabelled: int
    ) -> list[_Case]:
        cases, is_drawn = [], len(levels) * len(self.outcomes) <= _MOST_DRAWN
        for (level, members), outcome in itertools.product(levels, self.outcomes):
            details: dict[str, Any] = {} if outcome is None else {"outcome": outcome}
            details |= {} if self.by is None else {"by": {self.by: level}}
            details |= {"rows_omitted_by": unlabelled} if unlabelled else {}
            cases.append(_Case(outcome, members, details, notes, is_drawn))
        return cases

    def _evaluated(self, case: _Case, score: str) -> tuple[rc.null.Evaluation, str, rc.null.Way]:
        """Return a case's test with no p-value yet, its alternative, and the settings for one."""
        selection, arguments = self.select(case.outcome, case.rows)
        design, settings = self.design.from_table(selection, **arguments), self._settings
        test = cast(rc.Statistic, self._method(design))
        alternative = settings.pop("alternative", None) or design.alternatives[0]
        evaluation = rc.evaluate(
            test, design.for_method(test), rc.Score.resolve(score), alternative
        )
        return evaluation, design.usual_alternative(alternative), rc.null.Way(**settings)

    def _shares(self, cases: list[_Case], score: str) -> list[Share]:
        """If each case is a family, adjust the members of them all together."""
        if self.kind != "test" or self.adjust == "none" or len(cases) < 2:
            return []
        pvalues: list[rc.Floats | None] = [None] * len(cases)
        for number, case in enumerate(rc.data.progress(cases, len(cases), "P-values")):
            with contextlib.suppress(Exception), collected_warnings():  # Its own run reports both.
                family, alternative, way = self._evaluated(case, score)
                if not isinstance(family, rc.null.Family) or family.is_one_test:
                    return []
                unadjusted = attrs.evolve(family, adjust="none")
                pvalues[number] = rc.null.findings_of(unadjusted, alternative, way).pvalues
        return shares_of(pvalues, self.adjust) if any(p is not None for p in pvalues) else []

    @property
    def _is_a_screen(self) -> bool:
        return self.kind == "test" and len(self.outcomes) > MOST_SHOWN_ALONE

    def _together(self, rows: Any) -> dict[str, dict[str, rc.null.PValue]]:
        """Find the p-values of all the numeric outcomes at once, by score, if the test has a way."""
        from rankcore_runner._reading.selection import Selection

        adjust = self.adjust if self.by is None else "none"  # A joint law does not span levels.
        is_slow = self._is_a_screen and self._settings.get("method") != "asymptotic"
        if not (is_slow or is_joint(adjust)):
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

    def _run_case(self, case: _Case, known: Mapping[str, Any]) -> Iterator[Entry]:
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
                if selection.is_censored:
                    _require_no_sizes(design, rc.Score.resolve(score))
                yield self._success(design, rc.Score.resolve(score), known[score], case, said)
            except Exception as error:
                where = f"{place}, {score} scores".lstrip(", ") if len(self.scores) > 1 else place
                yield Failure.of(where, error, selection.explain)

    def _success(
        self, design: rc.Design, score: rc.Score, known: Any, case: _Case, said: tuple[str, ...]
    ) -> Success:
        """Run the method. `known` is what was found for all cases at once: a `Share`, or a p-value."""
        method: Any = self._method(design)
        result: Any
        with collected_warnings() as of_method:
            if self.kind == "estimate":
                result = rc.rank_estimate(design, method, scores=score)
                result = attrs.evolve(result, shown_level=self.confidence_level)
                # It may warn, and every report shows it.
                result.confidence_interval(self.confidence_level)
            elif isinstance(known, Share):
                result = known.run(design, method, score, self._settings)
            elif known:
                settings: dict[str, Any] = self._settings | {"method": AlreadyFound(known)}
                result = rc.rank_test(design, method, scores=score, **settings)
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
            effect_sizes=tuple(method.effect_sizes) if is_test else (),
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

    def _adjusted(
        self, entries: list[Entry], cases: list[_Case], score: str, shares: list[Share]
    ) -> list[Entry]:
        """Add the adjusted p-values of single tests, and say if none could reach the level."""

        def least_pvalue(number: int) -> float:
            with contextlib.suppress(Exception), collected_warnings():
                return rc.null.least_pvalue(*self._evaluated(cases[number], score))
            return 0.0  # It cannot be found, so the level may be in reach.

        if shares:
            return with_reach_warning(entries, self.adjust, shares[0].tests, least_pvalue)
        entries = with_adjusted_pvalues(entries, self.adjust)
        return with_reach_warning(entries, self.adjust, len(entries), least_pvalue)


def _require_no_sizes(design: rc.Design, score: rc.Score) -> None:
    """Refuse to rank the sizes of differences, of which a value beyond a limit has none."""
    if isinstance(design.rearrangements(), rc.null.SignFlips) and np.ptp(
        score.signed_rank_scores(9)
    ):
        raise rc.DataError(
            "Signed ranks need the size of each difference, which a value beyond a limit does not "
            "give. Use sign scores."
        )
