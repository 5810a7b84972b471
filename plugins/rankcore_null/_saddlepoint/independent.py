"""A sum of independent parts, such as strata whose laws have been listed."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from rankcore import Floats
from rankcore_null._lattice import lattice_step
from rankcore_null._saddlepoint.random_sum import RandomSum, Tilt

_FEW_STEPS = 0.2  # The tilt times the widest gap, above which few parts may leave lumps.
_MANY_PARTS = 200
_SAME = 1e-12


class Listed(RandomSum):
    """The sum of some copies of a variable with the mean 0, whose values and weights are known."""

    def __init__(self, values: Floats, weights: Floats, copies: int) -> None:
        order = np.argsort(values)
        values, weights = values[order], weights[order]
        values, weights = values[weights > 0], weights[weights > 0]
        starts = np.flatnonzero(np.append(True, np.diff(values) > _SAME * np.ptp(values)))
        self._values, self._chances = (
            values[starts],
            np.add.reduceat(weights, starts) / weights.sum(),
        )
        self._copies, self.step = copies, lattice_step(self._values - self._values[0])
        self.smallest, self.largest = copies * self._values[0], copies * self._values[-1]
        self.log_chance_of_largest = copies * math.log(self._chances[-1])

    def negated(self) -> RandomSum:
        """Turn the values round."""
        return Listed(-self._values, self._chances, self._copies)

    def _weighed(self, s: float) -> tuple[float, Floats]:
        exponents = s * self._values + np.log(self._chances)
        cumulant = float(scipy.special.logsumexp(exponents))
        return cumulant, np.exp(exponents - cumulant)

    def tilted(self, s: float) -> Tilt:
        """Weigh the values."""
        cumulant, chances = self._weighed(s)
        mean = float(chances @ self._values)
        variance = float(chances @ (self._values - mean) ** 2)
        return Tilt(self._copies * cumulant, self._copies * mean, self._copies * variance)

    def is_smooth(self, s: float) -> bool:
        """Look at the widest gap."""
        return bool(s * np.diff(self._values).max() < _FEW_STEPS)

    def sample(
        self, s: float, rng: np.random.Generator, draws: int, budget: float
    ) -> tuple[Floats, Floats] | None:
        """Draw each copy, or if they are many, how many take each value."""
        cumulant, chances = self._weighed(s)
        if draws * min(self._copies, len(chances)) > budget / 50:
            return None
        if self._copies < len(chances):
            sums = rng.choice(self._values, (draws, self._copies), p=chances).sum(axis=1)
        else:
            sums = rng.multinomial(self._copies, chances, draws) @ self._values
        return sums, self._copies * cumulant - s * sums


class Independent(RandomSum):
    """Their cumulants add up."""

    def __init__(self, parts: Sequence[RandomSum]) -> None:
        self._parts = parts
        self.smallest, self.largest, self.log_chance_of_largest = (
            math.fsum(getattr(part, name) for part in parts)
            for name in ("smallest", "largest", "log_chance_of_largest")
        )
        steps = np.array([part.step for part in parts])
        self.step = lattice_step(steps) if steps.all() else 0.0

    def negated(self) -> RandomSum:
        """Turn each part round."""
        return Independent([part.negated() for part in self._parts])

    def tilted(self, s: float) -> Tilt:
        """Add up the parts' tilts."""
        return Tilt(*np.sum([part.tilted(s) for part in self._parts], axis=0).tolist())

    def is_smooth(self, s: float) -> bool:
        """Many different parts blur each other's lumps."""
        return len(self._parts) > _MANY_PARTS or all(part.is_smooth(s) for part in self._parts)

    def sample(
        self, s: float, rng: np.random.Generator, draws: int, budget: float
    ) -> tuple[Floats, Floats] | None:
        """Draw each part on its own."""
        samples = [
            part.sample(s, rng, draws, budget / math.sqrt(len(self._parts))) for part in self._parts
        ]
        found = [sample for sample in samples if sample is not None]
        if len(found) < len(samples):
            return None
        count = min(len(sums) for sums, _ in found)
        sums, logs = np.sum([(sums[:count], logs[:count]) for sums, logs in found], axis=0)
        return sums, logs
