"""The signed ranks of many columns."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import SortedRows
from rankcore_comparisons._columns.chunks import (
    chunks_of,
    dense_columns,
    on_threads,
    tie_codes,
)
from rankcore_comparisons._columns.family import ColumnFamily, Observed, Resampling, root_of

_RESAMPLED_ENTRIES = 2**21
_MOST_IN_A_LIMIT = 1000


class SignedColumns(ColumnFamily):
    """``sum s_i a_i / sqrt(sum a_i²)`` in every column. Read it with `signed`."""

    def __init__(
        self,
        differences: rc.Floats,
        round_off: rc.Floats,
        score: rc.Score,
        alternative: str,
        ranks_zeros: bool,
    ) -> None:
        self._differences, self._round_off, self._ranks_zeros = differences, round_off, ranks_zeros
        self._scores_of, (n, count) = (
            functools.lru_cache(64)(score.signed_rank_scores),
            differences.shape,
        )
        self._tie_codes = tie_codes(n)
        parts = on_threads(self._observe, chunks_of(count, n))
        values, effects, patterns, sizes, self._nonzero = map(
            np.concatenate, zip(*parts, strict=True)
        )
        observed = Observed(
            values=values[:, None],
            effects=effects[:, None],
            df=None,
            is_void=sizes == 0,
            patterns=patterns,
            effective_n=sizes,
            variance_left=np.ones(count),
            n=np.full(count, n) if ranks_zeros else self._nonzero,
        )
        super().__init__(observed, alternative)

    def signed(self) -> rc.null.Family:
        """Return the family for ``Statistic.evaluate_columns``."""
        return self.family({})

    def _ranked(self, columns: slice | rc.Integers) -> tuple[rc.Integers, Any, rc.Floats]:
        """Return each column's order by size, where its ties begin, and the signs in that order."""
        values, bounds = (dense_columns(m, columns) for m in (self._differences, self._round_off))
        has_gaps = np.isnan(values.max(axis=1))
        values[has_gaps] = bounds[has_gaps] = 0
        rows = SortedRows(np.abs(values), bounds)
        return rows.order, rows.begins, np.sign(np.take_along_axis(values, rows.order, 1))

    def _table(self, scores_of: Any, zeros: rc.Integers, n: int) -> rc.Floats:
        distinct, places = np.unique(zeros, return_inverse=True)
        tables = np.zeros((len(distinct), n))
        for table, count in zip(tables, distinct.tolist(), strict=True):
            if count < n:
                table[count:] = scores_of(n)[count:] if self._ranks_zeros else scores_of(n - count)
        return tables[places]

    def _weights(self, begins: Any, signs: rc.Floats) -> rc.Floats:
        """Return the scores in the order of the ranks, scaled to length 1."""
        zeros = np.count_nonzero(signs == 0, axis=1)
        scores = SortedRows.average(self._table(self._scores_of, zeros, signs.shape[1]), begins)
        lengths = np.linalg.norm(scores, axis=1, keepdims=True)
        return np.asarray(scores / np.where(lengths > 0, lengths, 1))

    def _observe(self, chunk: slice) -> tuple[Any, ...]:
        _, begins, signs = self._ranked(chunk)
        weights, n, nonzero = (
            self._weights(begins, signs),
            signs.shape[1],
            np.count_nonzero(signs, axis=1),
        )
        ranks = SortedRows.average(
            self._table(lambda m: np.arange(1.0, m + 1), n - nonzero, n), begins
        )
        fourth = np.square(np.square(weights)).sum(axis=1)
        return (
            np.einsum("ij,ij->i", signs, weights),
            np.einsum("ij,ij->i", signs, ranks) / np.maximum(ranks.sum(axis=1), 1),
            np.einsum("ij,j->i", begins, self._tie_codes) + (nonzero < n),
            np.divide(1, fourth, out=np.zeros(len(fourth)), where=fourth > 0),
            nonzero,
        )

    def alone(self, column: int, member: int) -> rc.null.Evaluation:
        _, begins, signs = self._ranked(slice(column, column + 1))
        weights, signs = self._weights(begins, signs)[signs != 0], signs[signs != 0]
        return rc.null.LinearStatistic(weights, rc.null.SignFlips(len(signs), signs)).signed()

    def resamplings(self, columns: rc.Integers) -> Iterator[Resampling]:
        n = len(self._differences)
        for count in np.unique(self._nonzero[columns]).tolist():
            alike = columns[self._nonzero[columns] == count]
            for part in np.array_split(
                alike, min(-(-len(alike) * n // _RESAMPLED_ENTRIES), len(alike))
            ):
                weights = self._weights(*self._ranked(part)[1:])[:, n - count :].T
                statistic = functools.partial(_of_signs, weights)
                yield Resampling(part, rc.null.SignFlips(count), statistic)

    @functools.cached_property
    def _terms(self) -> rc.Floats:
        n, count = self._differences.shape
        terms = np.empty((count, n))
        for chunk in chunks_of(count, n):
            order, begins, signs = self._ranked(chunk)
            np.put_along_axis(terms[chunk], order, signs * self._weights(begins, signs), 1)
        return terms.T

    def together(self) -> dict[str, Any]:
        n, count = self._differences.shape
        is_few = count <= _MOST_IN_A_LIMIT
        return {
            "rearranged": lambda flips: flips @ self._terms,
            "rearrangements": rc.null.SignFlips(n),
            "work": n * 4 + count * (n / 20 + 10),
            "loadings": (lambda: root_of(self._terms)) if is_few else None,
        }


def _of_signs(weights: rc.Floats, flips: rc.Floats) -> rc.Floats:
    return np.asarray((flips @ weights)[:, :, None])
