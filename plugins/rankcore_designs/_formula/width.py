"""Counting the columns that a formula would make, before any of them is made."""

import ast
import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from rankcore import DataError
from rankcore_designs._formula.factors import term_label
from rankcore_designs._formula.model import Model

_MOST_COLUMNS = 2000
_MOST_CELLS = 5e8
_USUAL_SPLINE_DEGREE = 3
_QUICK_DEGREE = 6  # formulaic takes eight times as long for each further category in a term.


def check_term_count(model: Model) -> None:
    """Refuse too many terms before their columns are read."""
    if len(model.terms) > _MOST_COLUMNS:
        raise _too_wide(f"{len(model.terms)} terms")
    if (degree := max(map(len, [model.response, *model.terms]))) > _MOST_COLUMNS:
        raise _too_wide(f"a product of {degree} columns")


def check_width(model: Model, table: pd.DataFrame, evaluate: Callable[[ast.expr], Any]) -> None:
    """Refuse a matrix past the limits. A category counts for all its levels, and at least two."""

    def width(node: ast.AST) -> float:
        match node:
            case ast.Name(id=code) if code in table and table[code].dtype == "category":
                return max(2, len(table[code].cat.categories))
            case ast.Call(func=ast.Name(id="C"), args=[first, *_]):
                levels = _setting(node, "levels", None, 0) or pd.Series(evaluate(first)).nunique()
                return max(2, levels)
            case ast.Call(func=ast.Name(id="poly")):
                return _setting(node, "degree", 1, 1)
            case ast.Call(func=ast.Name(id="bs")):
                degree = _setting(node, "degree", 3, _USUAL_SPLINE_DEGREE)
                return max(_setting(node, "df", 1, 0), _setting(node, "knots", 2, 0) + degree)
            case ast.Compare():
                operands = (node.left, *node.comparators)
                return max((width(n) for n in operands if not isinstance(n, ast.Name)), default=1)
        return max(map(width, ast.iter_child_nodes(node)), default=1)

    terms = [model.response, *model.terms]
    of_factor = {factor: max(1, width(factor.tree)) for factor in set().union(*terms)}
    of_term = {term: math.prod(float(of_factor[factor]) for factor in term) for term in terms}
    total = sum(of_term[term] for term in model.terms)
    for columns in (total, of_term[model.response]):
        if columns > _MOST_COLUMNS or columns * len(table) > _MOST_CELLS:
            widest = term_label(max(of_term, key=of_term.__getitem__))
            raise _too_wide(
                f"about {columns:.6g} columns of {len(table)} rows, most of them for {widest!r}"
            )
    for term in model.terms:
        if len(term) > _QUICK_DEGREE and of_term[term] > len(table):
            raise DataError(
                f"There are too few rows: {len(table)}, for the {of_term[term]:.0f} columns of "
                f"{term_label(term)!r}."
            )


def _setting(call: ast.Call, name: str, place: int | None, default: float) -> float:
    """Return a number that is given by name or by place, or the length of such a list."""
    given = [keyword.value for keyword in call.keywords if keyword.arg == name]
    match given or ([] if place is None else call.args[place : place + 1]):
        case [ast.Constant(value=int() | float() as value)]:
            return value
        case [ast.List(elts=items)]:
            return len(items)
    return default


def _too_wide(what: str) -> DataError:
    return DataError(
        f"The formula would make {what}. The limits are {_MOST_COLUMNS} columns and "
        f"{_MOST_CELLS:.0e} cells."
    )
