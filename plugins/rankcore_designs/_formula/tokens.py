"""Splitting a formula into columns, numbers, expressions and operators."""

import re
from typing import Literal, NamedTuple

from rankcore import OptionError

WORD = r"(?:[\w.]|[^\x00-\x7f\s])+"
BACKTICKED = r"`(?:[^`]|``)*+`"
QUOTED = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""

_NUMBER = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_TOKEN = re.compile(
    rf"(?P<space>\s+)|(?P<backticked>{BACKTICKED})|(?P<word>{WORD})|(?P<brace>\{{)"
    r"|(?P<operator>\*\*|%in%|[-+*/:^~|()\[\]])"
)
_BRACKET = re.compile(
    rf"{BACKTICKED}|{QUOTED}|(?P<open>[(\[{{])|(?P<close>[)\]}}])|(?P<stray>[`'\"])"
)


class Token(NamedTuple):
    """A piece of a formula. An expression is Python, such as ``log(a)``; ``.`` is an operator."""

    kind: Literal["column", "number", "expression", "operator"]
    text: str


def backticked(name: str) -> str:
    """Write any name so that a formula reads it as one column."""
    return "`" + name.replace("`", "``") + "`"


def without_backticks(text: str) -> str:
    """Undo `backticked`."""
    return text[1:-1].replace("``", "`")


def tokenize(formula: str) -> list[Token]:
    """Split a formula, evaluating nothing."""
    tokens, at = [], 0
    while at < len(formula):
        match = _TOKEN.match(formula, at)
        if match is None:
            raise unreadable(formula, f"{formula[at]!r} is out of place")
        text, end = match[0], match.end()
        if match["brace"]:
            end = _end_of_brackets(formula, at)
            tokens.append(Token("expression", formula[at + 1 : end - 1]))
        elif match["backticked"]:
            tokens.append(Token("column", without_backticks(text)))
        elif match["operator"] or text == ".":
            tokens.append(Token("operator", text))
        elif _NUMBER.fullmatch(text):
            tokens.append(Token("number", text))
        elif match["word"]:
            while formula.startswith(("(", "["), end):
                end = _end_of_brackets(formula, end)
            tokens.append(Token("expression" if end > match.end() else "column", formula[at:end]))
        at = end
    return tokens


def unreadable(formula: str, reason: str) -> OptionError:
    """Build the error for a formula that breaks the syntax."""
    return OptionError(
        f"The formula {formula!r} cannot be used: {reason}. "
        "Put a name with spaces or signs in backticks, as in `dose (mg)`."
    )


def _end_of_brackets(formula: str, start: int) -> int:
    depth = 0
    for match in _BRACKET.finditer(formula, start):
        if match["stray"]:
            raise unreadable(formula, f"a {match[0]} is not closed")
        depth += bool(match["open"]) - bool(match["close"])
        if depth == 0:
            return match.end()
    raise unreadable(formula, f"a {formula[start]} is not closed")
