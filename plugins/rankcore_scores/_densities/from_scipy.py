"""Any continuous distribution of scipy.stats, as a density on the line."""

from typing import Any, Self

import attrs
import numpy as np
import scipy

import rankcore as rc


def _family(name: str) -> Any:
    family = vars(scipy.stats).get(name)
    return family if isinstance(family, scipy.stats.rv_continuous) else None


def _is_continuous(candidate: object) -> bool:
    family = getattr(candidate, "dist", candidate)
    if isinstance(family, scipy.stats.rv_continuous):
        return True
    is_discrete = any(base.__name__ == "DiscreteDistribution" for base in type(family).__mro__)
    return not (is_discrete or isinstance(family, type)) and hasattr(family, "icdf")


def _frozen(distribution: object) -> Any:
    """Return a distribution with all its parameters set, from an object or from a spec."""
    given = distribution
    arguments: tuple[Any, ...] = ()
    options: dict[str, Any] = {}
    if isinstance(distribution, str):
        name, arguments, options = rc.parse_spec(distribution)
        distribution = _family(name)
    if not _is_continuous(distribution):
        raise rc.OptionError(f"{given!r} is not a continuous distribution of scipy.stats.")
    frozen: Any = distribution
    try:
        if isinstance(frozen, scipy.stats.rv_continuous):
            frozen = frozen(*arguments, **options)
        with np.errstate(all="ignore"):
            median = frozen.median()
    except (TypeError, ValueError):
        median = np.nan
    if np.ndim(median) or not np.isfinite(median):
        family = getattr(frozen, "dist", frozen)
        shapes = f"{family.shapes}, " if getattr(family, "shapes", None) else ""
        raise rc.OptionError(
            f"The parameters of {getattr(family, 'name', family)} are missing or not valid. "
            f"It takes one number for each of: {shapes}loc, scale."
        )
    return frozen


@attrs.frozen
class ScipyDensity(rc.Density):
    """A continuous distribution of scipy.stats: the object, or a spec such as ``gamma(a=4)``."""

    name = "scipy"
    distribution: Any = attrs.field(converter=_frozen)

    @classmethod
    def adapt(cls, candidate: object) -> Self | None:
        if isinstance(candidate, str):
            return cls(candidate) if _family(rc.parse_spec(candidate).name) else None
        return cls(candidate) if _is_continuous(candidate) else None

    @property
    def spec(self) -> str:
        frozen = self.distribution
        if not hasattr(frozen, "dist"):
            return f"scipy(distribution={' '.join(str(frozen).split())})"
        options = [*map(str, frozen.args), *(f"{k}={v}" for k, v in frozen.kwds.items())]
        return f"scipy(distribution={frozen.dist.name}({', '.join(options)}))"

    def quantile(self, u: rc.Floats) -> rc.Floats:
        inverse = getattr(self.distribution, "ppf", None) or self.distribution.icdf
        return np.asarray(inverse(u))

    def location_score(self, x: rc.Floats) -> rc.Floats:
        lower, median, upper = self.quantile(np.array([0.25, 0.5, 0.75]))
        start, end = self.distribution.support()
        room = np.minimum(upper - lower + np.abs(x - median), np.minimum(x - start, end - x))
        step = np.maximum(1e-5 * room, np.spacing(np.abs(x)))
        below, above = x - step, x + step
        rise = self.distribution.logpdf(above) - self.distribution.logpdf(below)
        return np.asarray(-rise / (above - below))

    def variance(self, dim: int = 1) -> float:
        if dim != 1:
            return super().variance(dim)
        variance = getattr(self.distribution, "var", None) or self.distribution.variance
        return float(np.nan_to_num(variance(), nan=np.inf, posinf=np.inf))

    def is_regular(self) -> bool:
        # At a jump or a pole, the density does not keep falling toward the edge.
        with np.errstate(all="ignore"):
            for edge, tail in zip(self.distribution.support(), (1e-4, 1 - 1e-4), strict=True):
                if np.isfinite(edge):
                    gap = self.quantile(np.array(tail)) - edge
                    near, nearer = self.distribution.pdf(edge + gap * np.array([1e-2, 1e-6]))
                    if not nearer <= 0.9 * near:
                        return False
        return True
