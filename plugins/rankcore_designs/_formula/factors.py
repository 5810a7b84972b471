"""The factors of a formula, with a stand-in for each column and each quoted text."""

import ast
import keyword
import re
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from rankcore_designs._formula.tokens import (
    BACKTICKED,
    QUOTED,
    WORD,
    Token,
    backticked,
    without_backticks,
)

_STAND_IN = re.compile(r"_(?:column|text)\d+_")
_PIECE = re.compile(
    rf"(?P<backticked>{BACKTICKED})|(?P<quoted>{QUOTED})|(?P<prefixed>[bfru]{{1,2}}(?:{QUOTED}))"
    r"|(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?(?![\w.]))"
    rf"|(?P<word>{WORD})"
)
_ESCAPE = re.compile(r"""\\(?:(?P<known>[\n\\'"abfnrtvxNuU0-7])|.)""")
_CALL_OR_KEYWORD = re.compile(r"\s*(?:\(|=(?!=))")


@attrs.frozen
class Factor:
    """A column, a number or an expression. Factors with the same code are equal.

    Attributes
    ----------
    code : str
        What formulaic evaluates. It holds no name of a column, and no quoted text.
    label : str
        What the user wrote.
    tree : ast.expr
        The code, parsed.
    """

    code: str
    kind: str = attrs.field(eq=False)
    label: str = attrs.field(eq=False)
    tree: ast.expr = attrs.field(eq=False)


class StandIns:
    """Makes the factors of one formula, and remembers what each stand-in stands for.

    Attributes
    ----------
    columns, texts : dict
        From a stand-in to the name of its column, or to its text.
    """

    def __init__(self) -> None:
        self.columns: dict[str, str] = {}
        self.texts: dict[str, str] = {}
        self._known: dict[tuple[str, str], str] = {}

    def factor(self, token: Token, is_column: Callable[[str], bool]) -> Factor:
        """Make the factor of a token that is not an operator."""
        if token.kind == "column":
            code = self._stand_in("column", token.text)
            return Factor(code, "column", token.text, ast.Name(code))
        if token.kind == "number":
            return Factor(token.text, "number", token.text, ast.Constant(float(token.text)))
        try:
            tree, spellings = self._parse(token.text, is_column, keywords_are_columns=False)
        except SyntaxError:  # Such as log(yield).
            tree, spellings = self._parse(token.text, is_column, keywords_are_columns=True)
        code = ast.unparse(tree)
        label = _STAND_IN.sub(lambda match: spellings.get(match[0], match[0]), code)
        return Factor(code, "expression", label, tree)

    def used_in(self, tree: ast.AST) -> list[str]:
        """List the stand-ins of the columns that some code uses."""
        names = (node.id for node in ast.walk(tree) if isinstance(node, ast.Name))
        return [name for name in dict.fromkeys(names) if name in self.columns]

    def comparisons(self, tree: ast.AST) -> Iterator[tuple[str, str]]:
        """Yield the stand-ins of each column and text that some code compares."""
        for node in ast.walk(tree):
            match node:
                case ast.Compare(left=ast.Name(id=left), comparators=[ast.Name(id=right)]):
                    pairs = ((left, right), (right, left))
                    yield from (p for p in pairs if p[0] in self.columns and p[1] in self.texts)

    def restore(self, message: str) -> str:
        """Put the user's names back into a message."""
        originals = self.columns | {code: repr(text) for code, text in self.texts.items()}
        return _STAND_IN.sub(lambda match: originals.get(match[0], match[0]), message)

    def _stand_in(self, kind: str, original: str) -> str:
        code = self._known.setdefault((kind, original), f"_{kind}{len(self._known)}_")
        (self.columns if kind == "column" else self.texts)[code] = original
        return code

    def _parse(
        self, expression: str, is_column: Callable[[str], bool], *, keywords_are_columns: bool
    ) -> tuple[ast.expr, dict[str, str]]:
        """Replace the names before Python sees them, since it rewrites some and refuses others."""
        spellings: dict[str, str] = {}

        def stand_in(kind: str, original: str, spelling: str) -> str:
            code = self._stand_in(kind, original)
            spellings.setdefault(code, spelling)
            return f" {code} "

        def is_data(name: str) -> bool:
            if keyword.iskeyword(name) and not keywords_are_columns:
                return False
            return is_column(name) or bool(_STAND_IN.fullmatch(name))

        def replace(piece: re.Match[str]) -> str:
            text = piece[0]
            if piece["backticked"]:
                return stand_in("column", without_backticks(text), text)
            if piece["quoted"]:
                value = _unquoted(text)
                return stand_in("text", value, repr(value))
            if not piece["word"]:
                return text
            if is_data(text) and not _CALL_OR_KEYWORD.match(expression, piece.end()):
                return stand_in("column", text, text)
            owner, dot, attribute = text.partition(".")
            if owner and dot and is_data(owner) and not _is_of_a_module(owner, attribute):
                return stand_in("column", owner, owner) + dot + attribute
            return text

        return ast.parse(_PIECE.sub(replace, expression).strip(), mode="eval").body, spellings


def _unquoted(text: str) -> str:
    """Read quoted text as Python does, without its warning of a backslash that escapes nothing."""
    escaped = _ESCAPE.sub(lambda match: match[0] if match["known"] else f"\\{match[0]}", text)
    return str(ast.literal_eval(escaped))


def _is_of_a_module(owner: str, attribute: str) -> bool:
    """Keep ``np.log`` and ``contr.sum`` what they are beside a column called ``np`` or ``contr``."""
    return owner == "contr" or (owner == "np" and not hasattr(np.ndarray, attribute))


def term_label(factors: tuple[Factor, ...], *, in_backticks: bool = False) -> str:
    """Join the labels of a term's factors. A name with a colon always gets backticks."""
    return ":".join(
        backticked(f.label) if f.kind == "column" and (in_backticks or ":" in f.label) else f.label
        for f in factors
    )


def column_label(name: str, factors: tuple[Factor, ...], *, in_backticks: bool = False) -> str:
    """Turn formulaic's name for a column of a term, such as ``code[T.b]:code``, into the user's."""
    labels = {
        f.code: backticked(f.label) if in_backticks and f.kind == "column" else f.label
        for f in factors
    }
    codes = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
    return re.sub(rf"(?<![^:])(?:{codes})(?![^:\[])", lambda match: labels[match[0]], name)
