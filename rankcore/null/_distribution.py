"""The null distribution of an evaluation, by each method."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import attrs
import numpy as np

from rankcore._arrays import Floats
from rankcore._errors import MethodError, PluginError
from rankcore.null._evaluation import Evaluation
from rankcore.null._exact_laws.contract import require_reach
from rankcore.null._resampling import Resampler
from rankcore.null._saddlepoint.law import Saddlepoint
from rankcore.null._tails.further import by_saddlepoint, by_splitting
from rankcore.null._thresholds import (
    ROUND_OFF,
    Tail,
    critical_of_tail,
    critical_of_values,
    extremity,
    slack,
)
from rankcore.null._way import PValue, Way

# The size rule of method="auto"; docs/p-values.md explains it.
_CHEAP_EXACT_WORK, _EXACT_WORK_FOR_A_TAIL = 1e8, 1e9
_EXACT_WORK_FOR_THE_EXTREME, _NEGLIGIBLE = 1e6, 1e-14
_TRUSTED_N = 100
_DOUBTFUL_N = 30
_MOST_WORK_PER_RESAMPLE = 5e5

_MOST_KEPT = 20_000  # Up to so many resamples serve both a p-value and a critical value.
_MOST_SUMMED = 8  # The p-values of more values come from a table of the exact law.

_NO_WAY_FURTHER = "the limit law's; to work it out would cost too much"


class NullDistribution:
    """The null distribution of one evaluation, by one method."""

    def __init__(self, evaluation: Evaluation, way: Way) -> None:
        self._evaluation, self._way, method = evaluation, way, way.method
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
        self._require_the_method()
        if method == "auto" and self.method == "asymptotic" and evaluation.corrected_limit:
            self.method = "corrected"
        if self.method == "asymptotic" and evaluation.limit_warning:
            self.warnings = (evaluation.limit_warning,)
        self._floor = None
        if method == "auto" and evaluation.limit_is_floor:
            self._floor = self._by("asymptotic")
            if evaluation.corrected_limit:
                self._floor.method = "corrected"
        if self.method == "exact":
            require_reach(self._exact_work())

    def _by(self, method: str) -> "NullDistribution":
        return NullDistribution(self._evaluation, attrs.evolve(self._way, method=method))

    def _require_the_method(self) -> None:
        evaluation = self._evaluation
        offered = {
            "exact": evaluation.exact or evaluation.rearranged,
            "permutation": evaluation.rearranged,
            "asymptotic": evaluation.limit,
        }
        if self._saddlepoint if self.method == "saddlepoint" else offered[self.method]:
            return
        if not any(offered.values()):
            raise PluginError("The statistic offers no way to its null distribution.")
        # The exact law may be out of reach, for this test or for another of its family.
        others = [name for name, way in offered.items() if way and name != "exact"] or ["exact"]
        raise MethodError(
            f"This test has no {self.method} p-value. Use the method {' or '.join(map(repr, others))}."
        )

    @functools.cached_property
    def _saddlepoint(self) -> Saddlepoint | None:
        total = self._evaluation.exact._as_sum() if self._evaluation.exact else None
        return Saddlepoint(total, self._way.generator(), self._way.effort) if total else None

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
        count = self._way.n_resamples
        batches = self._resampler.sampled_values(self._way)
        if count > _MOST_KEPT or hasattr(self._evaluation, "values"):
            return batches
        self._sample = list(batches)
        return self._sample

    def pvalue(self, tail: Tail) -> PValue:
        """Return the probability of a value at least as far into the tail as the observed one."""
        observed = self._evaluation.value
        if self.method != "saddlepoint" and not self._tails():
            observed = float(self.observed(observed))
        return self.pvalues([extremity(observed, tail)], tail)[0]

    def pvalues(self, sizes: list[float], tail: Tail) -> list[PValue]:
        """Do the same for distinct extremities, in rising order."""
        found = self._plain(sizes, tail)
        for p in found:
            if not -ROUND_OFF <= p.value <= 1 + ROUND_OFF:
                raise PluginError(
                    f"The statistic's {self.method} law gave the probability {p.value}."
                )
        floors = self._floor._plain(sizes, tail) if self._floor else found
        if self._way.method == "auto" and self.method != "exact":
            level = self._way.refine_below
            far = sum(max(p.value, q.value) < level for p, q in zip(found, floors, strict=True))
            if far:
                found = found[:-far] + self.further(sizes[-far:], tail, found[-far:])
        if self._floor:
            found = [
                PValue(floor.value, floor.method) if floor.value > p.value * (1 + ROUND_OFF) else p
                for p, floor in zip(found, floors, strict=True)
            ]
        return [p if 0 <= p.value <= 1 else p._replace(value=float(p.value > 1)) for p in found]

    def _plain(self, sizes: list[float], tail: Tail) -> list[PValue]:
        if self.method == "saddlepoint":
            assert self._saddlepoint
            return by_saddlepoint(self._saddlepoint, np.array(sizes), tail)
        tails, law = self._tails(), self._evaluation.exact
        if tails is None:
            return self._counted(sizes, tail, ((values, None) for values in self.values()))
        if self.method == "exact":
            if law and len(sizes) > _MOST_SUMMED and (table := law._as_table()):
                return self._counted(sizes, tail, [table])
            sizes = [size - slack(size) for size in sizes]
        found = (_tail_probability(*tails, tail, size) for size in sizes)
        return [PValue(p, self.method, warnings=self.warnings) for p in found]

    def _counted(
        self, sizes: list[float], tail: Tail, batches: Iterable[tuple[Floats, Floats | None]]
    ) -> list[PValue]:
        thresholds, tally = np.array(sizes) - slack(np.array(sizes)), np.zeros(len(sizes) + 1)
        for values, weights in batches:
            turned = np.where(np.isinf(values), np.inf, extremity(values, tail))
            tally += np.bincount(thresholds.searchsorted(turned, "right"), weights, len(tally))
        total, *hits = tally[::-1].cumsum()[::-1].tolist()
        if self.method == "exact":
            return [PValue(count / total, "exact") for count in hits]
        return [PValue.of_hits(int(count), int(total)) for count in hits]

    def further(self, sizes: list[float], tail: Tail, found: list[PValue]) -> list[PValue]:
        """Work out small p-values further, or return them as they are."""
        evaluation, far = self._evaluation, np.array(sizes)
        if evaluation.prefers_limit or not (self._resampler or evaluation.exact):
            return found
        if self._exact_work() <= _EXACT_WORK_FOR_A_TAIL * self._way.effort:
            return self._by("exact")._plain(sizes, tail)
        closer = by_saddlepoint(self._saddlepoint, far, tail) if self._saddlepoint else None
        if closer and not any(p.warnings for p in closer):
            return closer
        floor = self._floor._plain(sizes, tail)[-1].value if self._floor else 0.0
        guess = (closer or found)[-1].value / (1 + found[-1].is_bound)
        split = by_splitting(evaluation, far, tail, self._way, guess, floor)
        if split and closer:  # Far beyond the reach of splitting, a rough value is the better one.
            return [p if q.is_bound else q for p, q in zip(closer, split, strict=True)]
        if split:
            return [
                p if q.is_bound and q.value > self._way.refine_below / 10 else q
                for p, q in zip(found, split, strict=True)
            ]
        if closer or self.method == "permutation":
            return closer or found
        return [p._replace(details={"far_tail": _NO_WAY_FURTHER}) for p in found]

    def least_pvalue(self, tail: Tail) -> float:
        """Return the least p-value of any rearrangement; a lower bound where they are many."""
        evaluation, is_limit = self._evaluation, self.method in ("asymptotic", "corrected")
        least = 0.0
        if evaluation.corrected_limit and (self.method == "corrected" or self._floor):
            least = evaluation.corrected_limit.least_tail * (2 if tail == "both" else 1)
        of_one = (
            math.exp(-evaluation.rearrangements.log_count) if evaluation.rearrangements else 0.0
        )
        if self._exact_work() > _EXACT_WORK_FOR_THE_EXTREME:
            return least if is_limit else max(least, of_one)
        exact = self._by("exact")
        past_the_extreme = exact.critical_value(tail, max(of_one / 2, _NEGLIGIBLE))
        extreme = past_the_extreme - 2 * slack(past_the_extreme)
        law = exact if self.method in ("permutation", "saddlepoint") else self
        return max(least, law.pvalues([extreme], tail)[0].value)

    def critical_value(self, tail: Tail, alpha: float) -> float:
        """Return the largest value, from 0 up, that a test at level alpha does not reject."""
        if law := self.method == "saddlepoint" and self._saddlepoint:
            critical = critical_of_tail(lambda t: law.beyond(t, tail, may_draw=False).value, alpha)
        elif tails := self._tails():
            critical = critical_of_tail(functools.partial(_tail_probability, *tails, tail), alpha)
        else:
            values = extremity(np.concatenate([*self.values()]), tail)
            critical = critical_of_values(values, alpha, self.method == "permutation")
        return max(critical, self._floor.critical_value(tail, alpha)) if self._floor else critical


def _tail_probability(
    upper: Callable[[float], float], lower: Callable[[float], float], tail: Tail, size: float
) -> float:
    if tail == "both":
        return upper(size) + lower(-size) if size > 0 else 1.0
    return upper(size) if tail == "upper" else lower(-size)
