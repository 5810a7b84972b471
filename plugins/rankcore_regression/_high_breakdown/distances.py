"""How far each row lies out in the numeric predictors."""

import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._diagnostics import is_numeric

_KEPT = 0.975  # The share of normal predictors that the reweighting keeps,
_INNER = 0.95  # and that have their full weight in the fit.
_MOST_REWEIGHTINGS = 2


def robust_distances(x: rc.Floats, scatter: rc.Scatter) -> tuple[rc.Floats, rc.Floats]:
    """Return the distances, and the nearness ``min(1, b / distance²)``.

    A scatter may be only a shape, and outliers inflate even a robust one. So it is scaled by the median,
    and then reweighted as in Rousseeuw and Leroy (1987), Robust Regression and Outlier Detection.
    """
    is_spread = np.mean(x == np.median(x, axis=0), axis=0) < 0.5
    numeric = x[:, is_spread & [is_numeric(column) for column in x.T]]
    k = numeric.shape[1]
    if not k:
        return np.zeros(len(x)), np.ones(len(x))
    found = scatter.fit(numeric, None)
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
    bound = scipy.special.chdtri(k, 1 - _INNER)
    return np.sqrt(squares), bound / np.maximum(squares, bound)


def _squared_distances(x: rc.Floats, center: rc.Floats, matrix: rc.Floats) -> rc.Floats:
    whitened = np.linalg.solve(np.linalg.cholesky(matrix), (x - center).T)
    return np.asarray(np.einsum("ij,ij->j", whitened, whitened))
