"""From the command line's flags and ``key=value`` arguments to what a plan would say."""

import itertools
import re
from collections.abc import Iterable, Mapping
from typing import Any

import rankcore as rc
from rankcore_runner._plans.analysis import COMPONENT_OF
from rankcore_runner._plans.checking import known_options
from rankcore_runner._plans.files import DATA_KEYS, Files
from rankcore_runner._plans.mistakes import Mistakes
from rankcore_runner._plans.names import design_keys, find_design

_LONG = ("groups", "subjects")
_MOST_PIECES = 8  # Of one name, between its commas.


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
    """Read a column's name, or several with commas between them. A name may hold either sign."""
    if table.find(text):
        return text
    readings = [_names(text, table)]
    if text.startswith("[") and text.endswith("]"):
        readings.insert(
            0 if _is_in_brackets(text) and "," in text else 1, _names(text[1:-1], table)
        )
    names = next((names for names in readings if all(map(table.find, names))), readings[0])
    return names[0] if len(names) == 1 else names


def _names(text: str, table: Any) -> list[str]:
    """Split at the commas, except those within the name of a column."""
    pieces, names = text.split(","), []
    while pieces:
        joined = [",".join(pieces[:count]).strip() for count in range(1, _MOST_PIECES + 1)]
        spellings = [name if table.find(name) else name.strip("\"'") for name in joined]
        commas = next((i for i, name in enumerate(spellings) if table.find(name)), 0)
        names.append(spellings[commas])
        del pieces[: commas + 1]
    return names


def _depths(text: str) -> list[int]:
    """Count the brackets that are open after each character; ``(0, 5]`` is a pair."""
    return list(itertools.accumulate((c in "([") - (c in ")]") for c in text))


def _is_in_brackets(text: str) -> bool:
    return text.startswith("[") and text.endswith("]") and 0 not in _depths(text)[:-1]


def _items(text: str) -> list[str]:
    """Split a list at the commas that no bracket holds."""
    text = text[1:-1] if _is_in_brackets(text) else text
    cuts = [i for i, depth in enumerate(_depths(text)) if text[i] == "," and depth <= 0]
    return [text[a + 1 : b].strip() for a, b in itertools.pairwise([-1, *cuts, len(text)])]


def read_value(text: str) -> Any:
    """Read a value as a spec string would, with brackets around a list and quotes optional."""
    items = _items(text)
    if re.search(r"(^|[,\[])\s*0\d", text):  # Labels such as 01 are not numbers.
        return items if len(items) > 1 else text
    if len(items) > 1 and not _is_in_brackets(text) and any(map(_is_one_label, items)):
        return items
    try:
        values = rc.parse_spec(f"values({text})")
    except rc.OptionError:
        return [i if _is_one_label(i) else read_value(i) for i in items] if len(items) > 1 else text
    if values.options or not values.arguments:
        return text
    return values.arguments[0] if len(values.arguments) == 1 else list(values.arguments)


def _is_one_label(item: str) -> bool:
    """Recognise a label in brackets, such as ``[low]``."""
    return _is_in_brackets(item) and "," not in item and not re.search(r"\[\s*[-+.\d]", item)


def with_options(entry: dict[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Add the flags that were given."""
    given = {key: value for key, value in flags.items() if value not in (None, ())}
    if repeated := sorted(given.keys() & entry.keys()):
        raise rc.OptionError(f"{repeated[0]} is given twice.")
    return entry | {key: list(v) if isinstance(v, tuple) else v for key, v in given.items()}


def analysis_entry(
    kind: str, files: Files, data: str, design: str, assignments: Iterable[str], **flags: Any
) -> dict[str, Any]:
    """Return the section of a plan that a ``test`` or ``estimate`` command stands for."""
    texts = split_assignments(assignments)
    design_class, _, statistic = find_design(design, texts)
    component = flags[COMPONENT_OF[kind]] or (
        statistic.name if statistic and kind == "test" else None
    )
    options, keys = known_options(kind, design_class.name, component), design_keys(design_class)
    source = with_options({"path": data}, {key: flags.pop(key) for key in DATA_KEYS})
    table = files.table(source, Mistakes())
    arguments: dict[str, Any] = {"kind": design}
    entry: dict[str, Any] = {"data": source, "design": arguments}
    for key, text in texts.items():
        if key in design_class.data_arguments() or (
            key in keys and key not in design_class.table_arguments()
        ):
            arguments[key] = read_columns(text, table)
        elif key in design_class.table_arguments():
            arguments[key] = (
                text
                if key == "formula" or (key in _LONG and table.find(text))
                else read_value(text)
            )
        elif key in options:
            entry[key] = read_value(text)
        elif key in (*flags, *DATA_KEYS, "format"):
            raise rc.OptionError(f"{key} is a flag: write --{key.replace('_', '-')} {text}.")
        else:
            raise rc.OptionError.unknown("key", key, [*keys, *options])
    if flags["outcomes"]:
        flags["outcomes"] = read_columns(flags["outcomes"], table)
    return with_options(entry, flags)
