"""From the command line's flags and ``key=value`` arguments to what a plan would say."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import rankcore as rc
from rankcore_runner._plans.checking import COMPONENT_OF, Files, find_design, known_options
from rankcore_runner._plans.mistakes import Mistakes
from rankcore_runner._reading.source import READING_OPTIONS


def split_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """Split each argument at its first equals sign."""
    texts: dict[str, str] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        key = key.strip()
        if not equals:
            raise rc.OptionError(f"Expected key=value, such as y=response; found {assignment!r}.")
        if key in texts:
            raise rc.OptionError(f"{key} is given twice.")
        texts[key] = text
    return texts


def read_columns(text: str, table: Any) -> str | list[str]:
    """Read a column's name, or several with commas between them."""
    if table.find(text) or "," not in text:
        return text
    return [
        name.strip().strip("\"'") for name in text.removeprefix("[").removesuffix("]").split(",")
    ]


def read_value(text: str) -> Any:
    """Read a value as a spec string would, with brackets around a list and quotes optional."""
    if re.search(r"(^|[,\[])\s*0\d", text):  # Labels such as 01 are not numbers.
        return [part.strip() for part in text.strip("[]").split(",")] if "," in text else text
    try:
        values = rc.parse_spec(f"values({text})")
    except rc.OptionError:
        if "," in text and "(" not in text:
            return [
                read_value(part.strip())
                for part in text.removeprefix("[").removesuffix("]").split(",")
            ]
        return text
    if values.options or not values.arguments:
        return text
    return values.arguments[0] if len(values.arguments) == 1 else list(values.arguments)


def with_options(entry: dict[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Add the flags that were given."""
    given = {key: value for key, value in flags.items() if value not in (None, ())}
    for key in given.keys() & entry.keys():
        raise rc.OptionError(f"{key} is given twice.")
    return entry | {key: list(v) if isinstance(v, tuple) else v for key, v in given.items()}


def analysis_entry(
    kind: str, files: Files, data: str, design: str, assignments: Iterable[str], **flags: Any
) -> dict[str, Any]:
    """Return the section of a plan that a ``test`` or ``estimate`` command stands for."""
    design_class, texts = find_design(design), split_assignments(assignments)
    options = known_options(kind, design, flags[COMPONENT_OF[kind]])
    source = with_options({"path": data}, {key: flags.pop(key) for key in READING_OPTIONS})
    table = files.read(files.source(source, Mistakes()))
    arguments: dict[str, Any] = {"kind": design}
    entry: dict[str, Any] = {"data": source, "design": arguments}
    for key, text in texts.items():
        if key in design_class.data_arguments():
            arguments[key] = read_columns(text, table)
        elif key in design_class.table_arguments():
            arguments[key] = text if key == "formula" else read_value(text)
        elif key in options:
            entry[key] = read_value(text)
        elif key in (*flags, *READING_OPTIONS, "format"):
            raise rc.OptionError(f"{key} is a flag: write --{key} {text}.")
        else:
            raise rc.OptionError.unknown("key", key, [*design_class.table_arguments(), *options])
    if flags["outcomes"]:
        flags["outcomes"] = read_columns(flags["outcomes"], table)
    return with_options(entry, flags)
