"""The Monte Carlo p-value."""

import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore.data import progress
from rankcore.null import Evaluation, Family, ManyTests, PValue, Tail, Way, slack
from rankcore_null._methods.base import Method, blank_pvalues, put
from rankcore_null._methods.counting import Counted
from rankcore_null._methods.exact import Exact, least_pvalue
from rankcore_null._resampling import resampler_of

_MOST_KEPT = 20_000  # Up to so many resamples serve both a p-value and a critical value.
_MOST_VALUES = 2**21  # Of many tests, in one batch.


@attrs.frozen
class Permutation(Method):
    """The Monte Carlo p-value ``(b + 1) / (B + 1)``, where b of B random rearrangements are as extreme.

    References
    ----------
    Dwass, M. (1957). Annals of Mathematical Statistics 28, 181-187.
    """

    name = "permutation"
    description = "from {n_resamples} random rearrangements of the data"

    def distribution(self, evaluation: Evaluation, alternative: str, way: Way) -> "Sampled | None":
        resampler = resampler_of(evaluation)
        return Sampled(evaluation, alternative, way, resampler) if resampler else None

    def pvalues_of_many(self, tests: ManyTests, alternative: str, way: Way) -> Any:
        found = blank_pvalues(tests)
        fill_by_resampling(found, tests, np.flatnonzero(~tests.is_void), alternative, way)
        return found


class Sampled(Counted):
    """The distribution over ``n_resamples`` random rearrangements."""

    name, is_sample = Permutation.name, True
    _kept: list[rc.Floats] | None = None

    def batches(self) -> Iterable[rc.Floats]:
        if self.way.n_resamples > _MOST_KEPT or isinstance(self.evaluation, Family):
            return self.resampler.sampled_values(self.way)
        if self._kept is None:
            self._kept = list(self.resampler.sampled_values(self.way))
        return self._kept

    def least_pvalue(self) -> float:
        return least_pvalue(self)


def fill_by_resampling(
    found: Any,
    tests: ManyTests,
    columns: rc.Integers,
    alternative: str,
    way: Way,
    *,
    may_list: bool = False,
) -> None:
    """Count over one set of rearrangements for many columns; with `may_list`, over all if they are few."""
    tail = Tail.of(alternative, tests.form)
    for part, scheme, statistic in tests.resamplings(columns) if len(columns) else ():
        is_exact = may_list and scheme.log_count <= np.log(way.n_resamples)
        observed = tail.turned(tests.values[part])
        thresholds, rows = observed - slack(observed), max(1, _MOST_VALUES // observed.size)
        batches = scheme.batches(rows) if is_exact else way.draws(scheme)
        pieces = (batch[i : i + rows] for batch in batches for i in range(0, len(batch), rows))
        hits: Any = np.zeros(observed.shape, dtype=np.intp)
        total = 0
        for piece in progress(pieces, math.ceil(way.n_resamples / rows) + 1, "Resampling"):
            hits += (tail.turned(statistic(piece)) >= thresholds).sum(axis=0)
            total += len(piece)
        of_hits = {
            count: PValue(count / total, Exact.name) if is_exact else PValue.of_hits(count, total)
            for count in np.unique(hits).tolist()
        }
        for member, counts in enumerate(hits.T.tolist()):
            put(found, part, member, [of_hits[count] for count in counts])
