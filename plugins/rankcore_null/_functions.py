"""From an evaluation to a p-value or a critical value."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

import rankcore as rc
from rankcore.data import warn
from rankcore.null import Evaluation, NullDistribution, PValue, Way
from rankcore_null._methods.base import pvalues_of_values, refuse

Seed = int | np.random.SeedSequence | np.random.Generator | None


def distribution_of(evaluation: Evaluation, alternative: str, way: Way) -> NullDistribution:
    """Return the null distribution by the method that was asked for, or say which methods apply."""
    method: rc.PValueMethod = way.chosen
    return method.distribution(evaluation, alternative, way) or refuse(method.name, evaluation)


def pvalue(
    evaluation: Evaluation,
    alternative: str = "two-sided",
    *,
    method: rc.PValueMethod | str = "auto",
    n_resamples: int = 9999,
    rng: Seed = 0,
    refine_below: float = 0.001,
) -> float:
    """Return the p-value of an evaluation, with no result and no warnings, for use within a method.

    Parameters
    ----------
    evaluation : Evaluation
        Such as `rankcore.evaluate` returns. It must not be a `Family`.
    alternative, method, n_resamples, rng, refine_below
        As for `rankcore.rank_test`.
    """
    way = Way(method, n_resamples, rng, refine_below)
    return distribution_of(evaluation, alternative, way).pvalue().value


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
    distribution = distribution_of(evaluation, alternative, way)
    return pvalues_of_values(distribution, np.asarray(values, dtype=float))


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
    return distribution_of(evaluation, alternative, way).critical_value(alpha)


def critical_value(
    evaluation: Evaluation,
    alpha: float,
    *,
    method: rc.PValueMethod | str = "auto",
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
    if isinstance(alpha, bool) or not (isinstance(alpha, numbers.Real) and 0 < alpha < 1):
        raise rc.OptionError(f"alpha must be a finite number between 0 and 1, not {alpha!r}.")
    distribution = distribution_of(evaluation, "two-sided", Way(method, n_resamples, rng))
    for warning in distribution.warnings:
        warn(warning, stacklevel=2)
    return distribution.critical_value(alpha)
