"""Finding how a file is laid out, and writing its plan."""

import contextlib
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rankcore as rc
from rankcore_runner._plans.checking import check_analysis
from rankcore_runner._plans.entries import Failure
from rankcore_runner._plans.files import Files
from rankcore_runner._plans.mistakes import Mistakes
from rankcore_runner._plans.starter.profiles import Profile, profile
from rankcore_runner._plans.starter.questions import Question, of_many_outcomes, questions
from rankcore_runner._reading.shaping import SHAPING_OPTIONS, Shaping
from rankcore_runner._reading.spelling import as_text

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

_MOST_DESCRIBED = 40
_OMIT = 'nan_policy = "omit"  # Leave out rows with a missing value, and count them.'
_FEWEST_SAMPLES = 4
_MOST_NEIGHBOURS, _LARGEST_SHEET = 30, 2**20  # Files, and bytes.


def starter_plan(data: dict[str, Any], files: Files, folder: Path) -> str:
    """Describe the columns, and propose the analyses that the table's structure suggests."""
    from rankcore_runner._reading.hints import of_blank_labels  # It loads pandas.

    data = _with_layout(data, files)
    table = files.table(data, Mistakes())
    has_sample_sheet = bool(data.get("transpose")) and "join" in data
    names = table.identifiers if has_sample_sheet else table.columns
    shaping = Shaping(**{key: data[key] for key in SHAPING_OPTIONS if key in data})
    table = table.observations({}, shaping)
    counts = shaping.counts and table.find(shaping.counts)
    profiles, faults = _profiles(table, [name for name in dict.fromkeys(names) if name != counts])
    for first in profiles[:1]:  # Subjects that are named only once would pass for independent rows.
        if (first.is_whole or not first.is_numeric) and (
            hint := of_blank_labels(first.name, first.values)
        ):
            raise rc.DataError(hint)
    if has_sample_sheet:
        asked = of_many_outcomes("*", [p for p in profiles if p.recurs])
    else:
        asked = [_with_pattern(question, table) for question in questions(profiles)]
    if not asked:
        raise next(iter(faults.values()), None) or rc.DataError(
            "The sample sheet has no column of groups."
            if has_sample_sheet
            else f"{table.source.name} has no column of numbers. For ratings in words, set the option "
            "levels; for text such as '<0.5' among numbers, the option rank_lowest or rank_highest."
        )
    try:
        asked, has_gaps = _those_that_run(asked, data, files)
    except rc.DataError as error:
        raise next(iter(faults.values()), error) from None
    described = [
        *(p.describe() for p in profiles[:_MOST_DESCRIBED]),
        *(f"{n}: cannot be used. {e}" for n, e in list(faults.items())[:_MOST_DESCRIBED]),
    ]
    data = data | {
        key: _path_from(folder, Path(data[key])) for key in data.keys() & {"path", "join"}
    }
    lines = [
        "# A starter plan. Edit it to ask your own questions, then: rankcore run THIS_FILE",
        f"# The data have {len(table.lines)} rows and {len(table.columns)} columns:",
        *(f"#   {rc.printable(line)}" for line in described),
        "",
        f"data = {_toml(data if len(data) > 1 else data['path'])}",
        _OMIT if has_gaps else f"# {_OMIT}",
    ]
    for question in sorted(asked, key=lambda question: question.is_alternative):
        lines += _section(question)
    if "join" not in data and _is_a_matrix(table):
        lines += [
            "",
            "# If the rows are variables, such as genes, and the columns samples: write a sheet with a row",
            "# for each sample, its name first and then its group, and run rankcore init with --join SHEET.",
        ]
    lines += [
        "",
        "# More that a test can say:",
        '# scores = "normal"  # Or "sign", or a list; by default "wilcoxon". See: rankcore plugins',
        '# statistic = "pairwise"  # Which groups differ.',
        """# where = "COLUMN != 'LABEL'"  # Only some rows.""",
        '# by = "COLUMN"  # Once for each of its levels.',
        '# outcomes = ["A", "B*"]  # Once for each column; leave the response out of the design.',
    ]
    return "\n".join(lines) + "\n"


