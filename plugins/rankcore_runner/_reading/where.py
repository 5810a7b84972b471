"""Conditions on rows, such as ``g != 'C' and age >= 18``. They are parsed, and never evaluated as code."""

import re
from typing import NamedTuple, NoReturn

import rankcore as rc

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.]))"""
    r"""|(?P<word>\w[\w.]*)|(?P<text>"[^"]*"|'[^']*')|(?P<name>`(?:[^`]|``)*+`)"""
    r"""|(?P<sign>[=!<>]=|<>|\S))"""
)
_COMPARISONS = {
    "==": "==",
    "=": "==",
    "!=": "!=",
    "<>": "!=",
    "<": "<",
    "<=": "<=",
    ">": ">",
    ">=": ">=",
}
_KEYWORDS = ("and", "or", "not", "in", "is")
_TRUTHS = {"true": True, "false": False}
_CLOSING = {"(": ")", "[": "]"}
_MOST_CHARACTERS, _MOST_DEPTH = 10_000, 50


class Name(NamedTuple):
    """A column."""

    text: str


Operand = Name | str | float | bool


class Comparison(NamedTuple):
    """A column against an operand; with ``in``, against several; with ``missing``, against none."""

    column: Name
    operator: str
    operands: tuple[Operand, ...]


class Logic(NamedTuple):
    """``and``, ``or`` or ``not``."""

    operator: str
    parts: tuple["Condition", ...]


Condition = Comparison | Logic


def parse_where(text: object) -> Condition:
    """Return the tree of a condition."""
    if not isinstance(text, str) or len(text) > _MOST_CHARACTERS:
        raise rc.OptionError(
            f'where is text of at most {_MOST_CHARACTERS} characters, such as "age >= 18".'
        )
    parser = _Parser(text)
    condition = parser.either(0)
    if parser.peek():
        parser.fail("'and', 'or' or the end")
    return condition


class _Parser:
    """Recursive descent: ``not`` binds tighter than ``and``, and that than ``or``."""

    def __init__(self, text: str) -> None:
        self._text, self._tokens, self._at = text, list(_TOKEN.finditer(text.rstrip())), 0

    def peek(self) -> str:
        return self._tokens[self._at][0].strip() if self._at < len(self._tokens) else ""

    def _accept(self, word: str) -> bool:
        is_next = self.peek().lower() == word
        self._at += is_next
        return is_next

    def _expect(self, word: str) -> None:
        if not self._accept(word):
            self.fail(repr(word))

    def fail(self, expected: str) -> NoReturn:
        raise rc.OptionError(
            f"Cannot read the condition {self._text!r} of where: expected {expected}, found "
            f"{repr(self.peek()) if self.peek() else 'the end'}. Put labels in quotes, and a name with "
            "spaces or signs in backticks."
        )

    def either(self, depth: int) -> Condition:
        parts = [self._both(depth)]
        while self._accept("or"):
            parts.append(self._both(depth))
        return Logic("or", tuple(parts))

    def _both(self, depth: int) -> Condition:
        parts = [self._one(depth)]
        while self._accept("and"):
            parts.append(self._one(depth))
        return Logic("and", tuple(parts))

    def _one(self, depth: int) -> Condition:
        if depth > _MOST_DEPTH:
            self.fail(f"at most {_MOST_DEPTH} levels of nesting")
        if self._accept("not"):
            return Logic("not", (self._one(depth + 1),))
        if self._accept("("):
            inner = self.either(depth + 1)
            self._expect(")")
            return inner
        left = self._operand()
        if isinstance(left, Name) and self.peek().lower() in ("is", "not", "in"):
            return self._membership(left)
        return self._chain(left)

    def _membership(self, column: Name) -> Condition:
        asks_for_gaps, is_negated = self._accept("is"), self._accept("not")
        self._expect("missing" if asks_for_gaps else "in")
        found = (
            Comparison(column, "missing", ())
            if asks_for_gaps
            else Comparison(column, "in", self._list())
        )
        return Logic("not", (found,)) if is_negated else found

    def _list(self) -> tuple[Operand, ...]:
        closing = _CLOSING.get(self.peek()) or self.fail("a list in brackets")
        self._at += 1
        items = [self._operand()]
        while self._accept(",") and self.peek() != closing:
            items.append(self._operand())
        self._expect(closing)
        return tuple(items)

    def _chain(self, left: Operand) -> Condition:
        parts: list[Condition] = []
        while operator := _COMPARISONS.get(self.peek()):
            self._at += 1
            right = self._operand()
            if isinstance(left, Name):
                parts.append(Comparison(left, operator, (right,)))
            elif isinstance(right, Name):
                parts.append(
                    Comparison(right, operator.translate(str.maketrans("<>", "><")), (left,))
                )
            else:
                self.fail("a column on one side of each comparison")
            left = right
        return Logic("and", tuple(parts)) if parts else self.fail("a comparison, such as == or <")

    def _operand(self) -> Operand:
        token = self.peek()
        kind = self._tokens[self._at].lastgroup if token else None
        if kind in (None, "sign") or token.lower() in _KEYWORDS:
            self.fail("a column, a number or a label")
        self._at += 1
        if kind == "word":
            return _TRUTHS.get(token.lower(), Name(token))
        if kind == "name":
            return Name(token[1:-1].replace("``", "`"))
        return float(token) if kind == "number" else token[1:-1]
