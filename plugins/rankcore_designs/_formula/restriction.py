"""What a formula from a plan or the command line may contain.

formulaic evaluates each factor as Python. So before it sees any, each must be shown to consist of
columns, numbers, arithmetic and the listed transforms.
"""

import ast
from collections.abc import Collection

from rankcore import OptionError
from rankcore_designs._formula.factors import StandIns

MOST_CHARACTERS = 10_000
LARGEST_POWER = 9

_BASES = ("bs", "poly")  # Each makes several columns of one.
_OF_ONE_COLUMN = ("C", *_BASES)
_WITH_SETTINGS = (*_OF_ONE_COLUMN, "scale")
_TRANSFORMS = sorted((*_WITH_SETTINGS, "I", "abs", "center", "exp", "log", "log10", "log2", "sqrt"))
_LARGEST_SETTING = 100
_OPERATORS = ast.Add | ast.Sub | ast.Mult | ast.Div | ast.Pow
_COMPARISONS = ast.Lt | ast.LtE | ast.Gt | ast.GtE | ast.Eq | ast.NotEq


class Restriction:
    """The check of the expressions of one formula."""

    def __init__(self, stand_ins: StandIns, columns: Collection[str]) -> None:
        self._stand_ins, self._columns = stand_ins, columns

    def check(self, tree: ast.expr) -> None:
        """Refuse an expression that holds anything but the allowed parts, or no column."""
        if self._axes(tree) == 0:
            raise self._refusal(tree)

    def _axes(self, node: ast.expr) -> int:
        """Check a node. Return 0 if it is a number, 1 if it is a column, and 2 if it is several."""
        match node:
            case ast.Name(id=name) if name in self._stand_ins.columns:
                return 1
            case ast.Name(id=name) if name not in self._stand_ins.texts:
                raise OptionError.unknown("column", name, self._columns)
            case ast.Constant(value=int() | float()):
                return 0
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                return self._axes(operand)
            case ast.BinOp(left=left, op=op, right=right) if isinstance(op, _OPERATORS):
                axes = self._combined(node, left, right)
                if axes or not isinstance(op, ast.Pow):  # 9**9**9 would never end.
                    return axes
            case ast.Compare(left=left, ops=[op], comparators=[right]) if isinstance(
                op, _COMPARISONS
            ):
                if self._is_label(right) and (axes := self._axes(left)):
                    return axes
                if not self._is_label(right) and (axes := self._combined(node, left, right)):
                    return axes
            case ast.Call(func=ast.Name(id=name), args=[first, *_]) if name in _TRANSFORMS:
                axes = self._axes(first)
                fits = axes == 1 if name in _OF_ONE_COLUMN else axes > 0
                if fits and self._has_plain_settings(node, name):
                    return 2 if name in _BASES else axes
        raise self._refusal(node)

    def _combined(self, node: ast.expr, left: ast.expr, right: ast.expr) -> int:
        axes = {self._axes(left), self._axes(right)}
        if axes == {1, 2}:  # NumPy would pair every row with every other.
            raise self._refusal(node)
        return max(axes)

    def _has_plain_settings(self, call: ast.Call, transform: str) -> bool:
        def is_plain(node: ast.expr) -> bool:
            match node:
                case ast.List(elts=items):
                    return transform in ("C", "bs") and all(map(self._is_label, items))
                case ast.Constant(value=int() | float() as value):
                    return transform in _WITH_SETTINGS and value <= _LARGEST_SETTING
            return False

        are_named = all(k.arg and not k.arg.startswith("_") for k in call.keywords)
        return are_named and all(map(is_plain, [*call.args[1:], *(k.value for k in call.keywords)]))

    def _is_label(self, node: ast.expr) -> bool:
        match node:
            case ast.Name(id=name):
                return name in self._stand_ins.texts
            case (
                ast.Constant(value=int() | float())
                | ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float()))
            ):
                return True
        return False

    def _refusal(self, node: ast.expr) -> OptionError:
        return OptionError(
            f"The formula may not contain {self._stand_ins.restore(ast.unparse(node))!r}. Use columns, "
            f"numbers, arithmetic, comparisons and the transforms {', '.join(_TRANSFORMS)}. "
            "Put a name with spaces or signs in backticks, as in `dose (mg)`."
        )
