"""From a formula and a table to a response and a matrix of predictors."""

import ast
import contextlib
import functools
import math
import re
import warnings
from collections.abc import Collection, Iterator
from typing import Any

import formulaic
import numpy as np
from formulaic.errors import DataMismatchWarning

from rankcore._arrays import Floats
from rankcore._data.cells import place
from rankcore._errors import DataError, OptionError, RankcoreError
from rankcore._formula.restriction import check_factor, check_size, parse_factor
from rankcore._formula.table import checked_table, columns_of

_CONTEXT = {"sqrt": np.sqrt, "abs": np.abs}
_MOST_COLUMNS = 2000
_MOST_CELLS = 5e8
_WHOLE_COLUMN = re.compile(r"C\(\s*(?:`([^`]+)`|([\w.]+))\s*[,)]")


@contextlib.contextmanager
def _explained(formula: str) -> Iterator[None]:
    """Turn whatever formulaic raises into one line that names the formula."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", DataMismatchWarning)
            yield
    except RankcoreError:
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0] or type(error).__name__
        raise OptionError(f"The formula {formula!r} cannot be used: {reason}") from error


class Coding:
    """A formula applied to a table, which can be applied to new tables in the same way.

    Attributes
    ----------
    response : str
    names : tuple of str
        Of the columns of x.
    terms : dict of str to list of int
        The columns of each term.
    """

    def __init__(self, formula: object, data: Any, nan_policy: str, *, restricted: bool) -> None:
        if not isinstance(formula, str):
            raise OptionError(f"A formula is text such as 'y ~ a + b', not {formula!r}.")
        self.formula, columns = formula, columns_of(data)
        with _explained(formula):
            if restricted:
                check_size(formula, len(columns))
            parsed: Any = formulaic.Formula(
                formula, _context={"__formulaic_variables_available__": columns}
            )
            sides: list[Any] = [getattr(parsed, side, None) for side in ("lhs", "rhs")]
            if (
                not all(isinstance(side, formulaic.SimpleFormula) for side in sides)
                or len(parsed.lhs) != 1
            ):
                raise OptionError(
                    f"A formula has one response, as in 'y ~ a + b'; found {formula!r}."
                )
            if "1" not in map(str, parsed.rhs):
                raise OptionError("A rank regression always has an intercept; do not remove it.")
            factors = [f for term in (*parsed.lhs, *parsed.rhs) for f in term.factors]
            for factor in factors:
                if restricted and factor.eval_method.value == "python":
                    check_factor(factor.expr, columns)
            used = [
                [v for term in side for f in term.factors for v in _variables(f, columns)]
                for side in sides
            ]
            self._predictors = used[1]
            self._categorical = {
                m[1] or m[2] for f in factors if (m := _WHOLE_COLUMN.match(f.expr))
            }
            plain = [f.expr for term in parsed.rhs for f in term.factors if f.expr in columns]
            self._categorical |= {
                name for name in plain if np.asarray(data[name][:1]).dtype == bool
            }
            table, self.omitted = checked_table(
                data, used[0] + used[1], self._categorical, nan_policy
            )
            self._categorical = {name for name in table if table[name].dtype == "category"}
            self._check_width(parsed.rhs, table)
            self.response = str(parsed.lhs[0])
            if self.response in self._categorical:
                raise DataError(f"The response {self.response!r} must hold numbers, not labels.")
            y, _ = _evaluate(parsed.lhs, table)
            x, self._spec = _evaluate(parsed.rhs, table)
        if y.shape[1] != 1:
            raise OptionError(f"The response {self.response!r} must be one column.")
        self._matrices: tuple[Floats, Floats] | None = y[:, 0], x[:, 1:]
        self.names, self.terms = tuple(self._spec.column_names[1:]), _terms(self._spec)
        is_factorial = any(
            len(t.factors) > 1 and any(map(self._is_category, t.factors)) for t in parsed.rhs
        )
        self._table = table if is_factorial else None
        ends = [0, -1]
        self._ends = table.iloc[ends].copy(), x[ends], np.abs(x[:: 1 + len(x) // 100]).sum(axis=0)

    def take(self) -> tuple[Floats, Floats]:
        """Hand over y and x, so that they are not held twice."""
        assert self._matrices
        matrices, self._matrices = self._matrices, None
        return matrices

    def apply(self, data: Any) -> Floats:
        """Code new data with the categories and the transforms of the first."""
        columns = columns_of(data)
        for name in self._predictors:
            if name not in columns:
                raise DataError(f"The new data have no column {name!r}.")
        table, _ = checked_table(data, self._predictors, self._categorical, "raise")
        with _explained(self.formula):
            try:
                return _evaluate(self._spec, table)[0][:, 1:]
            except DataMismatchWarning as warning:
                labels = re.search(r"\{.*\}", str(warning))
                raise DataError(
                    f"The new data have labels that the fit has not seen: {labels and labels[0]}."
                ) from None

    @functools.cached_property
    def unsteady_columns(self) -> tuple[str, ...]:
        """Name the columns that code a row differently on its own, as ``I(x - x.mean())`` does."""
        table, x, sizes = self._ends
        try:
            with _explained(self.formula):
                alone = np.vstack([_evaluate(self._spec, table.iloc[[i]])[0] for i in range(2)])
        except RankcoreError:  # Such as the standard deviation of one row.
            return (self.formula,)
        differs = (np.abs(alone - x) > 1e-9 * (sizes + np.abs(x))).any(axis=0)
        return tuple(name for name, d in zip(self.names, differs[1:], strict=True) if d)

    def sum_to_zero(self) -> tuple[Floats, dict[str, list[int]]] | None:
        """Return x and its terms in sum-to-zero coding; None where the coding cannot matter."""
        if self._table is None:
            return None
        from formulaic.parser.types import Factor, Term

        def recoded(factor: Any) -> Any:
            if not self._is_category(factor):
                return factor
            inner = f"`{factor.expr}`" if factor.eval_method.value == "lookup" else factor.expr
            return Factor(f"C({inner}, contr.sum)", eval_method="python")

        terms = [Term(map(recoded, term.factors)) for term in self._spec.formula]
        with _explained(self.formula):
            x, spec = _evaluate(formulaic.SimpleFormula(terms, _ordering="none"), self._table)
        return x[:, 1:], dict(zip(self.terms, _terms(spec).values(), strict=True))

    def _is_category(self, factor: Any) -> bool:
        kind, _ = self._spec.encoder_state.get(factor.expr, (None, None))
        return getattr(kind, "value", None) == "categorical"

    def _check_width(self, terms: Any, table: Any) -> None:
        def width(factor: Any) -> int:
            if factor.expr in self._categorical or factor.expr.startswith("C("):
                return math.prod(
                    table[name].nunique() for name in _variables(factor, table.columns)
                )
            degree = re.match(r"(?:poly|bs)\(.*?,\D*(\d+)", factor.expr)
            return int(degree[1]) if degree else 1

        widths = {str(term): math.prod(map(width, term.factors)) for term in terms}
        total = sum(widths.values())
        if total > _MOST_COLUMNS or total * len(table) > _MOST_CELLS:
            raise DataError(
                f"The formula would make about {total} columns of {len(table)} rows, most of them "
                f"for {max(widths, key=widths.__getitem__)!r}. The limits are {_MOST_COLUMNS} columns "
                f"and {_MOST_CELLS:.0e} cells."
            )


def _variables(factor: Any, columns: Collection[str]) -> list[str]:
    """Name the columns that a factor uses. formulaic's own way to find them evaluates it."""
    if factor.eval_method.value == "lookup":
        if factor.expr not in columns:
            raise OptionError.unknown("column", factor.expr, columns)
        return [factor.expr]
    tree, aliases = parse_factor(factor.expr)
    names = (aliases.get(node.id, node.id) for node in ast.walk(tree) if isinstance(node, ast.Name))
    return [name for name in dict.fromkeys(names) if name in columns]


def _evaluate(formula: Any, table: Any) -> tuple[Floats, Any]:
    matrix = formula.get_model_matrix(table, context=_CONTEXT, output="numpy", na_action="ignore")
    values, spec = np.asarray(matrix.__wrapped__, dtype=float), matrix.model_spec
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise DataError(
            f"{spec.column_names[column]!r} is {values[row, column]} in {place(table.index[row])}."
        )
    return values, spec


def _terms(spec: Any) -> dict[str, list[int]]:
    return {
        str(term): [j - 1 for j in found]
        for term, found in spec.term_indices.items()
        if str(term) != "1"
    }
