"""How a p-value is asked for, and how it is handed back."""

import math
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from rankcore._component import Component
from rankcore._errors import OptionError
from rankcore._options import between, check_number
from rankcore.null._rearrangements import Rearrangements

Seed = int | np.random.SeedSequence | np.random.Generator | None

FAR_TAIL = 0.001
_ONE_OF_MANY = 0.1


def _whole(count: Any) -> Any:
    return int(count) if isinstance(count, float) and count % 1 == 0 else count


def _check_level(_: object, field: Any, level: Any) -> None:
    if isinstance(level, bool) or level != 0:
        check_number(field.name, level, 0, 1)


@attrs.frozen
class Way:
    """The settings of `rankcore.rank_test` that say how to get a p-value.

    Attributes
    ----------
    method, n_resamples, rng, refine_below
        As there.
    effort : float
        The share of the usual work that one far tail may take.
    """

    method: Any = attrs.field(default="auto", validator=lambda way, *_: way.chosen)
    n_resamples: int = attrs.field(
        default=9999, converter=_whole, validator=between(0, math.inf, whole=True)
    )
    rng: Seed = 0
    refine_below: float = attrs.field(default=FAR_TAIL, validator=_check_level)
    effort: float = 1.0

    @property
    def chosen(self) -> Any:
        """The `rankcore.PValueMethod` that `method` stands for."""
        return Component._resolver("method", self.method)

    def generator(self) -> np.random.Generator:
        """Return the generator that the seed stands for."""
        try:
            return np.random.default_rng(self.rng)
        except (TypeError, ValueError):
            raise OptionError(
                f"rng must be a whole number from 0 up, or a NumPy Generator, not {self.rng!r}."
            ) from None

    def draws(self, scheme: Rearrangements) -> Iterator[NDArray[Any]]:
        """Yield the batches of random rearrangements that a Monte Carlo p-value uses."""
        rng, rows = self.generator(), max(1, scheme.batch_entries // scheme.observed.size)
        for start in range(0, self.n_resamples, rows):
            yield scheme.sample(rng, min(rows, self.n_resamples - start))

    def shared_by(self, count: int) -> "Way":
        """Return the way for each of several tests."""
        return attrs.evolve(self, effort=max(self.effort / max(count, 1), _ONE_OF_MANY))


class PValue(NamedTuple):
    """A p-value, the method that gave it, and the details and warnings to report with it."""

    value: float
    method: str
    details: Mapping[str, Any] = MappingProxyType({})
    warnings: tuple[str, ...] = ()

    @property
    def is_bound(self) -> bool:
        """Whether all that is known is that the p-value is about this or less."""
        return "pvalue_is_bound" in self.details

    @classmethod
    def bound(cls, value: float, method: str) -> "PValue":
        """Return one of which it is only known that it is about `value` or less."""
        return cls(value, method, {"pvalue_is_bound": True})

    @classmethod
    def of_hits(cls, hits: int, total: int) -> "PValue":
        """Return ``(b + 1) / (B + 1)``, for b of B random rearrangements that are as extreme."""
        p = (hits + 1) / (total + 1)
        details = {"n_resamples": total, "monte_carlo_error": math.sqrt(p * (1 - p) / total)}
        return cls(p, "permutation", details if hits else details | {"pvalue_is_bound": True})
