"""Drawing the groups of a planned study."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

import rankcore as rc

_Design = TypeVar("_Design")

AS_DESIGNS = 3  # Of many data sets that are drawn at once, so many are also built.


class Layout(NamedTuple):
    """Each row's group, any block, its location and its scale."""

    groups: rc.Integers
    blocks: rc.Integers | None
    locations: rc.Floats
    scales: rc.Floats

    @classmethod
    def of(cls, locations: rc.Floats, sizes: Any, per_block: int | None, spreads: Any) -> "Layout":
        """Check the options, and lay the rows out."""
        k = len(sizes)
        scales = np.ones(k) if spreads is None else np.array(spreads, dtype=float, ndmin=1)
        if scales.shape != (k,) or not (scales > 0).all():
            raise rc.OptionError(f"spreads must be {k} positive numbers, one for each group.")
        groups, blocks = np.arange(k).repeat(sizes), None
        if per_block is not None:
            if np.ptp(sizes) or sizes[0] % per_block:
                raise rc.OptionError(
                    f"In blocks, the groups must all be one multiple of {per_block}."
                )
            groups, blocks = np.arange(len(groups)) % k, np.arange(len(groups)) // (k * per_block)
        return cls(groups, blocks, locations[groups], scales[groups])

    def draw(self, rng: np.random.Generator, count: int, density: rc.Density) -> rc.Floats:
        """Return a row for each data set. With unequal spreads, the errors are centred at their median."""
        errors = density.sample(rng, count * len(self.groups))[:, 0].reshape(count, -1)
        if np.ptp(self.scales) and not isinstance(density, rc.SphericalDensity):
            errors = errors - density.quantile(np.array([0.5]))
        return np.asarray(self.locations + self.scales * errors)

    def in_order(self, values: rc.Floats) -> rc.Integers:
        """Return each data set's groups, by block and then by value."""
        size = len(self.groups) if self.blocks is None else np.count_nonzero(self.blocks == 0)
        order = values.reshape(len(values), -1, size).argsort(axis=2)
        return self.groups[order.reshape(values.shape)]

    def design(self, kind: Callable[..., _Design], values: rc.Floats) -> _Design:
        """Build that of one data set."""
        return kind(values, self.groups, **({} if self.blocks is None else {"blocks": self.blocks}))
