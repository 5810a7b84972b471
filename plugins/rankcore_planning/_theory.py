"""The power of a test by the local asymptotic theory."""

import inspect
import math
from typing import NamedTuple

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._efficacy import response
from rankcore_planning._study import Study


class LocalTest(NamedTuple):
    """A test's limit under the alternative: its shift at these sizes, signed if it has a side."""

    shift: float
    df: int
    dim: int  # The larger of df and the dimension of the errors.
    sides: int
    alpha: float
    sizes: rc.Floats
    is_signed: bool

    def power(self, multiple: float) -> float:
        """Return the power when every size is multiplied."""
        special, shift = scipy.special, self.shift * math.sqrt(multiple)
        if self.df > 1:
            critical = special.chdtri(self.df, self.alpha)
            return float(1 - special.chndtr(critical, self.df, min(shift**2, 1e6)))
        z = special.ndtri(self.alpha / self.sides)
        return float(special.ndtr(z + shift) + (self.sides == 2) * special.ndtr(z - shift))

    def power_of_least_squares(self) -> float:
        """Return that of the t or F test, which estimates the errors' variance."""
        df = float(self.sizes.sum()) - self.df - (not self.is_signed)
        if self.sides == 1 and self.df == 1:
            return float(scipy.stats.nct.sf(scipy.stats.t.isf(self.alpha, df), df, self.shift))
        critical = scipy.special.fdtri(self.df, df, 1 - self.alpha)
        return float(1 - scipy.special.ncfdtr(self.df, df, min(self.shift**2, 1e4), critical))


def local_test(study: Study, sizes: rc.Floats) -> LocalTest | None:
    """Return the limit at some sizes; None for a study that has no formula."""
    kind, given = study.design, dict(study.of_theory)
    takes_statistic = "statistic" in inspect.signature(kind.noncentrality).parameters
    if study.statistic is not None and takes_statistic:
        given["statistic"] = study.statistic
    elif study.statistic is not None:
        return None
    if study.of_simulation or study.shares is not None or not _has_own_noncentrality(kind):
        return None
    try:
        moved = kind.noncentrality(study.effect, sizes, **given)
    except rc.MethodError:
        return None
    per_unit = response(study.scores, study.density, moved.dim, signed=moved.is_signed)
    if math.isinf(per_unit):
        return None
    check.choice(
        "alternative", study.alternative, *(kind.alternatives if moved.df == 1 else ("two-sided",))
    )
    sign = rc.null.Tail.of(study.alternative).sign or 1
    return LocalTest(
        sign * moved.length * per_unit,
        moved.df,
        max(moved.df, moved.dim),
        1 + (study.alternative == "two-sided"),
        study.alpha,
        np.asarray(moved.sizes, dtype=float),
        moved.is_signed,
    )


def _has_own_noncentrality(kind: type[rc.Design]) -> bool:
    """A design that has replaced its parent's rearrangements does not have its parent's power."""
    nearest = next(c for c in kind.__mro__ if vars(c).keys() & {"rearrangements", "noncentrality"})
    return nearest is not rc.Design and "noncentrality" in vars(nearest)
