"""A statistic's values over all rearrangements, or over a sample, in batches of bounded memory."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore._arrays import Floats
from rankcore._errors import PluginError
from rankcore.null._rearrangements import Rearrangements
from rankcore.null._way import Way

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
        self._rearrangements = rearrangements
        self.width = rearrangements.observed.size
        self.work = 20.0 * self.width if work is None else work
        self._rows = max(
            1, min(rearrangements.batch_entries // self.width, _MOST_VALUES // math.prod(shape))
        )

    @property
    def enumeration_work(self) -> float:
        """The cost of `every_value`."""
        listing = 1e4 * self.width / self._rows  # A batch is built an entry at a time.
        log_work = self._rearrangements.log_count + math.log(self.work + listing)
        return math.exp(log_work) if log_work < 700 else math.inf

    def observed_value(self) -> Any:
        """Return the statistic of the data as observed, by way of its batch form."""
        return self.evaluate(self._rearrangements.observed[None])[0]

    def every_value(self) -> Iterator[Floats]:
        """Yield the statistic of each rearrangement once."""
        return map(self.evaluate, self._rearrangements.batches(self._rows))

    def sampled_values(self, way: Way) -> Iterator[Floats]:
        """Yield the statistic of random rearrangements, which do not depend on a family's size."""
        for batch in way.draws(self._rearrangements):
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
