"""Winsorized ranks."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class Winsorized(rc.Score):
    """The ranks, with all those beyond a bound counted alike.

    ``phi(u) = min(max(u, lower), upper)``. Bounds on both sides suit heavy tails, and an upper one
    alone suits errors that are skewed to the right.

    Parameters
    ----------
    lower, upper : float
        With ``0 <= lower < upper <= 1``.

    References
    ----------
    Policello, G. E. and Hettmansperger, T. P. (1976). Journal of the American Statistical Association
    71, 624-633.
    """

    name = "winsorized"
    lower: float = attrs.field(default=0, validator=rc.between(-np.inf))
    upper: float = attrs.field(default=1, validator=rc.between(-np.inf))

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.lower < self.upper <= 1:
            raise rc.OptionError(
                f"winsorized needs 0 <= lower < upper <= 1; found {self.lower} and {self.upper}."
            )

    def phi(self, u: rc.Floats) -> rc.Floats:
        return np.clip(u, self.lower, self.upper)

    def derivative(self, u: rc.Floats) -> rc.Floats:
        return np.asarray((self.lower < u) & (u < self.upper), dtype=float)

    def mean(self) -> float:
        return self.upper - (self.upper**2 - self.lower**2) / 2

    def variance(self) -> float:
        return self.upper**2 - 2 * (self.upper**3 - self.lower**3) / 3 - self.mean() ** 2


@rc.hookimpl(trylast=True)
def rankcore_scores() -> list[type[rc.Score]]:
    return [Winsorized]
