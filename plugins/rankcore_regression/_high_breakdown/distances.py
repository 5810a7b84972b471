"""How far each row lies out in the numeric predictors."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

import rankcore as rc
from rankcore_regression._diagnostics import is_numeric
from rankcore_regression._dispersion import spread_of

_KEPT = 0.975  # The share of normal predictors that the reweighting keeps,
_INNER = 0.95  # and that have their full weight in the fit.
_DISTANT = 0.001  # The share of normal predictors that count as distant.
_MOST_REWEIGHTINGS = 2
_FEW_VALUES = 5
_MAD = 1.4826
_WIDEST = 1e16  # Of a range, in spreads of the distinct values.


class Distances(NamedTuple):
    """How far each row lies out.

    Attributes
    ----------
    lengths : ndarray
        The robust distances.
    nearness : ndarray
        ``min(1, b / distance²)``, for the 95% point ``b`` of the chi-square law.
    is_distant : ndarray of bool
        Whether the squared distance is beyond the 99.9% point of that law.
    """

    lengths: rc.Floats
    nearness: rc.Floats
    is_distant: NDArray[np.bool_]


def robust_distances(x: rc.Floats, scatter: rc.Scatter) -> Distances:
    """Measure the rows by a robust scatter.

    The columns that spread in all directions are taken together. Any other numeric one, such as an
    interaction or a dose that is mostly zero, is taken alone, without the rows at its commonest value.
    """
    if (np.ptp(x, axis=0) > _WIDEST * np.array([spread_of(np.unique(c)) for c in x.T])).any():
        raise rc.DataError(
            "A predictor has a value so far out that the others lose their digits beside it. If it "
            "is a code for a missing value, mark it as missing."
        )
    numeric = [j for j, column in enumerate(x.T) if is_numeric(column)]
    together, found = _jointly_spread(x, numeric, scatter)
    parts = [(_reweighted(x[:, together], found), len(together))] if found else []
    parts += [(_alone(x[:, j]), 1) for j in numeric if j not in together]
    distances, nearness = np.zeros(len(x)), np.ones(len(x))
    is_distant = np.zeros(len(x), dtype=bool)
    for squares, k in parts:
        bound = scipy.special.chdtri(k, 1 - _INNER)
        distances = np.maximum(distances, np.sqrt(squares))
        nearness = np.minimum(nearness, bound / np.maximum(squares, bound))
        is_distant |= squares > scipy.special.chdtri(k, _DISTANT)
    return Distances(distances, nearness, is_distant)


def _jointly_spread(
    x: rc.Floats, numeric: list[int], scatter: rc.Scatter
) -> tuple[list[int], rc.ScatterResult | None]:
    """Fit all the columns that have many values; if most rows lie on a plane, as many as can be."""

    def fitted(columns: list[int]) -> rc.ScatterResult | None:
        try:
            return scatter.fit(x[:, columns], None) if columns else None
        except (rc.DataError, rc.ConvergenceError):
            return None

    tallies = {j: np.unique(x[:, j], return_counts=True)[1] for j in numeric}
    columns = [j for j, t in tallies.items() if len(t) > _FEW_VALUES and 2 * t.max() < len(x)]
    if found := fitted(columns):
        return columns, found
    together: list[int] = []
    for j in columns:
        if wider := fitted([*together, j]):
            together, found = [*together, j], wider
    return together, found


def _alone(column: rc.Floats) -> rc.Floats:
    values, counts = np.unique(column, return_counts=True)
    is_other = column != values[counts.argmax()]
    deviations = column - np.median(column[is_other])
    spread = (
        _MAD * np.median(np.abs(deviations[is_other])) or np.abs(deviations[~is_other][0]) or 1.0
    )
    return np.asarray(np.where(is_other, deviations / spread, 0.0) ** 2)


def _reweighted(numeric: rc.Floats, found: rc.ScatterResult) -> rc.Floats:
    """Return the squared distances.

    A scatter may be only a shape, and outliers inflate even a robust one. So it is scaled by the median,
    and then reweighted as in Rousseeuw and Leroy (1987), Robust Regression and Outlier Detection.
    """
    k = numeric.shape[1]
    squares = _squared_distances(numeric, found.center, found.matrix)
    squares *= scipy.special.chdtri(k, 0.5) / np.median(squares)
    cutoff = scipy.special.chdtri(k, 1 - _KEPT)
    consistency = _KEPT / scipy.special.chdtr(k + 2, cutoff)
    for _ in range(_MOST_REWEIGHTINGS):
        inner = numeric[squares <= cutoff]
        if (
            np.linalg.matrix_rank((inner - inner[0]) / np.maximum(np.ptp(inner, axis=0), 1e-300))
            < k
        ):
            break
        matrix = consistency * np.atleast_2d(np.cov(inner, rowvar=False))
        squares = _squared_distances(numeric, inner.mean(axis=0), matrix)
    return squares


def _squared_distances(x: rc.Floats, center: rc.Floats, matrix: rc.Floats) -> rc.Floats:
    whitened = np.linalg.solve(np.linalg.cholesky(matrix), (x - center).T)
    return np.asarray(np.einsum("ij,ij->j", whitened, whitened))
