"""The rows of a table that meet a condition."""

import functools
import operator
from typing import Any

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore.data import listing
from rankcore_runner._reading.columnar import Columnar
from rankcore_runner._reading.columns import as_decimals
from rankcore_runner._reading.spelling import as_text, likeness, read_number, tidy
from rankcore_runner._reading.where import Comparison, Condition, Name, Operand

_OPERATORS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Filter:
    """Tests each row: true, false, or missing where a missing value leaves the answer open.

    Attributes
    ----------
    doubts : list of str
    with_gaps : list of str
        The columns whose missing values left a comparison open.
    """

    def __init__(self, table: Columnar) -> None:
        self._table = table
        self.doubts: list[str] = []
        self.with_gaps: list[str] = []

    def __call__(self, condition: Condition) -> Any:
        """Return a pandas array of booleans."""
        if isinstance(condition, Comparison):
            return self._compared(condition)
        parts = list(map(self, condition.parts))
        if condition.operator == "not":
            return ~parts[0]
        return functools.reduce(
            operator.and_ if condition.operator == "and" else operator.or_, parts
        )

    def _values(self, name: Name, role: str) -> "pd.Series[Any]":
        found = self._table.find(name.text)
        if found is None:
            error = rc.OptionError.unknown("column in where", name.text, self._table.columns)
            raise rc.OptionError(f"{error} A label needs quotes.")
        return self._table.column(found, role).values

    def _compared(self, comparison: Comparison) -> Any:
        column, sign, operands = comparison
        if sign == "missing":
            return pd.array(self._values(column, "either").isna().to_numpy(), dtype="boolean")
        tests = (self._against(column, "==" if sign == "in" else sign, one) for one in operands)
        return functools.reduce(operator.or_, tests)

    def _against(self, column: Name, sign: str, operand: Operand) -> Any:
        is_equality = sign in ("==", "!=")
        if isinstance(operand, Name):
            left, right = self._two_columns(column, operand, is_equality)
        elif isinstance(operand, str):
            left, right = self._labels(column, tidy(operand), is_equality)
        else:
            left, right = self._numbers(column), float(operand)
        is_open = pd.isna(left) | pd.isna(right)
        for name, values in ((column, left), (operand, right)):
            if isinstance(name, Name) and pd.isna(values).any():
                self.with_gaps.append(name.text)
        return pd.arrays.BooleanArray(
            np.asarray(_OPERATORS[sign](left, right)), np.asarray(is_open)
        )

    def _two_columns(self, first: Name, second: Name, is_equality: bool) -> tuple[Any, Any]:
        left, right = (self._values(name, "either") for name in (first, second))
        if is_equality and not {left.dtype.kind, right.dtype.kind} <= set("iuf"):
            return _as_texts(left), _as_texts(right)
        if _are_dates(left) and _are_dates(right):
            return pd.to_datetime(left), pd.to_datetime(right)
        return self._numbers(first), self._numbers(second)

    def _numbers(self, column: Name) -> rc.Floats:
        values = as_decimals(self._values(column, "numbers"))
        values = values.dt.total_seconds() if values.dtype.kind == "m" else values
        source = self._table.source
        if (source.rank_lowest or source.rank_highest) and values.isin([-np.inf, np.inf]).any():
            self.doubts.append(
                f"where takes the text in {column.text!r} to lie beyond every number."
            )
        if values.dtype.kind in "iufb":
            return values.to_numpy(dtype=float, na_value=np.nan)
        cells = values.astype(object).where(values.notna(), np.nan).tolist()
        numbers = [read_number(c, ".") if isinstance(c, str) else c for c in cells]
        for row, number in enumerate(numbers):
            if not isinstance(number, int | float):
                raise rc.DataError(
                    f"where compares {column.text!r} as numbers, but it has {cells[row]!r} in "
                    f"{self._table.place_of(row)}."
                )
        return np.array(numbers, dtype=float)

    def _labels(self, column: Name, label: str, is_equality: bool) -> tuple[Any, Any]:
        values = self._values(column, "labels")
        if is_equality and values.dtype.kind not in "mM":
            texts = _as_texts(values)
            known = texts.dropna().unique().tolist()
            if label not in known:
                error = rc.OptionError.unknown("label", label, known)
                self.doubts.append(
                    f"where names a label that {column.text!r} does not have. {error}"
                )
            elif alike := [t for t in known if t != label and likeness(t) == likeness(label)]:
                self.doubts.append(
                    f"where takes {label!r} and {listing(map(repr, alike))} in {column.text!r} for "
                    "different labels. If they are one, name them all, with in or not in."
                )
            return texts, label
        if isinstance(values.dtype, pd.CategoricalDtype) and values.cat.ordered:
            levels = list(map(as_text, values.cat.categories))
            if label not in levels:
                raise rc.OptionError.unknown(f"level of {column.text!r} in where", label, levels)
            return values.cat.codes.where(values.notna()), levels.index(label)
        return self._times(column, label)

    def _times(self, column: Name, label: str) -> tuple[Any, Any]:
        values = self._values(column, "numbers")
        try:
            if values.dtype.kind == "m":
                return values, pd.Timedelta(label)
            if _are_dates(values):
                dates = pd.to_datetime(values)
                return dates, pd.to_datetime(label, format="ISO8601").tz_localize(dates.dt.tz)
        except (TypeError, ValueError):
            raise rc.OptionError(
                f"In where, write a date like '2024-03-01' and a duration like '25:30:00', not {label!r}."
            ) from None
        raise rc.OptionError(
            f"where cannot order {column.text!r} against the text {label!r}. Write a number without "
            "quotes, or give the labels an order with the option levels."
        )


def _are_dates(values: "pd.Series[Any]") -> bool:
    return values.dtype.kind == "M" or pd.api.types.infer_dtype(values) == "date"


def _as_texts(values: "pd.Series[Any]") -> "pd.Series[Any]":
    return values.astype(object).map(as_text, na_action="ignore").astype(object)
