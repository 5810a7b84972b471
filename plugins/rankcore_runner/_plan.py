"""Reading a plan file."""

import tomllib
from pathlib import Path
from typing import Any

import rankcore as rc
from rankcore_runner._analysis import COMPONENT_OF, Analysis, find_design, known_options

PLAN_FORMAT = 1


def read_plan(path: Path) -> list[Analysis]:
    """Return the analyses of a plan, with their names checked."""
    try:
        plan = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise rc.OptionError(f"Cannot read {path}: {error.strerror}.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise rc.OptionError(f"{path} is not a valid TOML file: {error}.") from None
    if plan.get("format", PLAN_FORMAT) != PLAN_FORMAT:
        raise rc.OptionError(
            f"{path} has the format {plan['format']!r}; this rankcore reads {PLAN_FORMAT}."
        )
    analyses = []
    for kind, entries in plan.items():
        if kind in ("data", "format"):
            continue
        if kind not in COMPONENT_OF:
            raise rc.OptionError.unknown("key of a plan", kind, ["data", "format", *COMPONENT_OF])
        if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
            raise rc.OptionError(f"Each {kind} in {path} must begin with the line [[{kind}]].")
        for number, entry in enumerate(entries, 1):
            place = f"{path.name}, {kind} {number}"
            try:
                analyses.append(_analysis(kind, {"data": plan.get("data")} | entry, path, place))
            except rc.RankcoreError as error:
                raise rc.OptionError(f"{place}: {error}") from None
    if not analyses:
        raise rc.OptionError(f"{path} has no [[test]] and no [[estimate]].")
    return analyses


def _analysis(kind: str, entry: dict[str, Any], path: Path, place: str) -> Analysis:
    data, design = _text(entry, "data"), entry.get("design")
    if data is None:
        raise rc.OptionError('No data file is named. Add data = "file.csv".')
    if not (isinstance(design, dict) and isinstance(design.get("kind"), str)):
        raise rc.OptionError(
            'It needs a design, as in design = { kind = "one-sample", x = "gain" }.'
        )
    find_design(design["kind"])
    component = _text(entry, COMPONENT_OF[kind])
    scores = entry.get("scores", "wilcoxon")
    scores = scores if isinstance(scores, list) else [scores]
    if not scores:
        raise rc.OptionError("The list of scores is empty.")
    for score in scores:
        rc.Score.resolve(score)
    own = ("name", "data", "design", "scores", COMPONENT_OF[kind])
    known = [*own, *known_options(kind, design["kind"], component)]
    for key in entry:
        if key not in known:
            raise rc.OptionError.unknown("key", key, known)
    return Analysis(
        kind=kind,
        data=path.parent / data,
        design=design["kind"],
        arguments={key: value for key, value in design.items() if key != "kind"},
        component=component,
        scores=tuple(scores),
        options={key: value for key, value in entry.items() if key not in own},
        name=_text(entry, "name"),
        place=place,
    )


def _text(entry: dict[str, Any], key: str) -> str | None:
    value = entry.get(key)
    if not isinstance(value, str | None):
        raise rc.OptionError(f"{key} must be text in quotes, not {value!r}.")
    return value
