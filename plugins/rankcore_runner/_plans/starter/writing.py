"""Finding how a file is laid out, and writing its plan."""

import contextlib
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rankcore as rc
from rankcore_runner._plans.files import Files
from rankcore_runner._plans.mistakes import Mistakes
from rankcore_runner._plans.starter.profiles import Profile, profile
from rankcore_runner._plans.starter.questions import Question, questions
from rankcore_runner._reading.shaping import SHAPING_OPTIONS, Shaping
from rankcore_runner._reading.spelling import fold

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

_MOST_DESCRIBED = 40
_FEWEST_SAMPLES = 4
_MOST_NEIGHBOURS, _LARGEST_SHEET = 30, 2**20  # Files, and bytes.
_FEATURES = re.compile(
    r"gene|probe|feature|protein|metabolite|transcript|symbol|otu|asv|taxon|compound|ensembl"
)


def starter_plan(data: dict[str, Any], files: Files, folder: Path) -> str:
    """Describe the columns, and propose the analyses that their kinds and their layout suggest."""
    data = _with_layout(data, files)
    table = files.table(data, Mistakes())
    is_turned = bool(data.get("transpose"))
    names = (table.identifiers if is_turned and "join" in data else table.columns)[:_MOST_DESCRIBED]
    shaping = Shaping(**{key: data[key] for key in SHAPING_OPTIONS if key in data})
    table = table.observations(dict.fromkeys(names, "either"), shaping)
    counts = shaping.counts and table.find(shaping.counts)
    profiles, faults = _profiles(table, [name for name in dict.fromkeys(names) if name != counts])
    asked = _of_features(profiles) if is_turned and "join" in data else questions(profiles)
    if not asked:
        raise next(iter(faults.values()), None) or rc.DataError(
            f"{table.source.name} has no column of numbers among its first {_MOST_DESCRIBED}. "
            "For ratings in words, set the option levels."
        )
    described = [
        *(p.describe() for p in profiles),
        *(f"{n}: cannot be used. {e}" for n, e in faults.items()),
    ]
    for key in data.keys() & {"path", "join"}:
        data[key] = _path_from(folder, Path(data[key]))
    gaps = "" if any(_has_gaps(question, profiles) for question in asked) else "# "
    lines = [
        "# A starter plan. Edit it to ask your own questions, then: rankcore run THIS_FILE",
        f"# The data have {len(table.lines)} rows and {len(table.columns)} columns:",
        *(f"#   {rc.printable(line)}" for line in described),
        "",
        f"data = {_toml(data if len(data) > 1 else data['path'])}",
        f'{gaps}nan_policy = "omit"  # Leave out rows with a missing value, and count them.',
    ]
    if is_turned and "join" not in data:
        lines.append(
            '# join = "samples.csv"  # A row for each sample: its name first, and then its group.'
        )
    for words, design, keys in asked:
        lines += ["", f"# {rc.printable(words)}", "[[test]]", f"design = {_toml(design)}"]
        lines += (f"{key} = {_toml(value)}" for key, value in keys.items())
        lines.append('scores = "wilcoxon"  # Or "normal", "sign", or a list. See: rankcore plugins')
    lines += [
        "",
        "# More that a test can say:",
        '# statistic = "pairwise"  # Which groups differ.',
        """# where = "COLUMN != 'LABEL'"  # Only some rows.""",
        '# by = "COLUMN"  # Once for each of its levels.',
        '# outcomes = ["A", "B*"]  # Once for each column; leave the response out of the design.',
    ]
    return "\n".join(lines) + "\n"


def _profiles(table: "Table", names: list[str]) -> tuple[list[Profile], dict[str, rc.DataError]]:
    profiles, faults = [], {}
    for name in names:
        try:
            profiles.append(profile(table, name))
        except rc.DataError as error:
            faults[name] = error
    return profiles, faults


def _with_layout(data: dict[str, Any], files: Files) -> dict[str, Any]:
    """Add a row of units, genes in rows and their sample sheet, unless the user has said otherwise."""
    table = files.table({key: value for key, value in data.items() if key != "join"}, Mistakes())
    profiles = _profiles(table, table.columns[:_MOST_DESCRIBED])[0]
    if "skip" not in data and (units := table.rows_to_skip()):
        return _with_layout(data | {"skip": units}, files)
    if "transpose" not in data and _has_features_in_rows(table, profiles, "join" in data):
        data = data | {"transpose": True}
    if data.get("transpose") and "join" not in data:
        data = data | _sample_sheet(data, files)
    return data


def _has_features_in_rows(table: "Table", profiles: list[Profile], has_sheet: bool) -> bool:
    first, samples = table.first_column(), [profile for profile in profiles if profile.is_numeric]
    is_a_matrix = first.dtype.kind not in "iuf" and len(samples) >= max(
        _FEWEST_SAMPLES, len(profiles) - 2
    )
    return is_a_matrix and bool(
        _FEATURES.search(fold(table.columns[0])) or (has_sheet and len(first) > len(table.columns))
    )


def _sample_sheet(data: dict[str, Any], files: Files) -> dict[str, str]:
    """Look beside the file for the one table whose first column names all its samples."""
    path, found = Path(data["path"]), []
    others = (p for p in sorted(path.parent.glob("*.[ct]sv")) if p != path and p.is_file())
    for other in [p for p in others if p.stat().st_size <= _LARGEST_SHEET][:_MOST_NEIGHBOURS]:
        with contextlib.suppress(rc.RankcoreError):
            found += [str(other)] * (not files.table(data | {"join": str(other)}, Mistakes()).hints)
    return {"join": found[0]} if len(found) == 1 else {}


def _of_features(profiles: list[Profile]) -> list[Question]:
    """Screen every feature, by the sample sheet's first column of labels."""
    groups = next((p for p in profiles if p.kind in ("labels", "rating")), None)
    if groups is None:
        raise rc.DataError("The sample sheet has no column of groups.")
    design = {"kind": "groups", "y": "*", "groups": groups.name}
    return [
        Question(
            f"Which rows of the file differ by {groups.name}?",
            design,
            {"statistic": "each-column", "adjust": "bh"},
        )
    ]


def _has_gaps(question: Question, profiles: list[Profile]) -> bool:
    named = [
        v
        for key, value in question.design.items()
        if key != "samples"
        for v in (value if isinstance(value, list) else [value])
    ]
    formula = question.design.get("formula", "")
    return any(p.values.hasnans for p in profiles if p.name in named or f"`{p.name}`" in formula)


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
