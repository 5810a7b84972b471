"""The same test of many columns under ``auto``: each method is applied to all its columns at once."""

import contextlib
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import progress
from rankcore.null import ManyTests, Way
from rankcore_null._auto import rule
from rankcore_null._methods.base import (
    Method,
    blank_pvalues,
    columns_by_pattern,
    put,
    pvalues_of_values,
)
from rankcore_null._methods.exact import Exact
from rankcore_null._methods.limit import fill_by_the_limit
from rankcore_null._methods.permutation import Permutation, fill_by_resampling
from rankcore_null._methods.saddlepoint import Saddlepoint

_ROUGH = (
    "The asymptotic p-values of columns with few distinct values are rough, and resampling them is "
    "slow. For p-values that hold their level, ask for the method 'permutation'."
)


class ManyPValues:
    """Fills an array with a p-value for each test. `auto` is the method for one test alone."""

    def __init__(self, auto: Method, tests: ManyTests, alternative: str, way: Way) -> None:
        self._auto, self._tests, self._alternative, self._way = auto, tests, alternative, way
        self._found, self._is_signed = blank_pvalues(tests), tests.form == "signed"

    def find(self) -> Any:
        """Treat columns as single tests while few null laws are needed, and the rest in bulk."""
        groups = columns_by_pattern(self._tests)
        count, most = len(groups), max(rule.MOST_LAWS // self._found.shape[1], 1)
        if count > most:
            count = sum(len(columns) >= rule.FEWEST_SHARING for columns in groups[:most])
        self._auto.fill_by_laws(
            self._found, self._tests, groups[:count], self._alternative, self._way
        )
        if count < len(groups):
            rest = np.sort(np.concatenate(groups[count:]))
            self._refine(self._small_pvalues(rest, self._first_pass(rest)))
        return self._found

    def _first_pass(self, columns: rc.Integers) -> Any:
        """Take the limit law, or resample the columns for which it is not trusted. Mark those."""
        tests, found = self._tests, self._found
        sizes, rows = tests.effective_n[columns], tests.n[columns]
        is_suspect = (
            fill_by_the_limit(found, tests, columns, self._alternative).min(axis=1) < rule.SUSPECT
        )
        is_affordable = rows <= rule.QUICKLY_RESAMPLED
        if not self._is_signed:  # It has no saddlepoint to fall back on.
            is_affordable |= is_suspect & (rows <= rule.MOST_RESAMPLED)
            for column in columns[is_suspect & (sizes < rule.DOUBTFUL_N)].tolist():
                found[column, 0] = found[column, 0]._replace(warnings=(_ROUGH,))
        is_resampled = is_affordable & (sizes < rule.TRUSTED_N)
        fill_by_resampling(
            found, tests, columns[is_resampled], self._alternative, self._way, may_list=True
        )
        return is_resampled

    def _small_pvalues(self, columns: rc.Integers, is_resampled: Any) -> list[tuple[int, int]]:
        """List the tests to refine. With a saddlepoint at hand, that begins above ``refine_below``."""
        levels = np.full(len(columns), self._way.refine_below)
        if self._is_signed:
            noisy = rule.NOISY if self._way.refine_below else 0.0
            is_untrusted = self._tests.effective_n[columns] < rule.TRUSTED_N
            earlier = np.where(is_resampled, noisy, rule.SUSPECT)
            levels = np.where(is_untrusted, np.maximum(levels, earlier), levels)
        return [
            (column, member)
            for column, level in zip(columns.tolist(), levels.tolist(), strict=True)
            for member, p in enumerate(self._found[column])
            if p.value < level and p.method != Exact.name
        ]

    def _refine(self, small: list[tuple[int, int]]) -> None:
        """Try the saddlepoint, and where that fails or warns, the rule for a single test."""
        way = self._way.shared_by(len(small))
        if not self._is_signed:
            small = self._less_the_nearly_untied(small, way)
        methods = [Saddlepoint(), self._auto] if self._is_signed else [self._auto]
        for column, member in progress(small, len(small), "Far tails"):
            for method in methods:
                with contextlib.suppress(rc.MethodError):
                    self._fill(method, np.array([column]), member, way)
                    if not self._found[column, member].warnings:
                        break

    def _less_the_nearly_untied(
        self, small: list[tuple[int, int]], way: Way
    ) -> list[tuple[int, int]]:
        """Refine under one law the columns whose ties hardly matter, and return the other tests."""
        alike = [
            column
            for column, _ in small
            if self._tests.variance_left[column] > rule.NEARLY_UNTIED
            and self._found[column, 0].method == Permutation.name
        ]
        if len(alike) <= rule.FEWEST_SHARING:
            return small
        self._fill(self._auto, np.array(alike), 0, way)
        done = set(alike)
        return [test for test in small if test[0] not in done]

    def _fill(self, method: Method, columns: rc.Integers, member: int, way: Way) -> None:
        law = method.required(self._tests.alone(int(columns[0]), member), self._alternative, way)
        put(
            self._found,
            columns,
            member,
            pvalues_of_values(law, self._tests.values[columns, member]),
        )
