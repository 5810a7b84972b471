"""Checking the request for a test or an estimate."""

import contextlib
import fnmatch
from collections.abc import Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import attrs

import rankcore as rc
from rankcore_runner._plans.analysis import COMPONENT_OF, TEST_SETTINGS, Analysis
from rankcore_runner._plans.files import LAYOUT_KEYS, Files, as_options
from rankcore_runner._plans.mistakes import Mistakes, as_list
from rankcore_runner._plans.names import STACKING, Named, design_keys, find_design
from rankcore_runner._plans.warnings import collected_warnings
from rankcore_runner._reading.shaping import SHAPING_OPTIONS, Shaping

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

_OWN_KEYS = ("name", "data", "design", "scores", "nan_policy", "outcomes", "by")
_USUAL_LEVEL = 0.95
_TEST_SETTINGS = {
    "method": lambda _, __, spec: rc.PValueMethod.resolve(spec),
    "n_resamples": rc.between(0, whole=True),
    "rng": rc.between(-1, whole=True),
    "refine_below": rc.between(-1e-300, 1),
}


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
    kind: str,
    entry: Mapping[str, Any],
    files: Files,
    mistakes: Mistakes,
    shared: Mapping[str, Any] | None = None,
) -> Analysis | None:
    """Record every mistake in a request, and return it if it can be run. `shared` is the plan's top."""
    before, top = len(mistakes.found), dict(shared or {})
    arguments = dict(entry["design"]) if isinstance(entry.get("design"), dict) else {}
    of_design = Mistakes()  # They are reported after those of the data and the scores.
    named = _named(arguments, of_design)
    entry = _with_defaults(kind, entry, named)
    name, component, by = (of_design.text(entry, key) for key in ("name", COMPONENT_OF[kind], "by"))
    taken = [
        key
        for key in LAYOUT_KEYS
        if named and key in entry and _has_option(kind, named.design, component, key)
    ]
    layout = {key: entry[key] for key in LAYOUT_KEYS if key in entry and key not in taken}
    data = {key: top[key] for key in LAYOUT_KEYS if key in top}
    data |= as_options(entry.get("data", top.get("data"))) | layout
    table, shaping = _data(data, files, mistakes)
    scores = _scores(entry, mistakes)
    for mistake in of_design.found:
        mistakes.add(mistake)
    if named is None:
        return None
    design, own, entry = named.design, entry, {**top, **entry}
    arguments = mistakes.known_keys(
        arguments, design_keys(design), f"argument of the {design.name} design"
    )
    if entry.get("nan_policy") is not None and "nan_policy" in design.table_arguments():
        arguments.setdefault("nan_policy", entry["nan_policy"])
    options = _options(kind, own, design, component, mistakes)
    level = entry.get("confidence_level", _USUAL_LEVEL)
    _check(mistakes, "confidence_level", level, rc.between(0, 1))
    if "confidence_level" in entry and _has_option(kind, design, component, "confidence_level"):
        options["confidence_level"] = level
    adjust = "holm" if kind == "test" and "outcomes" in entry else "none"
    if not _has_option(kind, design, component, "adjust"):
        adjust = options.pop("adjust", adjust)
        with mistakes.caught():
            rc.Adjustment.resolve(adjust)
    elif "outcomes" in entry:  # A family's own choice then spans the outcomes.
        chosen = {**rc.parse_spec(str(component)).options, **options}.get("adjust", adjust)
        with contextlib.suppress(rc.OptionError):  # A plugin's option may mean something else.
            adjust = rc.Adjustment.resolve(chosen or "none").spec
    if component is not None:
        _resolve(kind, component, design.name, options, mistakes)
    if table is None:
        return None
    arguments = _with_patterns(table, design, arguments, by)
    _check_columns(table, design, arguments, by, mistakes)
    analysis = Analysis(
        kind=kind,
        table=table,
        design=design,
        arguments=arguments,
        component=component,
        scores=scores,
        options=options,
        name=name,
        place=mistakes.place,
        by=by,
        adjust=adjust,
        familiar=named.familiar,
        confidence_level=level,
    )
    if "outcomes" in entry:
        analysis = attrs.evolve(analysis, outcomes=_outcomes(entry["outcomes"], analysis, mistakes))
    if len(mistakes.found) > before:
        return None
    try:
        analysis = analysis.shaped(shaping)
    except (rc.DataError, rc.OptionError) as error:
        mistakes.add(error, once=True)
        return None
    if mistakes.place:  # A lone analysis from the command line finds these by running.
        _rehearse(analysis, mistakes)
    return analysis


