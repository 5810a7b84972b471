"""Reading the TOML of a plan, within limits that keep the parser quick."""

import re
import tomllib
from pathlib import Path
from typing import Any

import rankcore as rc
from rankcore_runner._reading.decoding import to_utf8

_MOST_BYTES = 2**24
_MOST_LEVELS = 20
_LONGEST_WORD = 300  # A whole number of more digits is too large for a float.

_TEXT_OR_COMMENT = re.compile(
    r"""#[^\n]*+|"{3}(?:[^"\\]|\\.|"(?!""))*+"{0,5}|'{3}(?:[^']|'(?!''))*+'{0,5}"""
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?""",
    re.DOTALL,
)
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{_MOST_LEVELS}}}")
_LONG_WORD = re.compile(rf"(?<!\w)(?:\w{{{_LONGEST_WORD}}}|0x\w{{{_LONGEST_WORD * 3 // 4}}})")


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """Return a file's text, and what it says."""
    text = _text(path)
    skeleton = _TEXT_OR_COMMENT.sub("_", text)
    if _LONG_WORD.search(skeleton):
        raise rc.OptionError(f"{path} has a number or a key of hundreds of characters.")
    too_deep = rc.OptionError(f"{path} is nested more than {_MOST_LEVELS} levels deep.")
    if _DEEP_KEY.search(skeleton):  # The parser's time grows with the square of a key's depth.
        raise too_deep
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        hint = " Put a path with backslashes in single quotes." if "\\" in text else ""
        hint += " Use straight quotes." if "\N{LEFT DOUBLE QUOTATION MARK}" in text else ""
        raise rc.OptionError(f"{path} is not a valid TOML file: {error}.{hint}") from None
    if _is_deeper(content, _MOST_LEVELS):
        raise too_deep
    return text, content


def _is_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_is_deeper(item, levels - 1) for item in items)


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise rc.OptionError(f"Cannot read {path}: {error.strerror}.") from None
    if len(raw) > _MOST_BYTES:
        raise rc.OptionError(
            f"{path} is too large for a plan: the limit is {_MOST_BYTES // 2**20} MiB."
        )
    try:
        return to_utf8(raw, path.name, None)[0].decode()
    except rc.DataError:
        raise rc.OptionError(f"{path} is not text in a known encoding. Save it as UTF-8.") from None
