"""A linear statistic under permutations of labels, perhaps only within strata.

In a stratum of n rows, let ``C`` and ``A`` be the sums of squares and products of the regressors and
of the scores, about their means there. The stratum adds ``C ⊗ A / (n - 1)`` to the covariance.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from rankcore import Floats
from rankcore.null import ExactLaw, LinearForm, Rearrangements
from rankcore_null._exact_laws.group_sums import GroupSums
from rankcore_null._exact_laws.linear_law import LinearLaw
from rankcore_null._exact_laws.linear_sums import SubsetSum
from rankcore_null._exact_laws.strata import (
    MOST_ROWS,
    StratifiedSum,
    StratifiedSums,
    Stratum,
    strata_from,
)
from rankcore_null._exact_laws.tables import law_of_products
from rankcore_null._label_sums import free_sums, sums_under
from rankcore_null._linear.terms import Terms
from rankcore_null._linear.whitening import ROUND_OFF, whitening

_MOST_DENSE_CELLS = 4e6
_MOST_LABELS_SUMMED = 100  # With more, no exact law deals the scores to the labels.
_MOST_GROUPS_IN_STRATA = 30
_FEW_LABELS = 4  # With more, and more than regressors, these are looked up for each row.


class Permuted(Terms):
    """Scores of shape (n, q), and a row of regressors for each label, or none for their indicators."""

    def __init__(self, scores: Floats, scheme: Rearrangements, regressors: Floats | None) -> None:
        self._labels, self._table = scheme.observed.astype(np.intp, copy=False), regressors
        self._scheme = scheme
        self._sizes = np.bincount(
            self._labels, minlength=0 if regressors is None else len(regressors)
        )
        self._is_free = scheme.permutes_freely() and bool(self._sizes.all())
        self._strata = None if self._is_free else scheme.plain_strata()
        self.has_moments = self._is_free or self._strata is not None
        self._scores = self._centred(scores)
        q = scores.shape[1]
        columns = self._scores[:, 0] if q == 1 else self._scores
        self._is_looked_up = regressors is not None and len(regressors) > max(
            _FEW_LABELS, regressors.shape[1]
        )
        if self._is_free and not self._is_looked_up:
            self.rearrangements, self._sums = free_sums(columns, self._labels, self._sizes)
        else:
            self.rearrangements, self._sums = sums_under(scheme, columns, len(self._sizes))
        self.work = self.rearrangements.observed.size * (
            20.0 + (q - 1) * min(8, len(self._sizes) / 8)
        )

    def _centred(self, scores: Floats) -> Floats:
        """Centre within strata, leaving exact zeros where a stratum's scores are all equal."""
        if self._strata is None:
            centred = scores - scores[0]
            centred -= centred.sum(axis=0) / len(scores)
            return np.asarray(centred)
        some_row = np.empty(len(self._stratum_sizes), dtype=np.intp)
        some_row[self._strata] = np.arange(len(scores))
        centred = scores - scores.take(some_row, axis=0).take(self._strata, axis=0)
        means = self._by_stratum(centred) / self._stratum_sizes[:, None]
        centred -= means.take(self._strata, axis=0)
        return np.asarray(centred)

    @functools.cached_property
    def _stratum_sizes(self) -> Floats:
        sizes = [len(self._labels)] if self._strata is None else np.bincount(self._strata)
        return np.array(sizes, dtype=float)

    def _by_stratum(self, columns: Floats) -> Floats:
        if self._strata is None:
            return np.asarray(columns.sum(axis=0, keepdims=True))
        if columns.shape[1] == 1:
            return np.asarray(np.bincount(self._strata, columns[:, 0]), dtype=float)[:, None]
        rows = np.arange(len(columns))
        return np.asarray(
            scipy.sparse.csr_array((np.ones(len(rows)), (self._strata, rows))) @ columns
        )

    @functools.cached_property
    def _counts(self) -> Any:
        """The number of rows of each stratum with each label, as a dense or a sparse matrix."""
        if self._strata is None:
            return self._sizes[None].astype(float)
        shape = len(self._stratum_sizes), len(self._sizes)
        if shape[0] * shape[1] > _MOST_DENSE_CELLS:
            return scipy.sparse.csr_array(
                (np.ones(len(self._labels)), (self._strata, self._labels)), shape
            )
        cells = self._strata * shape[1] + self._labels
        return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape).astype(float)

    @functools.cached_property
    def _score_variances(self) -> Floats:
        """The sample variance of each column in each stratum."""
        return self._over_n_less_one(self._scores * self._scores)

    def _over_n_less_one(self, products: Floats) -> Floats:
        return self._by_stratum(products) / np.maximum(self._stratum_sizes - 1, 1)[:, None]

    def _of_labels(self, weights: Floats) -> Floats:
        """Return the weighted regressors of each label, centred over all rows: shape (labels, m)."""
        values = weights.T if self._table is None else np.dot(self._table, weights.T)
        return np.asarray(values - self._sizes @ values / len(self._labels))

    def _regress(self, sums: Floats) -> Floats:
        sums = sums.reshape(len(sums), len(self._sizes), -1)
        return sums if self._table is None else self._table.T @ sums

    def of(self, batch: NDArray[Any]) -> Floats:
        """Sum the scores under each label, and apply the regressors."""
        if self._table is None or not self._is_looked_up:
            return self._regress(self._sums(batch))
        return np.stack([column[batch] @ self._scores for column in self._table.T], axis=1)

    def variances(self, weights: Floats) -> Floats:
        """Sum ``C A / (n - 1)`` over the strata."""
        values = self._of_labels(weights)
        squares = self._counts @ (values * values)
        if self._strata is not None:
            about_mean = squares - (self._counts @ values) ** 2 / self._stratum_sizes[:, None]
            squares = np.where(about_mean > ROUND_OFF * squares, about_mean, 0.0)
        return np.asarray(squares.T @ self._score_variances)

    def _regressor_products(self, weights: Floats) -> Floats:
        """Return the sum of the strata's ``C``, each with a weight."""
        counts, shares = self._counts, weights / self._stratum_sizes
        if self._table is None:
            means = counts.T @ (counts * shares[:, None])
            return np.asarray(np.diag(weights @ counts) - means)
        table = self._of_labels(np.eye(self._table.shape[1]))
        totals = counts @ table
        return np.asarray((table.T * (weights @ counts)) @ table - (totals.T * shares) @ totals)

    def covariance(self) -> Floats:
        """Sum ``C ⊗ A / (n - 1)`` over the strata."""
        scores, q = self._scores, self._scores.shape[1]
        if self._strata is None:
            products = self._regressor_products(np.ones(1))
            return np.asarray(np.kron(products, scores.T @ scores / (len(scores) - 1)), dtype=float)
        parts = [
            [self._regressor_products(w) for w in self._over_n_less_one(scores * scores[:, [r]]).T]
            for r in range(q)
        ]
        size = q * len(parts[0][0])
        return np.array(parts).transpose(2, 0, 3, 1).reshape(size, size)

    def quadratic_form(self) -> tuple[Callable[[Floats], Floats], int] | None:
        """For indicators with no strata it is ``sum S_g' A⁻¹ S_g / n_g``, for any number of groups."""
        if self._strata is not None or self._table is not None:
            return None
        root = whitening(self._scores.T @ self._scores / (len(self._scores) - 1))
        shares = 1 / np.maximum(self._sizes, 1)
        rank = (np.count_nonzero(self._sizes) - 1) * root.shape[1]
        return lambda sums: np.square(sums @ root).sum(axis=2) @ shares, int(rank)

    def effective_n(self, weights: Floats | None) -> float:
        """Discount the rows that carry a contrast, or the smallest group, by the scores' kurtosis."""
        squares = self._scores * self._scores
        totals, fourth, n = (
            squares.sum(axis=0),
            np.einsum("ij,ij->j", squares, squares),
            len(squares),
        )
        spread = totals[fourth > 0] / (n - 1)
        kurtosis = np.max(fourth[fourth > 0] / n / spread**2, initial=0.0) or np.inf
        sizes = self._sizes
        if self._strata is not None:  # A stratum with one label cannot be rearranged.
            is_mixed = (self._counts > 0) @ np.ones(len(sizes)) > 1
            sizes = is_mixed @ self._counts
        if self._table is None and (weights is None or len(sizes) == 2):
            return float(sizes.min() / kurtosis)
        if weights is None:
            weights = np.eye(np.shape(self._table)[1])  # type: ignore[arg-type]
        contrasts = self._of_labels(weights) ** 2
        carrying = (sizes @ contrasts) ** 2 / np.maximum(sizes @ contrasts**2, np.finfo(float).tiny)
        return float(carrying.min() / kurtosis / 2)

    def law_of(self, function: Callable[[Floats], Floats], cost: float) -> ExactLaw | None:
        """Deal the scores of one column to the labels."""
        if self._can_convolve():
            return StratifiedSums(self._split, lambda s: function(self._regress(s)), cost)
        if not self._is_free or self._scores.shape[1] > 1 or len(self._sizes) > _MOST_LABELS_SUMMED:
            return None
        return GroupSums(
            self._scores[:, 0], self._sizes, lambda s: function(self._regress(s)), cost
        )

    def law_of_sum(self, weights: Floats) -> ExactLaw | None:
        """Describe the sum, beside any exact way to its law."""
        coefficients = weights if self._table is None else self._table @ weights
        form = LinearForm(self._scores[:, 0], self._scheme, coefficients)
        return LinearLaw(self._exact_sum(weights), lambda: form)

    def _exact_sum(self, weights: Floats) -> ExactLaw | None:
        """For two labels, it is the law of the sum of a random subset."""
        if self._strata is not None and len(self._labels) <= MOST_ROWS:
            # Labels with one coefficient are one group.
            coefficients = weights if self._table is None else self._table @ weights
            distinct, groups = np.unique(coefficients, return_inverse=True)
            if len(distinct) > _MOST_GROUPS_IN_STRATA:
                return None
            split = functools.partial(
                strata_from, self._scores[:, 0], groups[self._labels], self._strata, len(distinct)
            )
            return StratifiedSum(split, distinct)
        if not self._is_free or len(self._sizes) > 2:
            laws = [super().law_of_sum(weights)]
            if self._is_free and self._table is not None and len(self._labels) <= MOST_ROWS:
                laws.append(
                    law_of_products(self._scores[:, 0], (self._table @ weights)[self._labels])
                )
            return min(filter(None, laws), key=lambda law: law.work, default=None)
        first, second = weights if self._table is None else self._table @ weights
        return SubsetSum((first - second) * self._scores[:, 0], self._sizes[0])

    def _can_convolve(self) -> bool:
        is_small = self._scores.shape[1] == 1 and len(self._labels) <= MOST_ROWS
        return (
            self._strata is not None and is_small and 1 < len(self._sizes) <= _MOST_GROUPS_IN_STRATA
        )

    def _split(self) -> list[Stratum]:
        assert self._strata is not None
        return strata_from(self._scores[:, 0], self._labels, self._strata, len(self._sizes))
