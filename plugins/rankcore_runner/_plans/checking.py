"""Checking the request for a test or an estimate."""

import contextlib
import fnmatch
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

import attrs

import rankcore as rc
from rankcore_runner._plans.analysis import COMPONENT_OF, TEST_SETTINGS, Analysis
from rankcore_runner._plans.mistakes import Mistakes, as_list
from rankcore_runner._plans.warnings import collected_warnings
from rankcore_runner._reading.source import READING_OPTIONS, STANDARD_INPUT, Source

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

_OWN_KEYS = ("name", "data", "design", "scores", "nan_policy", "outcomes", "by")
_TEST_SETTINGS = {
    "method": rc.one_of("auto", "exact", "permutation", "asymptotic", "saddlepoint"),
    "n_resamples": rc.between(0, whole=True),
    "rng": rc.between(-1, whole=True),
    "refine_below": rc.between(-1e-300, 1),
}


class Files:
    """The data files of one run, each read once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.tables: dict[Source, Table] = {}

    def source(self, data: Any, mistakes: Mistakes) -> Source:
        """Read the key ``data``: a path, or a table of a path and the options of reading."""
        options = dict(data) if isinstance(data, Mapping) else {"path": data}
        options = mistakes.known_keys(options, ["path", *READING_OPTIONS], "key of data")
        if not isinstance(options.get("path"), str):
            raise rc.OptionError('No data file is named. Add data = "file.csv".')
        path = Path(options.pop("path"))
        if "\\" in str(path) and not (self._folder / path).exists():  # The plan is from Windows.
            path = Path(str(path).replace("\\", "/"))
        return Source(path if path == STANDARD_INPUT else self._folder / path, **options)

    def read(self, source: Source) -> "Table":
        """Return a file's table."""
        from rankcore_runner._reading.files import read_table  # It loads pandas.

        if source not in self.tables:
            self.tables[source] = read_table(source)
        return self.tables[source]


def find_design(name: str) -> type[rc.Design]:
    """Return the design class of a name."""
    return cast(type[rc.Design], rc.registry.find("design", name))


def known_options(kind: str, design: str, component: str | None) -> list[str]:
    """List the options of an analysis; with no component named, those of any that fits."""
    classes = rc.registry.components(COMPONENT_OF[kind], design=design)
    if component is not None:
        classes = (
            rc.registry.find(COMPONENT_OF[kind], rc.parse_spec(component).name, design=design),
        )
    settings = ("alternative", *_TEST_SETTINGS, "adjust") if kind == "test" else ()
    return [*settings, *(key for c in classes for key in c.parameters())]


def check_analysis(
    kind: str, entry: Mapping[str, Any], files: Files, mistakes: Mistakes
) -> Analysis | None:
    """Record every mistake in a request, and return it if it can be run."""
    before, table, design = len(mistakes.found), None, None
    try:
        table = files.read(files.source(entry.get("data"), mistakes))
    except rc.RankcoreError as error:
        mistakes.add(error, once=True)
    scores = as_list(entry.get("scores", "wilcoxon"))
    for score in scores:
        with mistakes.caught():
            rc.Score.resolve(score)
    if not scores:
        mistakes.add("The list of scores is empty.")
    arguments = dict(entry["design"]) if isinstance(entry.get("design"), dict) else {}
    with mistakes.caught():
        if not isinstance(arguments.get("kind"), str):
            raise rc.OptionError(
                'It needs a design, as in design = { kind = "one-sample", x = "gain" }.'
            )
        design = find_design(arguments.pop("kind"))
    name, component, by = (mistakes.text(entry, key) for key in ("name", COMPONENT_OF[kind], "by"))
    if design is None:
        return None
    arguments = mistakes.known_keys(
        arguments, design.table_arguments(), f"argument of the {design.name} design"
    )
    if entry.get("nan_policy") is not None and "nan_policy" in design.table_arguments():
        arguments.setdefault("nan_policy", entry["nan_policy"])
    options = _options(kind, entry, design, component, mistakes)
    adjust = "holm" if kind == "test" and "outcomes" in entry else "none"
    if not _adjusts_itself(kind, design, component):
        adjust = options.pop("adjust", adjust)
        _check(mistakes, "adjust", adjust, rc.one_of("holm", "bonferroni", "bh", "none"))
    if component is not None:
        _resolve(kind, component, design.name, options, mistakes)
    if table is None:
        return None
    columns = [*(n for key in design.data_arguments() for n in as_list(arguments.get(key))), by]
    for column in (c for c in columns if isinstance(c, str) and table.find(c) is None):
        text = str(rc.OptionError.unknown("column", column, table.columns))
        hint = (
            ""
            if "Did you mean" in text
            else " If the names are on another line, set the option header."
        )
        mistakes.add(text + hint)
    analysis = Analysis(
        kind=kind,
        table=table,
        design=design,
        arguments=arguments,
        component=component,
        scores=tuple(scores),
        options=options,
        name=name,
        place=mistakes.place,
        by=by,
        adjust=adjust,
    )
    if "outcomes" in entry:
        analysis = attrs.evolve(analysis, outcomes=_outcomes(entry["outcomes"], analysis, mistakes))
    if len(mistakes.found) > before:
        return None
    try:
        analysis = analysis.screened()
    except rc.DataError as error:
        mistakes.add(error, once=True)
        return None
    if mistakes.place:  # A lone analysis from the command line finds these by running.
        _rehearse(analysis, mistakes)
    return analysis


