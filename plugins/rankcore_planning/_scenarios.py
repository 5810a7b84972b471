"""Drawing one data set of a design."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._efficacy import is_symmetric

_MOST_CELLS = 1e8


@attrs.frozen(eq=False)
class Scenario:
    """A design's own simulation of some effect. It is called as a user's function would be."""

    design: type[rc.Design]
    effect: rc.Floats

    def __call__(
        self, rng: np.random.Generator, n: Any, shift: float, density: rc.Density
    ) -> rc.Design:
        sizes = check.listed(n)
        for size in sizes:
            check.number("A sample size", size, 0, _MOST_CELLS / len(self.effect), whole=True)
        return self.design.simulated(rng, np.array(sizes), self.effect, shift, density)


def doubt_symmetry(example: rc.Design, density: rc.Density) -> str | None:
    """Say why the shift 0 is not the null hypothesis, if it is not."""
    if not isinstance(example.rearrangements(), rc.null.SignFlips) or is_symmetric(density):
        return None
    return (
        f"The density {density.spec} is skewed. It is centred at its median, so of the "
        "signed-rank tests only the sign test has its null hypothesis at the shift 0."
    )