def _named(arguments: dict[str, Any], mistakes: Mistakes) -> Named | None:
    with mistakes.caught():
        if not isinstance(arguments.get("kind"), str):
            raise rc.OptionError(
                'It needs a design, as in design = { kind = "one-sample", x = "gain" }.'
            )
        return find_design(arguments.pop("kind"), arguments)
    return None


def _with_defaults(kind: str, entry: Mapping[str, Any], named: Named | None) -> dict[str, Any]:
    """Fill in what a familiar name stands for."""
    if named is None or named.familiar is None or named.statistic is None:
        return dict(entry)
    defaults: dict[str, Any] = {"scores": named.familiar.scores}
    if kind == "test" and "statistic" not in entry:
        defaults |= {"statistic": named.statistic.name, **named.familiar.options}
    elif kind == "estimate" and named.statistic.estimators:
        defaults["estimator"] = named.statistic.estimators[0]
    return defaults | dict(entry)


def _data(
    data: Mapping[str, Any], files: Files, mistakes: Mistakes
) -> tuple["Table | None", Shaping]:
    shaping, table = Shaping(), None
    with mistakes.caught():
        shaping = Shaping(**{key: data[key] for key in SHAPING_OPTIONS if key in data})
    try:
        table = files.table(data, mistakes)
    except rc.RankcoreError as error:
        mistakes.add(error, once=True)
    return table, shaping


def _scores(entry: Mapping[str, Any], mistakes: Mistakes) -> tuple[str, ...]:
    scores = as_list(entry.get("scores", "wilcoxon"))
    for score in scores:
        with mistakes.caught():
            rc.Score.resolve(score)
    if not scores:
        mistakes.add("The list of scores is empty.")
    return tuple(scores)


def _with_patterns(
    table: "Table", design: type[rc.Design], arguments: dict[str, Any], by: str | None
) -> dict[str, Any]:
    """Let a pattern such as ``gene_*`` stand for the columns that match it and have no other part."""
    taken = {*map(table.find, [*design.column_roles(arguments), by or ""]), *table.identifiers}
    free, found = [name for name in table.columns if name not in taken], {}
    for key in (*design.data_arguments(), *STACKING):
        pattern = arguments.get(key)
        if (
            isinstance(pattern, str)
            and key not in design.label_arguments
            and not table.find(pattern)
        ):
            found[key] = _matching(pattern, free) or pattern
    return arguments | found


def _check_columns(
    table: "Table",
    design: type[rc.Design],
    arguments: Mapping[str, Any],
    by: str | None,
    mistakes: Mistakes,
) -> None:
    keys = (
        *design.data_arguments(),
        *(key for key in STACKING if key not in design.table_arguments()),
    )
    columns = [*(name for key in keys for name in as_list(arguments.get(key))), by]
    for column in (c for c in columns if isinstance(c, str) and table.find(c) is None):
        text = str(rc.OptionError.unknown("column", column, table.columns))
        hint = " If the names are on another line, set the option header."
        mistakes.add(text + hint * ("Did you mean" not in text))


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
    later = (
        *LAYOUT_KEYS,
        "confidence_level",
    )  # A component's own option of such a name comes first.
    taken = [key for key in later if _has_option(kind, design, component, key)]
    own = (*_OWN_KEYS, COMPONENT_OF[kind], *(key for key in later if key not in taken))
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


def _has_option(kind: str, design: type[rc.Design], component: str | None, option: str) -> bool:
    """Say whether a key is an option of the statistic, as ``adjust`` is of a family."""
    with contextlib.suppress(rc.RankcoreError):  # The check of the options reports it.
        if component is not None:
            found = rc.registry.find(
                COMPONENT_OF[kind], rc.parse_spec(component).name, design=design
            )
            return option in found.parameters()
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
    taken |= set(table.identifiers)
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
        kind = COMPONENT_OF[analysis.kind]
        if analysis.component is None and getattr(design, f"default_{kind}"):
            default = rc.registry.default(
                kind, design, analysis.options.keys() - set(TEST_SETTINGS)
            )
            _resolve(analysis.kind, default, design.name, analysis.options, mistakes)
