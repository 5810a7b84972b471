"""P-values as shares of rearrangements: of all of them, or of a random sample."""

import abc
import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

import rankcore as rc
from rankcore.null import Evaluation, NullDistribution, PValue, Tail, Way, slack
from rankcore_null._resampling import Resampler


class Counted(NullDistribution):
    """A distribution that is known by the statistic's values under rearrangements.

    Attributes
    ----------
    name : str
        That of its method.
    is_sample : bool
        Whether they are random. The data then count as one more of them.
    """

    name: str
    is_sample: bool

    def __init__(
        self, evaluation: Evaluation, alternative: str, way: Way, resampler: Resampler
    ) -> None:
        super().__init__(evaluation, alternative, way)
        self.resampler = resampler

    @abc.abstractmethod
    def batches(self) -> Iterable[rc.Floats]:
        """Yield the statistic's values, a batch of rearrangements at a time."""

    def observed(self) -> float:
        return float(self.resampler.checked(self.evaluation.value))

    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        total, hits = count_beyond(sizes, self.tail, ((values, None) for values in self.batches()))
        if self.is_sample:
            return [PValue.of_hits(int(count), int(total)) for count in hits]
        return [PValue(count / total, self.name) for count in hits]

    def critical_value(self, alpha: float) -> float:
        sizes = self.tail.turned(np.concatenate([*self.batches()]))
        return critical_of_values(sizes, alpha, self.is_sample)


def turned_against_rejection(values: rc.Floats, tail: Tail) -> rc.Floats:
    """Turn values towards the tail. Infinity stands for one that is undefined, and counts as extreme."""
    if tail is Tail.BOTH:
        return np.abs(values)
    return np.where(np.isinf(values), np.inf, tail.turned(values))


def count_beyond(
    sizes: Sequence[float], tail: Tail, batches: Iterable[tuple[rc.Floats, rc.Floats | None]]
) -> tuple[float, list[float]]:
    """Return the total weight of some values, and that at or beyond each of some rising sizes."""
    thresholds, tally = np.array(sizes) - slack(np.array(sizes)), np.zeros(len(sizes) + 1)
    for values, weights in batches:
        places = thresholds.searchsorted(turned_against_rejection(values, tail), "right")
        tally += np.bincount(places, weights, len(tally))
    total, *hits = tally[::-1].cumsum()[::-1].tolist()
    return total, hits


def critical_of_values(sizes: rc.Floats, alpha: float, is_sample: bool) -> float:
    """Return the largest size that is not rejected, from those of all rearrangements or of a sample."""
    values = np.append(sizes, np.inf) if is_sample else sizes  # The data would be one more.
    rejected = math.floor(alpha * (1 + slack(1.0)) * len(values))
    place = max(0, len(values) - 1 - rejected)
    critical = float(np.partition(values, place)[place])
    return float(critical + slack(critical))


def tail_probability(
    upper: Callable[[float], float], lower: Callable[[float], float], tail: Tail, size: float
) -> float:
    """Return the chance of at least a size, from the functions ``P(T >= t)`` and ``P(T <= t)``."""
    if tail is Tail.BOTH:
        return upper(size) + lower(-size) if size > 0 else 1.0
    return upper(size) if tail is Tail.UPPER else lower(-size)
