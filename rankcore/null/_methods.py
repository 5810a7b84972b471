"""From an evaluation to a p-value or a critical value, by each of the three methods."""

import functools
import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from rankcore._arrays import Floats
from rankcore._errors import MethodError, OptionError, PluginError, RankcoreWarning
from rankcore._options import check_choice, check_number
from rankcore.null._evaluation import Evaluation
from rankcore.null._exact_laws.contract import require_reach
from rankcore.null._resampling import Resampler
from rankcore.null._thresholds import (
    ROUND_OFF,
    TAIL_OF_ALTERNATIVE,
    Tail,
    critical_of_tail,
    critical_of_values,
    extremity,
    slack,
)

Seed = int | np.random.SeedSequence | np.random.Generator | None

METHODS = ("auto", "exact", "permutation", "asymptotic")

# The size rule of method="auto"; docs/p-values.md explains it.
_CHEAP_EXACT_WORK = 1e8
_TRUSTED_N = 100
_DOUBTFUL_N = 30
_MOST_WORK_PER_RESAMPLE = 5e5

_MOST_KEPT = 20_000  # Up to so many resamples serve both a p-value and a critical value.


class PValue(NamedTuple):
    """A p-value, the method that gave it, and what to report with it."""

    value: float
    method: str
    details: dict[str, Any]
    warnings: tuple[str, ...]


class NullDistribution:
    """The null distribution of one evaluation, by one method."""

    def __init__(self, evaluation: Evaluation, method: str, n_resamples: int, rng: Seed) -> None:
        check_choice("method", method, METHODS)
        if isinstance(n_resamples, float) and n_resamples % 1 == 0:
            n_resamples = int(n_resamples)
        check_number("n_resamples", n_resamples, 0, math.inf, whole=True)
        self._evaluation, self._n_resamples, self._rng = evaluation, int(n_resamples), rng
        self._resampler = None
        self._sample: list[Floats] | None = None
        if evaluation.rearranged and evaluation.rearrangements and method != "asymptotic":
            self._resampler = Resampler(
                evaluation.rearranged,
                evaluation.rearrangements,
                evaluation.work,
                np.shape(getattr(evaluation, "values", 0)),
            )
        self.warnings: tuple[str, ...] = ()
        self.method = self._choose() if method == "auto" else method
        offered = {
            "exact": evaluation.exact or evaluation.rearranged,
            "permutation": evaluation.rearranged,
            "asymptotic": evaluation.limit,
        }
        if not offered[self.method]:
            others = " or ".join(repr(name) for name, way in offered.items() if way)
            if not others:
                raise PluginError("The statistic offers no way to its null distribution.")
            raise MethodError(f"This test has no {self.method} p-value. Use the method {others}.")
        if self.method == "asymptotic" and evaluation.limit_warning:
            self.warnings = (evaluation.limit_warning,)
        if method == "auto" and self.method == "asymptotic" and evaluation.corrected_limit:
            self.method = "corrected"
        has_floor = method == "auto" and evaluation.limit_is_floor and self.method != "asymptotic"
        self._floor = (
            NullDistribution(evaluation, "asymptotic", n_resamples, rng) if has_floor else None
        )
        if self.method == "exact":
            require_reach(self._exact_work())

    def _exact_work(self) -> float:
        law = self._evaluation.exact
        return min(law.work if law else math.inf, self._enumeration_work())

    def _enumeration_work(self) -> float:
        return self._resampler.enumeration_work if self._resampler else math.inf

    def _choose(self) -> str:
        evaluation = self._evaluation
        if evaluation.prefers_limit:
            return "asymptotic"
        if self._exact_work() <= _CHEAP_EXACT_WORK:
            return "exact"
        if evaluation.limit is None:
            return "permutation" if self._resampler else "exact"
        size = evaluation.effective_n
        if size is None:
            size = (evaluation.n or (self._resampler.width if self._resampler else math.inf)) / 10
        if size < _TRUSTED_N and self._resampler:
            if self._resampler.work <= _MOST_WORK_PER_RESAMPLE:
                return "permutation"
            if size < _DOUBTFUL_N:
                self.warnings = (
                    "The asymptotic p-value is rough for these data, and resampling them is slow. "
                    "For a p-value that holds its level, ask for the method 'permutation'.",
                )
        return "asymptotic"

    def _tails(self) -> tuple[Callable[[float], float], Callable[[float], float]] | None:
        """Return P(T >= t) and P(T <= t) where a law gives them; None where values are counted."""
        limit, law = self._evaluation.limit, self._evaluation.exact
        if self.method == "corrected":
            limit = self._evaluation.corrected_limit
        if self.method in ("asymptotic", "corrected") and limit:
            return limit.sf, lambda t: limit.sf(-t)
        if self.method == "exact" and law and law.work <= self._enumeration_work():
            return law.upper, law.lower
        return None

    def observed(self, declared: Any) -> Any:
        """Return the statistic of the data by way of its batch form, which must agree with it."""
        assert self._resampler
        batched = self._resampler.observed_value()
        differs = ~np.isclose(declared, batched, rtol=1e-6, atol=1e-6) & np.isfinite(declared)
        if differs.any():
            first, second = (np.ravel(values)[differs.argmax()] for values in (declared, batched))
            raise PluginError(
                f"The statistic is {first:.8g}, but its batch form gives {second:.8g} for the "
                "data as observed."
            )
        return batched

    def values(self) -> Iterable[Floats]:
        """Yield the statistic for batches of all the rearrangements, or of a sample."""
        assert self._resampler
        if self.method == "exact":
            return self._resampler.every_value()
        if self._sample is not None:
            return self._sample
        batches = self._resampler.sampled_values(self._n_resamples, generator(self._rng))
        if self._n_resamples > _MOST_KEPT or hasattr(self._evaluation, "values"):
            return batches
        self._sample = list(batches)
        return self._sample

    def pvalue(self, tail: Tail) -> PValue:
        """Return the probability of a value at least as far into the tail as the observed one."""
        observed = self._evaluation.value
        details: dict[str, Any] = {}
        if tails := self._tails():
            allowance = slack(observed) if self.method == "exact" else 0.0
            p = _tail_probability(*tails, tail, extremity(observed, tail) - allowance)
        else:
            hits, total = self._count(tail)
            p = hits / total
            if self.method == "permutation":
                p = (hits + 1) / (total + 1)
                details = {
                    "n_resamples": total,
                    "monte_carlo_error": math.sqrt(p * (1 - p) / total),
                }
        if not -ROUND_OFF <= p <= 1 + ROUND_OFF:
            raise PluginError(f"The statistic's {self.method} law gave the probability {p}.")
        if self._floor and (least := self._floor.pvalue(tail).value) > p + ROUND_OFF * p:
            return PValue(least, "asymptotic", {}, ())
        return PValue(min(max(p, 0.0), 1.0), self.method, details, self.warnings)

    def _count(self, tail: Tail) -> tuple[int, int]:
        observed = float(self.observed(self._evaluation.value))
        threshold = extremity(observed, tail) - slack(observed)
        hits = total = 0
        for values in self.values():
            hits += int(np.count_nonzero((extremity(values, tail) >= threshold) | np.isinf(values)))
            total += len(values)
        return hits, total

    def critical_value(self, tail: Tail, alpha: float) -> float:
        """Return the largest value, from 0 up, that a test at level alpha does not reject."""
        if tails := self._tails():
            return critical_of_tail(functools.partial(_tail_probability, *tails, tail), alpha)
        values = extremity(np.concatenate([*self.values()]), tail)
        critical = critical_of_values(values, alpha, self.method == "permutation")
        return max(critical, self._floor.critical_value(tail, alpha)) if self._floor else critical


