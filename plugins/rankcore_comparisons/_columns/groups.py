"""The groups' sums of scores in many columns, within any blocks."""

import abc
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

import rankcore as rc
from rankcore.data import SortedRows
from rankcore_comparisons._columns.chunks import (
    chunks_of,
    dense_columns,
    is_sparse,
    on_threads,
    tie_codes,
)
from rankcore_comparisons._columns.family import (
    ColumnFamily,
    Observed,
    Rearranged,
    Resampling,
    root_of,
)
from rankcore_comparisons._columns.sparse import SparseSums, Sums, sparse_chunks

_NO_VARIANCE = 1e-20  # As a share of that with no ties.
_NO_RANK = 1e-9
_MOST_CELLS = 3e7  # Of the columns' or the blocks' covariance matrices.
_RESAMPLED_ENTRIES = 2**21
_MOST_IN_A_LIMIT = 1000  # Members whose joint limit law is worked out.


class GroupColumns:
    """``design.linear(score)`` for every column. Read it with `signed`, `family` or `quadratic`.

    Each returns a family for ``Statistic.evaluate_columns``.
    """

    def __init__(self, design: Any, score: rc.Score, alternative: str) -> None:
        self.design, self.score, self.alternative = design, score, alternative
        self.counts = design.cell_counts()
        self.sizes = self.counts.sum(axis=1)  # Of the blocks.
        self.blocks = np.zeros(design.n, dtype=np.intp) if design.blocks is None else design.blocks
        self._firsts = self.sizes.cumsum() - self.sizes
        own, ranks = self._table(score.rank_scores), self._table(lambda n: np.arange(n) / (n + 1))
        is_linear = np.allclose(
            own * (ranks @ ranks),
            ranks * (own @ ranks),
            rtol=1e-12,
            atol=1e-12 * np.ptp(own) * (ranks @ ranks),
        )
        self._tables = ranks[None] if is_linear and own @ ranks > 0 else np.array([own, ranks])
        self._tie_codes = tie_codes(design.n)

    @property
    def carrying_rows(self) -> float:
        """How many rows a limit law would rest on, if the scores were all of one size."""
        return float(self.design.sizes.min())

    def alone(self, column: int) -> Callable[[rc.Floats | None], rc.null.Evaluation]:
        """Return the function from weights, or None for the quadratic form, to one column's test."""
        linear = self.design.column(column).linear(self.score)
        return lambda weights: linear.quadratic() if weights is None else linear.signed(weights)

    def of_scores(
        self, scores: rc.Floats, scheme: rc.null.Rearrangements, weights: rc.Floats
    ) -> tuple[rc.null.Rearrangements, Rearranged]:
        """Return a scheme, and the function from its batches to the weighted sums of some scores."""
        linear = rc.null.LinearStatistic(scores, scheme)
        return linear.rearrangements, lambda batch: weights @ linear.of(batch)

    def _table(self, scores_of: Any) -> rc.Floats:
        """Return the centred scores of the ranks, a block at a time."""
        centred = functools.cache(lambda n: scores_of(n) - np.mean(scores_of(n)))
        return np.concatenate([centred(size) for size in self.sizes.tolist()])

    def ranked(self, columns: slice | rc.Integers) -> tuple[rc.Integers, Any, Any]:
        """Return each column's order by block and value, where its ties begin, and whether it has gaps."""
        values = dense_columns(self.design.values, columns)
        has_gaps = np.isnan(values.max(axis=1))
        values[has_gaps] = 0
        rows = SortedRows(values)
        order, begins = rows.order, rows.begins
        if len(self.sizes) > 1:
            blocks = self.blocks.astype(np.min_scalar_type(len(self.sizes)))
            by_block = blocks[order].argsort(axis=1, kind="stable")
            order, levels = (
                np.take_along_axis(a, by_block, 1) for a in (order, begins.cumsum(axis=1))
            )
            begins[:, 1:] = levels[:, 1:] != levels[:, :-1]
            begins[:, self._firsts] = True
        return order, begins, has_gaps

    def sorted_scores(self, begins: Any) -> rc.Floats:
        """Average the scores over the ties."""
        return SortedRows.average(self._tables[0], begins)

    def _dense_sums(self, chunk: slice) -> Sums:
        order, begins, has_gaps = self.ranked(chunk)
        width, k, tied = len(order), self.counts.shape[1], ~begins.all(axis=1)
        labels = self.design.codes.take(order)
        scores = np.broadcast_to(self._tables[:, None], (len(self._tables), *order.shape))
        if tied.any():
            scores = scores.copy()
            scores[:, tied] = [SortedRows.average(table, begins[tied]) for table in self._tables]
        if k == 2:
            second = np.einsum("tij,ij->ti", scores, labels.astype(float))
            sums = np.stack((-second, second), axis=2)
        else:
            labels += k * np.arange(width)[:, None]
            sums = np.array([np.bincount(labels.ravel(), s.ravel(), width * k) for s in scores])
        squares = np.square(scores[0] if tied.any() else scores[0, :1])
        marks = begins if tied.any() else begins[:1]
        return Sums(
            sums.reshape(-1, width, k).swapaxes(0, 1),
            np.broadcast_to(
                np.add.reduceat(squares, self._firsts, axis=1), (width, len(self.sizes))
            ),
            np.broadcast_to(np.einsum("ij,ij->i", squares, squares), width),
            np.where(has_gaps, np.nan, np.einsum("ij,j->i", marks, self._tie_codes)),
        )

    @functools.cached_property
    def sums(self) -> Sums:
        """Those of all the columns."""
        matrix = self.design.values
        if is_sparse(matrix) and len(self.sizes) == 1:
            work = SparseSums(matrix, self.design.codes, self._tables, self._tie_codes)
            parts = on_threads(work, sparse_chunks(matrix, self.counts.shape[1]))
        else:
            parts = on_threads(self._dense_sums, chunks_of(self.design.dim, self.design.n))
        return Sums(*map(np.concatenate, zip(*parts, strict=True)))

    @functools.cached_property
    def variances(self) -> rc.Floats:
        """That of the scores, in each column and block."""
        untied = np.add.reduceat(self._tables[0] ** 2, self._firsts)
        squares = np.where(self.sums.squares > _NO_VARIANCE * untied, self.sums.squares, 0.0)
        return np.asarray(squares / np.maximum(self.sizes - 1, 1))

    def observed(
        self, values: rc.Floats, effects: rc.Floats, is_void: Any, df: int | None
    ) -> Observed:
        """Add what does not depend on the reading."""
        sums, n = self.sums, self.design.n
        totals = sums.squares.sum(axis=1)
        flatness = totals**2 / np.maximum(n * sums.fourth_powers, np.finfo(float).tiny)
        return Observed(
            values=values,
            effects=effects,
            df=df,
            is_void=is_void | np.isnan(sums.patterns),
            patterns=sums.patterns,
            effective_n=self.carrying_rows * flatness,
            variance_left=totals / (self._tables[0] @ self._tables[0] or 1.0),
            n=np.full(len(values), n),
        )

    def rank_biserials(self) -> rc.Floats:
        """Return that of each group against the rest, in each column."""
        sums = self.sums.of_groups
        return self.design.effects_of_sums(sums[:, 0 if self.score.is_even() else -1], self.score)  # type: ignore[no-any-return]

    def signed(self, weights: ArrayLike | None = None) -> rc.null.Family:
        """Read it as the z of a weighted sum of the groups' sums; by default, of the first group's."""
        k = self.counts.shape[1]
        if weights is None:
            return _Contrasts(self, np.eye(1, k), self.rank_biserials()[:, :1]).family({})
        return _Contrasts(self, np.reshape(weights, (1, k)), None).family({})

    def family(self, members: Mapping[str, Sequence[Any]]) -> rc.null.Family:
        """Read it as the z of each group's sum."""
        return _Contrasts(self, np.eye(self.counts.shape[1]), self.rank_biserials()).family(members)

    def quadratic(self) -> rc.null.Family | None:
        """Read it as a quadratic form; None if, with blocks, that would take too much memory."""
        cells = max(self.design.dim, len(self.sizes)) * self.counts.shape[1] ** 2
        return _Forms(self).family({}) if len(self.sizes) == 1 or cells <= _MOST_CELLS else None

    @functools.cached_property
    def scores_by_row(self) -> Any:
        """Each row's score in each column, less a constant in each block; sparse if the data are."""
        matrix, parts = self.design.values, []
        for chunk in chunks_of(self.design.dim, self.design.n):
            order, begins, _ = self.ranked(chunk)
            ordered = self.sorted_scores(begins)
            if is_sparse(matrix):
                is_zero = np.take_along_axis(dense_columns(matrix, chunk), order, 1) == 0
                of_zero = np.fmax.reduceat(np.where(is_zero, ordered, np.nan), self._firsts, axis=1)
                ordered = ordered - np.nan_to_num(of_zero).repeat(self.sizes, axis=1)
            scores = np.empty(order.shape)
            np.put_along_axis(scores, order, ordered, 1)
            parts.append(scipy.sparse.csr_array(scores) if is_sparse(matrix) else scores)
        return (scipy.sparse.vstack(parts) if is_sparse(matrix) else np.vstack(parts)).T


