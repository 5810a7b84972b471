"""The ``key=value`` arguments of the command line."""

from collections.abc import Collection, Iterable
from typing import Any

import rankcore as rc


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


def read_columns(text: str, columns: Collection[str]) -> str | list[str]:
    """Read a column's name, or several with commas between them."""
    if text in columns or "," not in text:
        return text
    return [
        name.strip().strip("\"'") for name in text.removeprefix("[").removesuffix("]").split(",")
    ]


def read_value(text: str) -> Any:
    """Read a value as a spec string would, with brackets around a list and quotes optional."""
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