def _section(question: Question) -> list[str]:
    keys = {"design": question.design, **question.keys}
    lines = ["[[test]]", *(f"{key} = {_toml(value)}" for key, value in keys.items())]
    mark = "# " if question.is_alternative else ""
    return ["", f"# {rc.printable(question.words)}", *(mark + line for line in lines)]


def _profiles(table: "Table", names: list[str]) -> tuple[list[Profile], dict[str, rc.DataError]]:
    profiles, faults = [], {}
    for name in names:
        try:
            profiles.append(profile(table, name))
        except rc.DataError as error:
            faults[name] = error
    return profiles, faults


def _with_pattern(question: Question, table: "Table") -> Question:
    """Write * for a long list of all the columns that have no other part."""
    listed = question.design.get("y")
    if not isinstance(listed, list) or len(listed) <= _MOST_DESCRIBED:
        return question
    others = set(table.columns).difference(listed, table.identifiers)
    if others <= {question.design["groups"], question.design.get("blocks")}:
        return question._replace(design=question.design | {"y": "*"})
    return question


def _those_that_run(
    asked: list[Question], data: dict[str, Any], files: Files
) -> tuple[list[Question], bool]:
    """Try each question, and say whether any needs its missing values to be omitted.

    If none of the likeliest runs, the first alternative that does takes their place.
    """
    running, errors, has_gaps = [], [], False
    for question in asked:
        needs_omit = _error_of(question, data, files, "raise") is not None
        if error := needs_omit and _error_of(question, data, files, "omit"):
            errors.append(error)
        else:
            running.append(question)
            has_gaps |= needs_omit
    if not running:
        raise rc.DataError(f"No analysis that was tried runs on these data. {errors[0]}")
    if all(question.is_alternative for question in running):
        running[0] = running[0]._replace(is_alternative=False)
    return running, has_gaps


def _error_of(question: Question, data: dict[str, Any], files: Files, policy: str) -> str | None:
    entry = {"data": data, "design": question.design, "nan_policy": policy, **question.keys}
    mistakes = Mistakes()
    analysis = check_analysis("test", entry | {"method": "asymptotic"}, files, mistakes)
    with rc.within_an_analysis():
        failures = [e.error for e in analysis.run() if isinstance(e, Failure)] if analysis else []
    return next(iter([*mistakes.found, *failures]), None)


def _with_layout(data: dict[str, Any], files: Files) -> dict[str, Any]:
    """Add a row of units, variables in rows and their sample sheet, unless the user has said otherwise."""
    plain = {key: value for key, value in data.items() if key not in ("join", "transpose")}
    table = files.table(plain, Mistakes())
    if "skip" not in data and (units := table.rows_to_skip()):
        return _with_layout(data | {"skip": units}, files)
    if "join" in data:
        sheets = [data["join"]]
    else:
        path = Path(data["path"])
        beside = (p for p in sorted(path.parent.glob("*.[ct]sv")) if p != path and p.is_file())
        is_worth_a_look = data.get("transpose") or _is_a_matrix(table)
        sheets = (
            [str(p) for p in beside if p.stat().st_size <= _LARGEST_SHEET]
            if is_worth_a_look
            else []
        )
    found = [
        sheet for sheet in sheets[:_MOST_NEIGHBOURS] if _lists_the_columns(sheet, table, files)
    ]
    return data | {"transpose": True, "join": found[0]} if len(found) == 1 else data


def _is_a_matrix(table: "Table") -> bool:
    """Recognise names down the first column, and several columns of numbers beside it."""
    profiles = _profiles(table, table.columns[:_MOST_DESCRIBED])[0]
    with contextlib.suppress(rc.DataError):
        has_names = 2 * table.first_column().nunique() > len(table.lines)
        return has_names and sum(p.is_numeric for p in profiles) >= _FEWEST_SAMPLES
    return False


def _lists_the_columns(sheet: str, table: "Table", files: Files) -> bool:
    """Say whether most of a file's first column names columns of the table, as a sample sheet's does."""
    with contextlib.suppress(rc.RankcoreError):
        keys = set(map(as_text, files.table({"path": sheet}, Mistakes()).first_column()))
        named = len(keys.intersection(table.columns))
        return named >= _FEWEST_SAMPLES and 2 * named > len(keys)
    return False


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key) for key in value)
        pairs = (f"{key} = {_toml(item)}" for key, item in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return file.absolute().as_posix()
