"""A statistic's values over all rearrangements, or over a sample, in batches of bounded memory."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore import Floats, PluginError
from rankcore.null import Evaluation, Family, Rearrangements, Way

_MOST_VALUES = 2**21  # Of all the members of a family, in one batch.


class Resampler:
    """Evaluates a statistic on batches of rearrangements; `shape` is that of one value."""

    def __init__(
        self,
        statistic: Callable[[NDArray[Any]], Floats],
        rearrangements: Rearrangements,
        work: float | None,
        shape: tuple[int, ...] = (),
    ) -> None:
        self._statistic, self._shape = statistic, shape
        self.scheme = rearrangements
        self.width = rearrangements.observed.size
        self.work = 20.0 * self.width if work is None else work
        self._rows = max(
            1, min(rearrangements.batch_entries // self.width, _MOST_VALUES // math.prod(shape))
        )

    @property
    def enumeration_work(self) -> float:
        """The cost of `every_value`."""
        listing = 1e4 * self.width / self._rows  # A batch is built an entry at a time.
        log_work = self.scheme.log_count + math.log(self.work + listing)
        return math.exp(log_work) if log_work < 700 else math.inf

    def checked(self, declared: Any) -> Any:
        """Return the statistic of the data by way of its batch form, which must agree with it."""
        batched = self.evaluate(self.scheme.observed[None])[0]
        differs = ~np.isclose(declared, batched, rtol=1e-6, atol=1e-6) & np.isfinite(declared)
        if differs.any():
            first, second = (np.ravel(values)[differs.argmax()] for values in (declared, batched))
            raise PluginError(
                f"The statistic is {first:.8g}, but its batch form gives {second:.8g} for the "
                "data as observed."
            )
        return batched

    def every_value(self) -> Iterator[Floats]:
        """Yield the statistic of each rearrangement once."""
        return map(self.evaluate, self.scheme.batches(self._rows))

    def sampled_values(self, way: Way) -> Iterator[Floats]:
        """Yield the statistic of random rearrangements, which do not depend on a family's size."""
        for batch in way.draws(self.scheme):
            for start in range(0, len(batch), self._rows):
                yield self.evaluate(batch[start : start + self._rows])

    def evaluate(self, batch: NDArray[Any]) -> Floats:
        """Return the statistic of each rearrangement of a batch."""
        values = np.asarray(self._statistic(batch), dtype=float)
        if values.shape != (len(batch), *self._shape) or np.isnan(values.max()):
            raise PluginError(
                "The statistic must return one number, and no NaN, for each rearrangement: it "
                f"returned shape {values.shape} with {np.isnan(values).sum()} NaN for {len(batch)}."
            )
        return values


def resampler_of(evaluation: Evaluation) -> Resampler | None:
    """Return an evaluation's resampler; None if it cannot be rearranged."""
    if evaluation.rearranged is None or evaluation.rearrangements is None:
        return None
    shape = evaluation.values.shape if isinstance(evaluation, Family) else ()
    return Resampler(evaluation.rearranged, evaluation.rearrangements, evaluation.work, shape)
