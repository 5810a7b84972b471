"""From an evaluation to a p-value or a critical value."""

import numpy as np
from numpy.typing import ArrayLike

from rankcore._options import check_number
from rankcore._warning import warn
from rankcore.null._distribution import NullDistribution
from rankcore.null._evaluation import Evaluation
from rankcore.null._thresholds import TAIL_OF_ALTERNATIVE, Tail, extremity
from rankcore.null._way import FAR_TAIL, PValue, Seed, Way


def tail_of(evaluation: Evaluation, alternative: str) -> Tail:
    """Return the tail in which a statistic falls under an alternative."""
    return TAIL_OF_ALTERNATIVE[alternative] if evaluation.form == "signed" else "upper"


def pvalue(
    evaluation: Evaluation,
    alternative: str = "two-sided",
    *,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: Seed = 0,
    refine_below: float = FAR_TAIL,
) -> float:
    """Return the p-value of an evaluation, with no result and no warnings, for use within a method.

    Parameters
    ----------
    evaluation : Evaluation
        Such as `rankcore.evaluate` returns. It must not be a `Family`.
    alternative, method, n_resamples, rng, refine_below
        As for `rankcore.rank_test`.
    """
    distribution = NullDistribution(evaluation, Way(method, n_resamples, rng, refine_below))
    return distribution.pvalue(tail_of(evaluation, alternative)).value


def pvalues(evaluation: Evaluation, values: ArrayLike, alternative: str, way: Way) -> list[PValue]:
    """Return the p-values of many values of a statistic that share one null law.

    Parameters
    ----------
    evaluation : Evaluation
        That of any one of them.
    values : array_like, shape (m,)
    alternative : str
    way : Way
    """
    tail = tail_of(evaluation, alternative)
    sizes = extremity(np.asarray(values, dtype=float), tail)
    distinct, places = np.unique(sizes, return_inverse=True)
    found = NullDistribution(evaluation, way).pvalues(distinct.tolist(), tail)
    return [found[place] for place in places.tolist()]


def critical_of(evaluation: Evaluation, alternative: str, alpha: float, way: Way) -> float:
    """Return `critical_value` for any alternative, with no warnings.

    Parameters
    ----------
    evaluation : Evaluation
    alternative : str
        The value is that of the statistic turned towards it: for ``less``, of minus the statistic.
    alpha : float
    way : Way
    """
    return NullDistribution(evaluation, way).critical_value(tail_of(evaluation, alternative), alpha)


def critical_value(
    evaluation: Evaluation,
    alpha: float,
    *,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: Seed = 0,
) -> float:
    """Return the value past which a test rejects, for intervals that invert it.

    The test rejects when its p-value is at most `alpha`: for a signed statistic, when ``|T|``
    exceeds the critical value, and for any other, when ``T`` does.

    Parameters
    ----------
    evaluation : Evaluation
        To be resampled, it must carry its `rearrangements`.
    alpha : float
        The level.
    method, n_resamples, rng
        As for `rankcore.rank_test`.

    Returns
    -------
    float
        It includes an allowance for round-off, and is infinite if there are too few resamples
        for so small a level.
    """
    check_number("alpha", alpha, 0, 1)
    tail: Tail = "both" if evaluation.form == "signed" else "upper"
    distribution = NullDistribution(evaluation, Way(method, n_resamples, rng))
    for warning in distribution.warnings:
        warn(warning, stacklevel=2)
    return distribution.critical_value(tail, alpha)
