"""The contaminated normal density."""

import math

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_scores._densities.closed_form import NormalDensity


@attrs.frozen
class ContaminatedNormalDensity(rc.SphericalDensity):
    """Tukey's mixture: ``(1 - fraction) N(0, I) + fraction N(0, scale² I)``."""

    name = "contaminated-normal"
    fraction: float = attrs.field(default=0.1, validator=rc.between(0, 1))
    scale: float = attrs.field(default=3, validator=rc.between(0))

    def radial_quantile(self, u: rc.Floats, dim: int) -> rc.Floats:
        from scipy.optimize.elementwise import find_root

        def excess(r: rc.Floats, u: rc.Floats) -> rc.Floats:
            """Return F(r) - u, from the nearer tail."""
            result = np.empty_like(r)
            for side, tail, sign, target in (
                (u <= 0.5, scipy.special.chdtr, 1, u),
                (u > 0.5, scipy.special.chdtrc, -1, 1 - u),
            ):
                squares = r[side] ** 2
                clean, wide = tail(dim, squares), tail(dim, squares / self.scale**2)
                mixed = (1 - self.fraction) * clean + self.fraction * wide
                result[side] = sign * (mixed - target[side])
            return result

        radius = NormalDensity().radial_quantile(u, dim)
        bracket = (0.99 * min(1, self.scale) * radius, 1.01 * max(1, self.scale) * radius)
        return np.asarray(find_root(excess, bracket, args=(u,), tolerances={"xrtol": 1e-14}).x)

    def radial_score(self, r: rc.Floats, dim: int) -> rc.Floats:
        shrink = 1 - self.scale**-2
        prior = scipy.special.logit(self.fraction) - dim * math.log(self.scale)
        log_odds = prior + shrink * r**2 / 2  # that a point at r is a contaminant
        return np.asarray(
            r * (scipy.special.expit(-log_odds) + scipy.special.expit(log_odds) / self.scale**2)
        )
