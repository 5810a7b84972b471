"""Spec strings, such as ``student(df=3)``. They are parsed and never evaluated."""

import numbers
import re
from typing import Any, NamedTuple, NoReturn

import numpy as np

from rankcore._errors import OptionError

NAME = re.compile(r"[^\W\d][\w.-]*")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_TOKEN = re.compile(rf"""\s*({_NUMBER.pattern}|{NAME.pattern}|"[^"]*"|'[^']*'|\S)""")
_CONSTANTS = {"true": True, "false": False, "none": None}
_MAX_LENGTH = 10_000
_MAX_DEPTH = 20


class Spec(NamedTuple):
    """The parts of a spec string: its name, and its options by position and by name."""

    name: str
    arguments: tuple[Any, ...]
    options: dict[str, Any]


def parse_spec(text: str) -> Spec:
    """Split a spec string into its name and its options.

    Parameters
    ----------
    text : str
        ``name`` or ``name(value, ..., key=value, ...)``. A value is a number, ``true``,
        ``false``, ``none``, quoted text, a list in square brackets, or another spec, which
        is returned as text.

    Returns
    -------
    name : str
    arguments : tuple
    options : dict

    Examples
    --------
    >>> parse_spec("optimal(density=student(df=3))")
    Spec(name='optimal', arguments=(), options={'density': 'student(df=3)'})
    """
    if len(text) > _MAX_LENGTH:
        raise OptionError(f"A spec has at most {_MAX_LENGTH} characters; found {len(text)}.")
    parser = _Parser(text)
    spec = parser.spec(depth=0)
    if parser.peek():
        parser.fail("the end")
    return spec


def format_value(value: object) -> str:
    """Write the value of an option as `parse_spec` reads it."""
    if type(value) is float:
        return repr(value).removesuffix(".0")
    if value is None or isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, numbers.Real):
        return str(value).removesuffix(".0")
    if isinstance(value, str):
        if NAME.fullmatch(value) and value.lower() not in _CONSTANTS:
            return value
        return f"'{value}'" if '"' in value else f'"{value}"'
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{', '.join(map(format_value, value))}]"
    return str(getattr(value, "spec", value))


class _Parser:
    """Recursive descent over the tokens of one spec string."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_TOKEN.finditer(text.rstrip()))
        self.at = 0

    def peek(self, ahead: int = 0) -> str:
        at = self.at + ahead
        return self.tokens[at][1] if at < len(self.tokens) else ""

    def accept(self, token: str) -> bool:
        found = self.peek() == token
        self.at += found
        return found

    def fail(self, expected: str) -> NoReturn:
        found = repr(self.peek()) if self.peek() else "the end"
        raise OptionError(
            f"Cannot read the spec {self.text!r}: expected {expected}, found {found}. "
            "A spec looks like student(df=3)."
        )

    def name(self) -> str:
        if not NAME.fullmatch(self.peek()):
            self.fail("a name")
        self.at += 1
        return self.peek(-1)

    def spec(self, depth: int) -> Spec:
        name = self.name()
        arguments: list[Any] = []
        options: dict[str, Any] = {}
        if self.accept("("):
            while not self.accept(")"):
                if self.peek(1) == "=":
                    if self.peek() in options:
                        self.fail("each option once")
                    key = self.name()
                    self.at += 1
                    options[key] = self.value(depth + 1)
                elif options:
                    self.fail("key=value")
                else:
                    arguments.append(self.value(depth + 1))
                self.separator(")")
        return Spec(name, tuple(arguments), options)

    def separator(self, closing: str) -> None:
        if not self.accept(",") and self.peek() != closing:
            self.fail(f"',' or {closing!r}")

    def value(self, depth: int) -> Any:
        if depth > _MAX_DEPTH:
            self.fail(f"at most {_MAX_DEPTH} levels of nesting")
        token = self.peek()
        if self.accept("["):
            items = []
            while not self.accept("]"):
                items.append(self.value(depth + 1))
                self.separator("]")
            return tuple(items)
        if NAME.fullmatch(token) and token.lower() not in _CONSTANTS:
            start = self.tokens[self.at].start(1)
            self.spec(depth)
            return self.text[start : self.tokens[self.at - 1].end(1)]
        value: object
        if token.lower() in _CONSTANTS:
            value = _CONSTANTS[token.lower()]
        elif _NUMBER.fullmatch(token):
            value = int(token) if re.fullmatch(r"[-+]?\d{1,18}", token) else float(token)
        elif len(token) > 1:
            value = token[1:-1]
        else:
            self.fail("a value")
        self.at += 1
        return value
