"""The linear statistic, and the ways to read it."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rankcore import DataError, Floats, PluginError
from rankcore.null import ChiSquare, Evaluation, Family, LimitLaw, Normal, Rearrangements
from rankcore_null._linear.dealt import Dealt
from rankcore_null._linear.flipped import Flipped
from rankcore_null._linear.permuted import Permuted
from rankcore_null._linear.recentred import Recentred
from rankcore_null._linear.terms import Terms
from rankcore_null._linear.whitening import whitening

_NORMAL = Normal()


class LinearStatistic:
    """``T = sum_i c_i a_i'``: regressors ``c`` against scores ``a``, less its null mean.

    Its mean and covariance, given the data, have closed forms under permutations within strata and
    under sign flips. Under a scheme of another class it has exact and Monte Carlo p-values, but no
    limit law. Read it with `signed`, `quadratic`, `family` or `evaluate`.

    Parameters
    ----------
    scores : array_like, shape (n,) or (n, q)
        They need not be centred or scaled. If they are in the order of the ranks, a seeded p-value
        does not depend on the order of the data; `Rearrangements.take` puts a scheme in that order.
    rearrangements : Rearrangements
        Whole numbers in it are the rows' labels, from 0. Floats are the rows' signs.
    regressors : array_like, shape (labels,) or (labels, p), optional
        Those of each label; by default its indicator, so that ``T`` has each group's sums. With
        signs they are those of each row, and by default 1.

    Attributes
    ----------
    value : ndarray, shape (p, q)
        ``T`` for the data as observed.

    References
    ----------
    Strasser, H. and Weber, C. (1999). Mathematical Methods of Statistics 8, 220-250.

    Examples
    --------
    Friedman's test of three treatments in two blocks:

    >>> from rankcore.null import Permutations
    >>> scheme = Permutations([0, 1, 2, 0, 1, 2], strata=[0, 0, 0, 1, 1, 1])
    >>> round(LinearStatistic([1, 2, 3, 1, 3, 2], scheme).quadratic().value, 6)
    3.0
    """

    def __init__(
        self, scores: ArrayLike, rearrangements: Rearrangements, regressors: ArrayLike | None = None
    ) -> None:
        columns, observed = _as_columns(scores), rearrangements.observed
        table = None if regressors is None else _as_columns(regressors)
        if observed.shape != (len(columns),):
            raise PluginError(
                f"A rearrangement must have an entry for each of the {len(columns)} rows of scores; "
                f"found shape {observed.shape}."
            )
        self._given = columns, rearrangements, table
        terms = _terms(columns, rearrangements, table)
        self._terms = terms if terms.has_moments else Recentred(terms)
        is_free = isinstance(terms, Dealt) or rearrangements.permutes_freely()
        self._exchanged_rows = len(columns) if is_free else None
        self.value: Floats = self._terms.of(self._terms.rearrangements.observed[None])[0]

    @property
    def rearrangements(self) -> Rearrangements:
        """The scheme whose batches `of` takes: the one that was given, or a quicker equal of it."""
        return self._terms.rearrangements

    def of(self, batch: NDArray[Any]) -> Floats:
        """Return ``T`` for each of a batch of `rearrangements`, in the shape (B, p, q)."""
        return self._terms.of(batch)

    @functools.cached_property
    def covariance(self) -> Floats:
        """The null covariance of ``value.ravel()``."""
        return self._terms.covariance()

    def signed(
        self, weights: ArrayLike | None = None, *, variance: float | None = None, **fields: Any
    ) -> Evaluation:
        """Read it as ``z = w'T / sd(w'T)``, for one column of scores.

        Parameters
        ----------
        weights : array_like, shape (p,), optional
            By default ``T`` is read by its first entry: for two groups, the first against the second.
        variance : float, optional
            Another estimate of the variance of ``w'T``, for z and its limit law.
        **fields
            Further fields of the `Evaluation`.
        """
        p, q = self.value.shape
        row = np.eye(1, p) if weights is None else np.asarray(weights, dtype=float).reshape(1, p)
        if q > 1:
            raise PluginError(
                "A signed statistic has one column of scores. Use quadratic or family."
            )
        if variance is None:
            variance = self._terms.variances(row)[0, 0]
        if not variance > 0:
            raise _no_variation()
        unit = row[0] / math.sqrt(variance)
        own = {"exact": self._terms.law_of_sum(unit), "form": "signed"}
        return Evaluation(**self._fields(lambda t: t[:, :, 0] @ unit, _NORMAL, row, own | fields))

    def quadratic(self, **fields: Any) -> Evaluation:
        """Read it as ``T' V⁻ T``, which tends to chi-square on the rank of the covariance ``V``."""
        form, rank = self._terms.quadratic_form() or self._general_form()
        if not rank:
            raise _no_variation()
        own: dict[str, Any] = {"form": "omnibus", "limit": ChiSquare(rank)}
        return self.evaluate(form, **own | fields)

    def _general_form(self) -> tuple[Callable[[Floats], Floats], int]:
        root = whitening(self.covariance)
        return lambda t: np.square(t.reshape(len(t), -1) @ root).sum(axis=1), root.shape[1]

    def evaluate(
        self, function: Callable[[Floats], Floats], *, cost: float = 0.0, **fields: Any
    ) -> Evaluation:
        """Read it through any function.

        Parameters
        ----------
        function : callable
            Takes ``T`` in the shape (B, p, q), and returns the B values of the statistic.
        cost : float
            The function's work for each entry of ``T``.
        **fields
            Further fields of the `Evaluation`, among them ``form``.
        """
        own = {
            "exact": self._terms.law_of(function, cost),
            "work": self._terms.work + cost * self.value.size,
        }
        return Evaluation(**self._fields(function, fields.pop("limit", None), None, own | fields))

    def family(
        self, weights: ArrayLike | None, members: Mapping[str, Sequence[Any]], **fields: Any
    ) -> Family:
        """Read it as a z for each row of weights, in each column of scores.

        Parameters
        ----------
        weights : array_like, shape (m, p), or None
            None reads each entry of ``T``.
        members : mapping
            The columns of the table that name the m times q members, a column of scores at a time.
        **fields
            Further fields of the `Family`, such as ``adjust``.
        """
        p, q = self.value.shape
        rows = np.eye(p) if weights is None else np.asarray(weights, dtype=float).reshape(-1, p)
        deviations = np.sqrt(self._terms.variances(rows)).T.ravel()
        scales = np.divide(1, deviations, out=np.zeros(len(deviations)), where=deviations > 0)

        def standardised(sums: Floats) -> Floats:
            return np.asarray((rows @ sums).swapaxes(1, 2).reshape(len(sums), -1) * scales)

        def loadings() -> Floats:
            root = (self.covariance @ whitening(self.covariance)).T
            return standardised(root.reshape(len(root), p, q)).T

        own = {"form": "signed", "members": members, "loadings": loadings, "void": deviations == 0}
        if not self._terms.has_moments:  # The correlations would be those of free rearrangements.
            del own["loadings"]
        own["alone"] = lambda j: self._of_column(j // len(rows)).signed(rows[j % len(rows)])
        own["work"] = self._terms.work + len(scales) * (3 + p / 4)
        found = self._fields(standardised, _NORMAL, rows, own | fields)
        return Family(values=found.pop("value"), **found)

    def _of_column(self, column: int) -> "LinearStatistic":
        scores, scheme, table = self._given
        return self if scores.shape[1] == 1 else LinearStatistic(scores[:, column], scheme, table)

    def _fields(
        self,
        function: Callable[[Floats], Floats],
        limit: LimitLaw | None,
        weights: Floats | None,
        given: dict[str, Any],
    ) -> dict[str, Any]:
        terms = self._terms
        fields = {
            "value": function(self.value[None])[0],
            "limit": limit,
            "rearranged": lambda batch: function(terms.of(batch)),
            "rearrangements": terms.rearrangements,
            "work": terms.work,
            "exchanged_rows": self._exchanged_rows,
        } | given
        if "effective_n" not in fields:
            fields["effective_n"] = terms.effective_n(weights)
        return fields if terms.has_moments else fields | {"limit": None}


def _terms(scores: Floats, scheme: Rearrangements, regressors: Floats | None) -> Terms:
    if scheme.observed.dtype.kind == "f":
        return Flipped(scores, scheme, regressors)
    if regressors is None and scores.shape[1] == 1 and scheme.permutes_freely():
        labels = scheme.observed.astype(np.intp, copy=False)
        if np.count_nonzero(sizes := np.bincount(labels)) == len(sizes):
            return Dealt(scores[:, 0], labels, sizes)
    return Permuted(scores, scheme, regressors)


def _as_columns(values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    return array.reshape(len(array), -1)


def _no_variation() -> DataError:
    return DataError(
        "The statistic is the same under every rearrangement: wherever the rows can be exchanged, "
        "their scores or their labels are all equal."
    )
