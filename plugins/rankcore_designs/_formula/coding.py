"""From a formula and a table to a response and a matrix of predictors."""

import ast
import collections
import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import formulaic
import numpy as np
from formulaic.parser import types as formulaic_types
from formulaic.transforms import TRANSFORMS
from formulaic.utils.stateful_transforms import stateful_eval

from rankcore import DataError, Floats, OptionError, RankcoreError
from rankcore.data import Columns, Scale, declared_order, place
from rankcore_designs._formula.dates import as_days
from rankcore_designs._formula.factors import Factor, column_label, term_label
from rankcore_designs._formula.model import Model
from rankcore_designs._formula.table import Kind, NamedColumns, checked_table, kind_of
from rankcore_designs._formula.terms import INTERCEPT, Term
from rankcore_designs._formula.transforms import MORE_TRANSFORMS, unlisted
from rankcore_designs._formula.width import check_term_count, check_width

_EVALUATION = {"column": "lookup", "number": "literal", "expression": "python"}
_MOST_ROWS_FOR_SIZES = 100
_NO_MEAN = 1e-9  # Of a range.
_UNITS = {"dates": "days since 1970-01-01", "durations": "seconds"}


class Coding:
    """A formula applied to a table, which can be applied to new tables in the same way.

    Attributes
    ----------
    response : str
    names : tuple of str
        Of the columns of x.
    terms : dict of str to list of int
        The columns of each term.
    omitted : tuple of int
    scale : Scale
        Of the response.
    notes : tuple of str
        What was assumed in coding the columns.
    """

    def __init__(self, formula: object, data: Any, nan_policy: str, *, restricted: bool) -> None:
        columns = NamedColumns(data)
        self._model = model = Model(formula, columns.keys, restricted=restricted)
        self._context: dict[str, Any] = MORE_TRANSFORMS | model.stand_ins.texts
        self.response = term_label(model.response)
        check_term_count(model)
        with self._explained():
            self._kinds = self._kinds_of(columns)
            self._context |= self._compared_dates()
            table, checked = self._table_of(columns, [model.response, *model.terms], nan_policy)
            check_width(model, table, functools.partial(self._value, table))
            bare = checked.numbers[self._bare_response] if self._bare_response is not None else None
            y = self._response(table) if bare is None else bare.as_decimals()
            x, self._spec = self._matrix([INTERCEPT, *model.terms], table)
        self._matrices: tuple[Floats, Floats] | None = y, x[:, 1:]
        self.names, self.terms = self._labels()
        self.omitted, self.scale = checked.omitted, bare.scale if bare else Scale()
        self.notes = checked.warnings + tuple(
            f"The {kind} in {name!r} are taken as time, in {_UNITS[kind]}."
            for name, kind in self._kinds.items()
            if kind in _UNITS
        )
        with self._explained():
            self._centred = {
                f for t in model.terms if len(t) > 1 for f in t if self._is_centred(f, table)
            }
        is_factorial = any(len(t) > 1 and any(map(self._is_category, t)) for t in model.terms)
        self._table = table if is_factorial else None
        ends, some = [0, -1], x[:: 1 + len(x) // _MOST_ROWS_FOR_SIZES]
        self._ends = table.iloc[ends].copy(), x[ends], np.abs(some).sum(axis=0)

    def take(self) -> tuple[Floats, Floats]:
        """Hand over y and x, so that they are not held twice."""
        assert self._matrices
        matrices, self._matrices = self._matrices, None
        return matrices

    def apply(self, data: Any) -> Floats:
        """Code new data with the categories and the transforms of the first."""
        table, _ = self._table_of(NamedColumns(data), self._model.terms, "raise")
        with self._explained():
            return self._recoded(table)[:, 1:]

    def _recoded(self, table: Any) -> Floats:
        """Code rows as the fit's were. Refuse a new label, which formulaic would code as zeros."""
        factors = dict.fromkeys(factor for term in self._model.terms for factor in term)
        for factor in filter(self._is_category, factors):
            labels = self._value(table, factor.tree, dict(self._spec.transform_state))
            if new := unlisted(labels, self._spec.encoder_state[factor.code][1]["categories"]):
                raise DataError(f"The new data have labels that the fit has not seen: {new}.")
        return self._matrix([INTERCEPT, *self._model.terms], table, self._spec)[0]

    @functools.cached_property
    def unsteady_columns(self) -> tuple[str, ...]:
        """Name the columns that code a row differently on its own, as ``I(x - x.mean())`` does."""
        table, x, sizes = self._ends
        try:
            with self._explained():
                rows = [self._recoded(table.iloc[[i]]) for i in range(2)]
        except RankcoreError:  # Such as the standard deviation of one row.
            return (self._model.formula,)
        differs = (np.abs(np.vstack(rows) - x) > 1e-9 * (sizes + np.abs(x))).any(axis=0)
        return tuple(name for name, d in zip(self.names, differs[1:], strict=True) if d)

    def sum_to_zero(self) -> tuple[Floats, dict[str, list[int]]] | None:
        """Return x and its terms in sum-to-zero coding; None where the coding cannot matter."""
        if self._table is None:
            return None

        def recoded(factor: Factor) -> Factor:
            if not self._is_category(factor):
                return factor
            return Factor(f"C({factor.code}, contr.sum)", "expression", factor.label, factor.tree)

        terms = [INTERCEPT, *(tuple(map(recoded, term)) for term in self._model.terms)]
        with self._explained():
            x, spec = self._matrix(terms, self._table)
        return x[:, 1:], dict(zip(self.terms, _places(spec), strict=True))

    def interactions_of(self, label: str) -> list[str]:
        """Name the terms that have all the variables of the given one, and more."""
        variables = {
            name: {self._variable(factor) for factor in term}
            for name, term in zip(self.terms, self._model.terms, strict=True)
        }
        return [name for name in variables if variables[label] < variables[name]]

    def conditions_of(
        self, label: str, interaction: str, *, averages_categories: bool
    ) -> list[str]:
        """Say at which values of an interaction's other variables a term within it has its coefficients."""
        terms = dict(zip(self.terms, self._model.terms, strict=True))
        own, conditions = set(map(self._variable, terms[label])), []
        for factor in terms[interaction]:
            if self._variable(factor) in own or factor in self._centred:
                continue
            if not self._is_category(factor):
                conditions.append(f"{factor.label} is 0")
            elif not averages_categories:
                conditions.append(f"{factor.label} is at its reference level")
        return conditions

    def _is_centred(self, factor: Factor, table: Any) -> bool:
        if self._is_category(factor):
            return False
        values = self._matrix([(factor,)], table)[0]
        return bool((np.abs(values.mean(axis=0)) <= _NO_MEAN * np.ptp(values, axis=0)).all())

    def _variable(self, factor: Factor) -> str:
        """Take ``a`` and ``C(a)`` for one variable."""
        used = self._model.stand_ins.used_in(factor.tree)
        return used[0] if len(used) == 1 and self._is_category(factor) else factor.code

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        with self._model.explained(), np.errstate(all="ignore"):
            yield

    def _kinds_of(self, columns: NamedColumns) -> dict[str, Kind]:
        model, kinds = self._model, dict[str, Kind]()
        uses = model.uses()
        for code in model.columns_in([model.response, *model.terms]):
            name = model.stand_ins.columns[code]
            kinds[name] = "labels"
            if uses[code] != {"category"}:
                is_main_effect = "bare" in uses[code] and code != model.response[0].code
                kinds[name] = kind_of(columns[name], name, is_main_effect=is_main_effect)
            if (
                kinds[name] == "dates"
                and uses[code] <= {"category", "compared"}
                and _is_text(columns[name])
            ):
                kinds[name] = "labels"
        if len(model.response) == 1 and model.response[0].kind == "column":
            name, is_predictor = (
                model.response[0].label,
                model.response[0].code in model.columns_in(model.terms),
            )
            has_order = kinds[name] in ("numbers", "durations") or declared_order(columns[name])
            if has_order and not is_predictor:
                kinds[name] = "ranked"
        return kinds

    def _compared_dates(self) -> dict[str, float]:
        """Count in days, too, each quoted date that a column of dates is compared with."""
        stand_ins, terms = self._model.stand_ins, (self._model.response, *self._model.terms)
        pairs = (pair for term in terms for f in term for pair in stand_ins.comparisons(f.tree))
        return {
            text: as_days([stand_ins.texts[text]], stand_ins.columns[column])[0]
            for column, text in pairs
            if self._kinds[stand_ins.columns[column]] == "dates"
        }

    @property
    def _bare_response(self) -> str | None:
        """The response's column, if it is used as it stands and so needs only an order."""
        return next((name for name, kind in self._kinds.items() if kind == "ranked"), None)

    def _table_of(
        self, columns: NamedColumns, terms: Sequence[Term], nan_policy: str
    ) -> tuple[Any, Columns]:
        """Check the columns under the user's names, then give them their stand-ins."""
        codes = {self._model.stand_ins.columns[c]: c for c in self._model.columns_in(terms)}
        table, checked = checked_table(columns, {n: self._kinds[n] for n in codes}, nan_policy)
        table.columns = [codes[name] for name in table.columns]
        return table, checked

    def _value(self, table: Any, node: ast.expr, state: dict[str, Any] | None = None) -> Any:
        """Evaluate some code; `state` has what transforms such as ``center`` remember of the fit."""
        columns = {code: table[code] for code in self._model.stand_ins.used_in(node)}
        names = TRANSFORMS | self._context | columns
        return stateful_eval(ast.unparse(node), names, {}, state or {}, None)

    def _response(self, table: Any) -> Floats:
        y, spec = self._matrix([self._model.response], table)
        if any(self._is_category(factor, spec) for factor in self._model.response):
            raise DataError(f"The response {self.response!r} must hold numbers, not labels.")
        if y.shape[1] != 1:
            raise OptionError(f"The response {self.response!r} must be one column.")
        return y[:, 0]

    def _matrix(self, terms: Sequence[Term], table: Any, spec: Any = None) -> tuple[Floats, Any]:
        """Evaluate terms; with the spec of an earlier evaluation, as they were evaluated then."""
        if spec is None:
            spec = formulaic.SimpleFormula(list(map(_for_formulaic, terms)), _ordering="none")
        matrix = spec.get_model_matrix(
            table, context=self._context, output="numpy", na_action="ignore"
        )
        values, spec = np.asarray(matrix.__wrapped__, dtype=float), matrix.model_spec
        if not np.isfinite(values).all():
            row, column = np.argwhere(~np.isfinite(values))[0]
            factors = tuple(factor for term in terms for factor in term)
            name = column_label(spec.column_names[column], factors)
            raise DataError(f"{name!r} is {values[row, column]} in {place(table.index[row])}.")
        return values, spec

    def _is_category(self, factor: Factor, spec: Any = None) -> bool:
        kind, _ = (spec or self._spec).encoder_state.get(factor.code, (None, None))
        return getattr(kind, "value", None) == "categorical"

    def _labels(self) -> tuple[tuple[str, ...], dict[str, list[int]]]:
        terms, places, codes = self._model.terms, _places(self._spec), self._spec.column_names[1:]
        columns = [(codes[j], term) for term, own in zip(terms, places, strict=True) for j in own]
        names = _distinct_labels(column_label, columns)
        labels = _distinct_labels(term_label, [(term,) for term in terms])
        return tuple(names), dict(zip(labels, places, strict=True))


def _is_text(column: Any) -> bool:
    return any(isinstance(cell, str) for cell in np.asarray(column))


def _distinct_labels(label: Callable[..., str], items: Sequence[tuple[Any, ...]]) -> list[str]:
    """Use backticks where a column's name, such as ``log(a)``, could be taken for something else."""
    plain = [label(*item) for item in items]
    counts = collections.Counter(["Intercept", *plain])
    return [
        text if counts[text] == 1 else label(*item, in_backticks=True)
        for text, item in zip(plain, items, strict=True)
    ]


def _for_formulaic(term: Term) -> Any:
    factors = [formulaic_types.Factor(f.code, eval_method=_EVALUATION[f.kind]) for f in term]
    return formulaic_types.Term(factors or [formulaic_types.Factor("1", eval_method="literal")])


def _places(spec: Any) -> list[list[int]]:
    """List the columns of x for each term after the intercept."""
    return [[j - 1 for j in places] for places in spec.term_indices.values()][1:]
