"""Rank regression as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

import rankcore as rc
from rankcore.data import warn
from rankcore_regression._fit import Fit


class RankRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Jaeckel's rank regression, which minimises ``sum a(R_i) e_i``, for scikit-learn.

    Parameters
    ----------
    scores : Score or str

    Attributes
    ----------
    coef_ : ndarray, shape (n_features,)
        An aliased feature has 0.
    intercept_ : float
        The median residual.

    References
    ----------
    Jaeckel, L. A. (1972). Annals of Mathematical Statistics 43, 1449-1458.
    """

    def __init__(self, scores: rc.Score | str = "wilcoxon") -> None:
        self.scores = scores

    def fit(self, X: Any, y: Any) -> Self:
        """Fit the slopes and the intercept."""
        score = rc.Score.resolve(self.scores)
        X, y = validate_data(self, X, y, y_numeric=True, dtype=float, ensure_min_samples=4)
        y = np.asarray(y, dtype=float)
        self.coef_ = np.zeros(X.shape[1])
        if np.ptp(y) > 0 and np.ptp(X, axis=0).any():
            design = rc.Linear(y, X)
            for note in design.warnings:
                warn(note, stacklevel=2)
            self.coef_[design.basis.kept] = Fit.minimising(design, score).coefficients[1:]
        self.intercept_ = float(np.median(y - X @ self.coef_))
        return self

    def predict(self, X: Any) -> rc.Floats:
        """Return the fitted values."""
        check_is_fitted(self)
        return np.asarray(validate_data(self, X, reset=False) @ self.coef_ + self.intercept_)
