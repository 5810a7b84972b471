"""The result of an estimate."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
import scipy

from rankcore._arrays import Floats
from rankcore._options import check_number
from rankcore._results.base import Result
from rankcore._results.summary import Summary


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class EstimateResult(Result):
    """The result of `rankcore.rank_estimate`. It also has the attributes of `Result`.

    Attributes
    ----------
    estimate : float, or ndarray of shape (k,)
    covariance : ndarray, shape (k, k)
        The estimate's estimated covariance; of shape (1, 1) for a single number.
    names : tuple of str
        The name of each entry of the estimate.
    df : float or None
        The degrees of freedom of t intervals; None for normal ones.
    interval : callable or None
        Takes a confidence level and returns ``(low, high)``, in place of the t or normal
        interval. It must be picklable.
    estimator, scores : str
        The spec strings of the estimator and of the score.
    shown_level : float
        The confidence level of the intervals in `summary` and `to_dict`.
    """

    estimate: Any
    covariance: Floats
    names: tuple[str, ...]
    df: float | None = None
    interval: Callable[[float], tuple[Any, Any]] | None = None
    estimator: str = ""
    scores: str = ""
    shown_level: float = 0.95

    @property
    def stderr(self) -> Any:
        """The standard error, in the shape of the estimate."""
        errors = np.sqrt(np.diag(self.covariance))
        return errors if np.ndim(self.estimate) else float(errors[0])

    def confidence_interval(self, confidence_level: float = 0.95) -> tuple[Any, Any]:
        """Return a two-sided confidence interval for each entry of the estimate.

        Parameters
        ----------
        confidence_level : float

        Returns
        -------
        low, high : float or ndarray
            Infinite where the data are too few to reach the level.
        """
        check_number("confidence_level", confidence_level, 0, 1)
        if self.interval is not None:
            return self.interval(confidence_level)
        tail = (1 - confidence_level) / 2
        special = scipy.special
        quantile = special.ndtri(tail) if self.df is None else special.stdtrit(self.df, tail)
        margin = -float(quantile) * self.stderr
        return self.estimate - margin, self.estimate + margin

    def summary(self) -> Summary:
        """Return what the result shows when it is printed."""
        columns = map(
            np.atleast_1d, (self.estimate, self.stderr, *self.confidence_interval(self.shown_level))
        )
        level = f"{100 * self.shown_level:g}%"
        table = [["", "estimate", "stderr", f"{level} low", f"{level} high"]]
        table += (list(row) for row in zip(self.names, *columns, strict=True))
        return self.summarize(f"{self.estimator} estimate, {self.scores} scores", [], table)

    def extra_fields(self) -> dict[str, Any]:
        """Return what a subclass adds to `to_dict`, in any of NumPy's or Python's types."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """Return the result, with its interval, in the types of strict JSON."""
        low, high = self.confidence_interval(self.shown_level)
        keys = ("estimator", "scores", "names", "estimate", "stderr", "covariance", "df")
        return self.record(
            "estimate",
            **{key: getattr(self, key) for key in keys},
            confidence_interval={"level": self.shown_level, "low": low, "high": high},
            **self.extra_fields(),
        )