class _Reading(ColumnFamily):
    """A function of each column's weighted sums ``weights @ S``."""

    def __init__(self, sums: GroupColumns, weights: rc.Floats, observed: Observed) -> None:
        super().__init__(observed, sums.alternative)
        self._sums, self._weights = sums, weights
        self._alone = functools.lru_cache(1)(sums.alone)

    @abc.abstractmethod
    def _read(self, weighted: rc.Floats, columns: Any) -> rc.Floats:
        """Go from the shape (B, columns, weights) to (B, columns, members)."""

    def resamplings(self, columns: rc.Integers) -> Iterator[Resampling]:
        design = self._sums.design
        is_lopsided = 10 * (design.n - design.sizes.max()) < design.n  # Its draws gather rows.
        width = max(1, _RESAMPLED_ENTRIES // design.n // (design.n // 10 if is_lopsided else 1))
        for part in np.array_split(columns, -(-len(columns) // width)):
            order, begins, _ = self._sums.ranked(part)
            scheme = design.rearrangements().take(order[0])
            scheme, sums = self._sums.of_scores(
                self._sums.sorted_scores(begins).T, scheme, self._weights
            )
            yield Resampling(part, scheme, functools.partial(self._of_batch, sums, part))

    def _of_batch(self, sums: Rearranged, columns: rc.Integers, batch: Any) -> rc.Floats:
        return self._read(sums(batch).swapaxes(1, 2), columns)

    def together(self) -> dict[str, Any]:
        sums, design = self._sums, self._sums.design
        means = (sums.counts @ self._weights.T / sums.sizes[:, None])[sums.blocks].T

        def rearranged(batch: rc.Integers) -> rc.Floats:
            regressors = (self._weights[:, batch] - means[:, None]).reshape(-1, design.n)
            weighted = (regressors @ sums.scores_by_row).reshape(len(means), len(batch), -1)
            return self._read(np.moveaxis(weighted, 0, 2), slice(None)).reshape(len(batch), -1)

        work = design.n * 20 + design.dim * len(means) * (design.n / 20 + 10)
        return {"rearranged": rearranged, "rearrangements": design.rearrangements(), "work": work}


class _Contrasts(_Reading):
    def __init__(self, sums: GroupColumns, weights: rc.Floats, effects: rc.Floats | None) -> None:
        self._given, counts = weights, sums.counts
        weights = weights - (weights @ counts.sum(axis=0))[:, None] / counts.sum()
        squares = counts @ (weights * weights).T
        spreads = squares - (counts @ weights.T) ** 2 / sums.sizes[:, None]
        deviations = np.sqrt(sums.variances @ np.where(spreads > _NO_RANK * squares, spreads, 0))
        is_void = ~deviations.all(axis=1)
        self._scales = np.divide(
            1, deviations, out=np.zeros(deviations.shape), where=deviations > 0
        )
        values = sums.sums.of_groups[:, 0] @ weights.T * self._scales
        effects = values / np.sqrt(sums.design.n - 1) if effects is None else effects
        super().__init__(sums, weights, sums.observed(values, effects, is_void, None))

    def _read(self, weighted: rc.Floats, columns: Any) -> rc.Floats:
        weighted *= self._scales[columns]
        return weighted

    def alone(self, column: int, member: int) -> rc.null.Evaluation:
        return self._alone(column)(self._given[member])

    def together(self) -> dict[str, Any]:
        sums, is_few = self._sums, self._scales.size <= _MOST_IN_A_LIMIT
        is_known = is_few and len(sums.sizes) == 1 and not is_sparse(sums.design.values)

        def loadings() -> rc.Floats:
            of_groups = root_of((self._weights * np.sqrt(sums.design.sizes)).T)
            return np.asarray(np.kron(root_of(sums.scores_by_row), of_groups), dtype=float)

        return super().together() | {"loadings": loadings if is_known else None}


class _Forms(_Reading):
    def __init__(self, sums: GroupColumns) -> None:
        counts, (n, k) = sums.counts, (sums.design.n, sums.counts.shape[1])
        if len(counts) == 1:
            weights, is_void = np.diag(counts[0] ** -0.5), sums.variances[:, 0] == 0
            self._roots = np.where(is_void, 1, sums.variances[:, 0]) ** -0.5
        else:
            shares = counts / sums.sizes[:, None]
            products = counts[:, :, None] * (np.eye(k) - shares[:, None, :])
            spreads, axes = np.linalg.eigh(np.tensordot(sums.variances, products[:, 1:, 1:], 1))
            weights, is_void = np.eye(k)[1:], spreads[:, 0] <= _NO_RANK * spreads[:, -1]
            self._roots = axes / np.sqrt(np.where(is_void[:, None], 1, spreads))[:, None, :]
        values = self._read((sums.sums.of_groups[:, 0] @ weights.T)[None], slice(None))[0]
        super().__init__(
            sums, weights, sums.observed(values, values / (n - len(counts)), is_void, k - 1)
        )

    def _read(self, weighted: rc.Floats, columns: Any) -> rc.Floats:
        roots = self._roots[columns]
        if roots.ndim == 1:
            whitened = weighted * roots[:, None]
        else:
            whitened = (weighted.swapaxes(0, 1) @ roots).swapaxes(0, 1)
        return np.asarray(np.einsum("bcg,bcg->bc", whitened, whitened)[:, :, None])

    def alone(self, column: int, member: int) -> rc.null.Evaluation:
        return self._alone(column)(None)