def generator(rng: Seed) -> np.random.Generator:
    """Return the generator that a user's seed stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise OptionError(
            f"rng must be a whole number from 0 up, or a NumPy Generator, not {rng!r}."
        ) from None


def tail_of(evaluation: Evaluation, alternative: str) -> Tail:
    """Return the tail in which a statistic falls under an alternative."""
    return TAIL_OF_ALTERNATIVE[alternative] if evaluation.form == "signed" else "upper"


def _tail_probability(
    upper: Callable[[float], float], lower: Callable[[float], float], tail: Tail, size: float
) -> float:
    if tail == "both":
        return upper(size) + lower(-size) if size > 0 else 1.0
    return upper(size) if tail == "upper" else lower(-size)


def pvalue(
    evaluation: Evaluation,
    alternative: str = "two-sided",
    *,
    method: str = "auto",
    n_resamples: int = 9999,
    rng: Seed = 0,
) -> float:
    """Return the p-value of an evaluation, with no result and no warnings, for use within a method.

    Parameters
    ----------
    evaluation : Evaluation
        Such as `rankcore.evaluate` returns. It must not be a `Family`.
    alternative, method, n_resamples, rng
        As for `rankcore.rank_test`.
    """
    distribution = NullDistribution(evaluation, method, n_resamples, rng)
    return distribution.pvalue(tail_of(evaluation, alternative)).value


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
    distribution = NullDistribution(evaluation, method, n_resamples, rng)
    for warning in distribution.warnings:
        warnings.warn(warning, RankcoreWarning, stacklevel=2)
    return distribution.critical_value(tail, alpha)
