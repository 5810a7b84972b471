"""Drawing one data set of a design."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._efficacy import is_symmetric
from rankcore_planning._power import DESIGNS, GROUPED, group_locations

_MOST_CELLS = 1e8


@attrs.frozen(eq=False)
class Scenario:
    """Errors from a density, plus a multiple of an effect. It is called as a user's own would be."""

    design: str
    effect: rc.Floats

    def __attrs_post_init__(self) -> None:
        check.choice("design", self.design, *DESIGNS)

    def doubts(self, density: rc.Density) -> str | None:
        """Say why the shift 0 is not the null hypothesis, if it is not."""
        if self.design in (*GROUPED, "linear") or is_symmetric(density):
            return None
        return (
            f"The density {density.spec} is skewed. It is centred at its median, so of the "
            "signed-rank tests only the sign test has its null hypothesis at the shift 0."
        )

    def __call__(
        self, rng: np.random.Generator, n: Any, shift: float, density: rc.Density
    ) -> rc.Design:
        effect, sizes = shift * self.effect, check.listed(n)
        for size in sizes:
            check.number("A sample size", size, 0, _MOST_CELLS / len(effect), whole=True)
        if self.design in GROUPED:
            locations, counts = group_locations(self.design, effect, np.array(sizes))
            groups = np.repeat(np.arange(len(counts)), counts.astype(int))
            y = locations[groups] + density.sample(rng, len(groups))[:, 0]
            return rc.Groups(y, groups) if self.design == "groups" else rc.Ordered(y, groups)
        if len(sizes) > 1:
            raise rc.OptionError(f"A list of group sizes is for groups, not for {self.design}.")
        if self.design == "linear":
            x = rng.standard_normal((sizes[0], len(effect)))
            return rc.Linear(x @ effect + density.sample(rng, len(x))[:, 0], x)
        x = effect + density.sample(rng, sizes[0], len(effect))
        if not isinstance(density, rc.SphericalDensity):
            x -= density.quantile(np.array([0.5]))
        if self.design == "signal":
            return rc.Signal(x, np.broadcast_to(self.effect, x.shape))
        return rc.OneSample(x) if self.design == "one-sample" else rc.Paired(x, np.zeros_like(x))
