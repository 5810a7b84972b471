"""What a formula from a plan or the command line may contain.

formulaic evaluates each factor as Python. So before anything is evaluated, each must be shown to
consist of columns, numbers, arithmetic and the listed transforms.
"""

import ast
import math
import re
from collections.abc import Collection

from formulaic.utils.code import sanitize_variable_names

from rankcore._errors import OptionError

TRANSFORMS = (
    "C",
    "I",
    "abs",
    "bs",
    "center",
    "exp",
    "log",
    "log10",
    "log2",
    "poly",
    "scale",
    "sqrt",
)

_MOST_CHARACTERS = 10_000
_MOST_TERMS = 100_000
_LARGEST_ARGUMENT = 100
_PLAIN_TEXT = re.compile(r"[\w .,:/%+<>=-]*")  # formulaic pastes a transform's text into code.
_OPERATORS = ast.Add | ast.Sub | ast.Mult | ast.Div | ast.Pow
_COMPARISONS = ast.Lt | ast.LtE | ast.Gt | ast.GtE | ast.Eq | ast.NotEq


def check_size(formula: str, columns: int) -> None:
    """Refuse a formula whose products and powers could expand to too many terms to parse."""
    from formulaic.parser.algos.tokenize import tokenize

    if len(formula) > _MOST_CHARACTERS:
        raise OptionError(f"A formula has at most {_MOST_CHARACTERS} characters.")
    # For each open bracket: the terms summed so far, the product in hand, and its last factor.
    levels, power = [[0.0, 1.0, 1.0]], False
    for token in map(str, tokenize(formula)):
        level = levels[-1]
        if token in ("(", "["):
            levels.append([0.0, 1.0, 1.0])
        elif re.fullmatch(r"[-+~|*/:^]+|in", token):
            if re.search(r"[-+~|]", token):
                level[:] = level[0] + level[1] - 1, 1.0, 1.0
        elif power:
            times = float(token) if token.isdecimal() else math.inf
            level[1] *= level[2] ** min(times - 1, 50) if times < 10 else math.inf
        else:
            if token in (")", "]") and len(levels) > 1:
                terms = sum(levels.pop()[:2])
            else:
                terms = 1.0 + (columns if "." in token and not token.strip(".-+~*/:^") else 1)
            levels[-1][1:] = levels[-1][1] * terms, terms
        power = token.endswith(("**", "^")) or (power and token == "(")
        if sum(levels[-1][:2]) > _MOST_TERMS:
            raise OptionError(f"The formula could expand to over {_MOST_TERMS} terms.")


def parse_factor(expression: str) -> tuple[ast.expr, dict[str, str]]:
    """Parse a Python factor as formulaic will; also map its stand-ins to the names in backticks."""
    aliases: dict[str, str] = {}
    return ast.parse(sanitize_variable_names(expression, {}, aliases), mode="eval").body, aliases


def check_factor(expression: str, columns: Collection[str]) -> None:
    """Refuse a Python factor that holds anything but the allowed parts."""
    tree, aliases = parse_factor(expression)

    def refuse(node: ast.AST) -> OptionError:
        return OptionError(
            f"The formula may not contain {ast.unparse(node)!r}. Use columns, numbers, arithmetic, "
            f"comparisons and the transforms {', '.join(TRANSFORMS)}."
        )

    def is_data(node: ast.expr) -> bool:
        """Check a node, and say whether it involves a column."""
        match node:
            case ast.Name(id=name):
                if aliases.get(name, name) not in columns:
                    raise OptionError.unknown("column", aliases.get(name, name), columns)
                return True
            case ast.Constant(value=int() | float()):
                return False
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                return is_data(operand)
            case ast.BinOp(left=left, op=op, right=right) if isinstance(op, _OPERATORS):
                involved = [is_data(left), is_data(right)]
                if any(involved) or not isinstance(op, ast.Pow):
                    return any(involved)
            case ast.Compare(left=left, ops=[op], comparators=[right]) if isinstance(
                op, _COMPARISONS
            ):
                if is_data(left) and (_is_label(right) or is_data(right)):
                    return True
            case ast.Call(func=ast.Name(id=name), args=[first, *rest]) if name in TRANSFORMS:
                settings = [*rest, *(keyword.value for keyword in node.keywords)]
                are_named = all(k.arg and not k.arg.startswith("_") for k in node.keywords)
                if is_data(first) and are_named and all(_is_setting(s, name) for s in settings):
                    return True
        raise refuse(node)

    if not is_data(tree):
        raise refuse(tree)


def _is_label(node: ast.expr) -> bool:
    match node:
        case ast.Constant(value=str() as text):
            return bool(_PLAIN_TEXT.fullmatch(text))
        case (
            ast.Constant(value=int() | float())
            | ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float()))
        ):
            return True
    return False


def _is_setting(node: ast.expr, transform: str) -> bool:
    if isinstance(node, ast.List):
        return transform in ("C", "bs") and all(map(_is_label, node.elts))
    is_number = isinstance(node, ast.Constant) and isinstance(node.value, int | float)
    return is_number and ast.literal_eval(node) <= _LARGEST_ARGUMENT