def _check(mistakes: Mistakes, name: str, value: Any, validator: Any) -> None:
    with mistakes.caught():
        validator(None, SimpleNamespace(name=name), value)


def _options(
    kind: str,
    entry: Mapping[str, Any],
    design: type[rc.Design],
    component: str | None,
    mistakes: Mistakes,
) -> dict[str, Any]:
    try:
        known = known_options(kind, design.name, component)
    except rc.RankcoreError as error:
        mistakes.add(error)
        known, component = known_options(kind, design.name, None), None
    own = (*_OWN_KEYS, COMPONENT_OF[kind])
    options = {k: v for k, v in mistakes.known_keys(entry, [*own, *known]).items() if k not in own}
    if kind == "test":
        if isinstance(options.get("n_resamples"), float) and options["n_resamples"] % 1 == 0:
            options["n_resamples"] = int(options["n_resamples"])
        for key, validator in (
            _TEST_SETTINGS | {"alternative": rc.one_of(*design.alternatives)}
        ).items():
            if key in options:
                _check(mistakes, key, options[key], validator)
    return options


def _adjusts_itself(kind: str, design: type[rc.Design], component: str | None) -> bool:
    """Say whether ``adjust`` is an option of the statistic, as it is of a family."""
    with contextlib.suppress(rc.RankcoreError):  # The check of the options reports it.
        if component is not None:
            found = rc.registry.find(
                COMPONENT_OF[kind], rc.parse_spec(component).name, design=design
            )
            return "adjust" in found.parameters()
    return False


def _resolve(
    kind: str, component: str, design: str, options: Mapping[str, Any], mistakes: Mistakes
) -> None:
    settings = TEST_SETTINGS if kind == "test" else ()
    own = {key: value for key, value in options.items() if key not in settings}
    with mistakes.caught():
        rc.registry.resolve(COMPONENT_OF[kind], component, design=design, options=own)


def _outcomes(given: Any, analysis: Analysis, mistakes: Mistakes) -> tuple[str, ...]:
    table, design, arguments = analysis.table, analysis.design, analysis.arguments
    with mistakes.caught():
        design.with_response(arguments, "")
    taken = {table.find(name) for name in [*design.column_roles(arguments), analysis.by or ""]}
    found: list[str] = []
    for pattern in map(str, as_list(given)):
        if column := table.find(pattern):
            found.append(column)
        elif matches := _matching(pattern, [c for c in table.columns if c not in taken]):
            found += matches
        else:
            mistakes.add(rc.OptionError.unknown("column or pattern", pattern, table.columns))
    if given == []:
        mistakes.add("The list of outcomes is empty.")
    return tuple(dict.fromkeys(found))


def _matching(pattern: str, names: list[str]) -> list[str]:
    """Take a pattern's brackets as themselves, and if nothing then matches, as a set of characters."""
    for reading in (pattern.replace("[", "[[]"), pattern):
        if found := [n for n in names if fnmatch.fnmatchcase(n.casefold(), reading.casefold())]:
            return found
    return []


def _rehearse(analysis: Analysis, mistakes: Mistakes) -> None:
    """Build the first design, for the mistakes that only it can find: in a formula, or an order."""
    selection, arguments = analysis.select(analysis.outcomes[0])
    try:
        with collected_warnings():  # They are reported when it runs.
            design = analysis.design.from_table(selection, **arguments)
    except rc.OptionError as error:
        mistakes.add(error)
    except Exception:  # A fault in the data fails only its own analysis, when that runs.
        return
    else:
        default = getattr(design, f"default_{COMPONENT_OF[analysis.kind]}")
        if analysis.component is None and default:
            _resolve(analysis.kind, default, design.name, analysis.options, mistakes)
