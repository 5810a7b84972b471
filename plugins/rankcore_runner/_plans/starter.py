"""A starter plan for a data file."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rankcore as rc
from rankcore_runner._reading.source import READING_OPTIONS

if TYPE_CHECKING:
    from rankcore_runner._reading.table import Table

_MOST_DESCRIBED = 40
_MOST_GROUPS = 12


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in value.items())} }}"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # On Windows, no relative path leads to another drive.
        return file.absolute().as_posix()


def starter_plan(table: "Table", folder: Path) -> str:
    """Describe the columns, and propose the analyses that their kinds suggest."""
    source, measures, groupings, described = table.source, [], [], []
    table = table.observations(dict.fromkeys(table.columns[:_MOST_DESCRIBED], "either"))
    faults = []
    for name in table.columns[:_MOST_DESCRIBED]:
        try:
            values = table.column(name).values
        except rc.DataError as error:
            faults.append(error)
            described.append(f"#   {rc.printable(f'{name}: cannot be used. {error}')}")
            continue
        distinct, gaps, is_numeric = (
            values.nunique(),
            values.isna().sum(),
            values.dtype.kind in "iuf",
        )
        if 2 <= distinct <= min(_MOST_GROUPS, len(values) / 3):
            groupings.append((name, is_numeric and distinct > 2))
        elif is_numeric and distinct > 1 and not (values.diff().dropna() == 1).all():
            measures.append(name)
        kind = f"{'numbers' if is_numeric else 'text'}, {distinct} distinct"
        described.append(
            f"#   {rc.printable(name)}: {kind}" + (f", {gaps} missing" if gaps else "")
        )
    measures = measures or [name for name, is_numeric in groupings[-1:] if is_numeric]
    if faults and not measures:
        raise faults[0]
    if not measures:
        raise rc.DataError(
            f"{source.name} has no column of numbers among its first {_MOST_DESCRIBED}."
        )
    y = measures[0]
    designs: list[tuple[str, dict[str, Any]]] = [
        (f"Does {y} rise with {name}?", {"kind": "ordered", "y": y, "groups": name})
        if is_ordered
        else (f"Does {y} differ by {name}?", {"kind": "groups", "y": y, "groups": name})
        for name, is_ordered in groupings[:2]
        if name != y
    ] or [
        (
            f"Is {y} centred at mu? Set mu to your null value.",
            {"kind": "one-sample", "x": y, "mu": 0},
        )
    ]
    path = _path_from(folder, source.path)
    options = {
        key: getattr(source, key) for key in READING_OPTIONS if getattr(source, key) is not None
    }
    lines = [
        "# A starter plan. Edit it to ask your own questions, then: rankcore run THIS_FILE",
        f"# The data have {len(table.lines)} rows and {len(table.columns)} columns:",
        *described,
        "",
        f"data = {_toml({'path': path} | options if options else path)}",
        '# nan_policy = "omit"  # Leave out rows with a missing value, and count them.',
    ]
    for question, design in designs:
        lines += ["", f"# {rc.printable(question)}", "[[test]]", f"design = {_toml(design)}"]
        lines.append('scores = "wilcoxon"  # Or "normal", "sign", or a list. See: rankcore plugins')
    lines += [
        "",
        "# More that a plan can say:",
        "# [[estimate]]",
        f"# design = {_toml(designs[0][1])}",
        '# by = "COLUMN"  # Once for each of its levels.',
        '# outcomes = ["A", "B*"]  # Once for each column; leave the response out of the design.',
    ]
    return "\n".join(lines) + "\n"
