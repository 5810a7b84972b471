"""The result of a high-breakdown fit."""

import functools
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._fit import Fit
from rankcore_regression._high_breakdown.distances import Distances
from rankcore_regression._result import LinearFit

_MAD = 1.4826
_FAR_RESIDUAL = 2.5  # In robust standard deviations.


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class HighBreakdownFit(LinearFit):
    """A `LinearFit` with no dispersion, whose diagnostics compare it with Jaeckel's."""

    _distances: Distances
    _weights: rc.Floats

    @property
    def dispersion(self) -> None:
        """None, as are `r1` and `r2`: this fit does not minimise it."""
        return None

    def _minimum(self) -> Fit:
        raise rc.OptionError(
            "A high-breakdown fit has no anova. Use the 'wald' test, with fit='high-breakdown'."
        )

    @functools.cached_property
    def _jaeckel_residuals(self) -> rc.Floats:
        return np.asarray(Fit.minimising(self._fit.design, self._fit.score).residuals)

    def _diagnostics(self) -> dict[str, Any]:
        scale = scale_of(self.residuals, self._fit.p, self._fit.round_off)
        lies_out = self._distances.nearness < 1
        return {
            "residual": self.residuals,
            "studentized": self.residuals / scale,
            "distance": self._distances.lengths,
            "weight": self._weights,
            "jaeckel_residual": self._jaeckel_residuals,
            "pulls_jaeckel": lies_out & (np.abs(self.residuals) > _FAR_RESIDUAL * scale),
            "distant": self._distances.is_distant,
        }


def scale_of(residuals: rc.Floats, p: int, least: float) -> float:
    """Return the MAD, without the p residuals that a fit can make zero."""
    return max(_MAD * float(np.median(np.sort(np.abs(residuals))[p:])), least)
