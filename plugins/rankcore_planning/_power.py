"""Power and sample size, from the local asymptotic theory."""

import inspect
import math
import warnings
from typing import Any, NamedTuple

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._efficacy import response
from rankcore_planning._small_samples import can_reject, warn_if_small


def power(
    design: str | type[rc.Design],
    effect: Any,
    n: Any,
    *,
    scores: Any = "wilcoxon",
    density: Any = "normal",
    scale: float = 1.0,
    alpha: float = 0.05,
    alternative: str | None = None,
    statistic: Any = None,
    covariance: Any = None,
    dim: int = 1,
) -> float:
    """Return the approximate power of a rank test.

    Against small effects, the statistic is a normal with mean ``sqrt(n e) d``, or a chi-square with
    noncentrality ``n e d²``, for the score's efficacy ``e`` (see `efficiency`) and the length ``d`` of
    the effect. For large effects in small samples this is too hopeful; check with `simulate`.

    Parameters
    ----------
    design : str or type
        Any design that defines `rankcore.Design.noncentrality`, such as ``"groups"``.
    effect : float or array_like
        For one sample or pairs, the shift, with an entry for each dimension. For groups, their
        locations, or for two the first less the second. For a linear model, the slopes. For a
        signal, the root mean square of its length.
    n : int or array_like
        The number of rows; for groups, that of each group, or the list of their sizes.
    scores : Score or str
        Also ``"least-squares"``.
    density : Density, str or scipy distribution
        Of the errors; for pairs, of the differences.
    scale : float
        The errors are the density's times this; for the normal density it is their deviation.
    alpha : float
    alternative : str, optional
        As for the design's tests. For a linear model, a side is that of the ``score`` test.
    statistic : Statistic or str, optional
        For ordered groups, a linear trend test: ``"contrast"`` (the default), ``"adjacent"`` or
        ``"jonckheere"``, with its options.
    covariance : array_like, optional
        For one sample, the errors' scatter matrix; for a linear model, the predictors' covariance.
        By default the identity.
    dim : int
        The dimension of a signal.

    Returns
    -------
    float

    References
    ----------
    Hössjer, O. and Croux, C. (1995), Corollary 2.2 and Section 7; Preston, S. R. (1993), Theorem 3.2;
    Witt, L. D. (1989), Theorem 2.4.

    Examples
    --------
    >>> round(power("groups", 0.5, 60), 3)
    0.763
    """
    sizes = check.numbers("n", n, positive=True)
    test = _local_test(
        design,
        effect,
        sizes,
        scores,
        density,
        scale,
        alpha,
        alternative,
        statistic,
        covariance,
        dim,
    )
    if not can_reject(test.is_signed, scores, test.sizes, test.dim, test.sides, alpha):
        warnings.warn(
            "With so few observations the test cannot reject.", rc.RankcoreWarning, stacklevel=2
        )
        return 0.0
    warn_if_small(test.sizes, test.dim)
    return test.power(1.0)


def sample_size(
    design: str | type[rc.Design],
    effect: Any,
    power: float = 0.8,
    *,
    allocation: Any = 1,
    **options: Any,
) -> int | tuple[int, ...]:
    """Return the least sample size at which a rank test has some power, by the local theory.

    Parameters
    ----------
    design, effect
        As for `power`.
    power : float
        It must exceed the level.
    allocation : array_like
        For groups, their relative sizes; by default equal.
    **options
        Those of `power`.

    Returns
    -------
    int, or for groups a tuple of int

    Examples
    --------
    >>> sample_size("groups", 0.5, 0.8)
    (66, 66)
    """
    check.number("power", power, 0, 1)
    if unknown := sorted(options.keys() - _DEFAULTS.keys()):
        raise rc.OptionError.unknown("option", unknown[0], _DEFAULTS)
    options = _DEFAULTS | options
    test = _local_test(
        design, effect, check.numbers("allocation", allocation, positive=True), **options
    )
    if power <= test.alpha:
        raise rc.OptionError(
            f"The power {power} must be above the level {test.alpha}, which needs no data."
        )
    if test.power(1e30) < power:
        raise rc.OptionError(
            "No sample size has that power: the effect is zero, or against the alternative."
        )
    log_size = scipy.optimize.brentq(
        lambda t: test.power(math.exp(t)) - power, -200, 70, xtol=1e-13
    )
    sizes = np.ceil(test.sizes * math.exp(log_size))
    while not can_reject(
        test.is_signed, options["scores"], sizes, test.dim, test.sides, test.alpha
    ):
        # The next step is that of the largest group, or of the smallest if that is far behind.
        group = test.sizes.argmax() if sizes.max() < 1000 else test.sizes.argmin()
        sizes = np.ceil(test.sizes * (sizes[group] + 0.5) / test.sizes[group])
    warn_if_small(sizes, test.dim)
    return tuple(map(int, sizes)) if len(sizes) > 1 else int(sizes[0])


_DEFAULTS = dict(power.__kwdefaults__ or {})


class _LocalTest(NamedTuple):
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


def _local_test(
    design: str | type[rc.Design],
    effect: Any,
    sizes: rc.Floats,
    scores: Any,
    density: Any,
    scale: float,
    alpha: float,
    alternative: str | None,
    statistic: Any,
    covariance: Any,
    dim: int,
) -> _LocalTest:
    kind = check.design(design)
    check.number("alpha", alpha, 0, 1)
    check.number("scale", scale, 0)
    options = {"statistic": statistic, "covariance": covariance, "dim": None if dim == 1 else dim}
    given = {name: value for name, value in options.items() if value is not None}
    _require_own_noncentrality(kind)
    if foreign := sorted(given.keys() - inspect.signature(kind.noncentrality).parameters.keys()):
        raise rc.OptionError(f"{foreign[0]} is for another design, not for {kind.name}.")
    moved = kind.noncentrality(check.numbers("effect", effect) / scale, sizes, **given)
    per_unit = response(scores, rc.Density.resolve(density), moved.dim, signed=moved.is_signed)
    if math.isinf(per_unit):
        raise rc.OptionError("The efficacy is infinite, so the local theory fails. Use simulate.")
    alternative = alternative or kind.alternatives[0]
    check.choice(
        "alternative", alternative, *(kind.alternatives if moved.df == 1 else ("two-sided",))
    )
    sign = -1 if alternative in ("less", "decreasing") else 1
    sides = 1 + (alternative == "two-sided")
    return _LocalTest(
        sign * moved.length * per_unit,
        moved.df,
        max(moved.df, moved.dim),
        sides,
        alpha,
        np.asarray(moved.sizes, dtype=float),
        moved.is_signed,
    )


def _require_own_noncentrality(kind: type[rc.Design]) -> None:
    """Refuse a design that inherits the power of a parent whose rearrangements it has replaced."""
    nearest = next(c for c in kind.__mro__ if vars(c).keys() & {"rearrangements", "noncentrality"})
    inherits = any("noncentrality" in vars(c) for c in kind.__mro__ if c is not rc.Design)
    if inherits and "noncentrality" not in vars(nearest):
        raise rc.OptionError(
            f"{nearest.__name__} has its own rearrangements, so its parent's power does not hold for "
            "it. Define noncentrality(), or use simulate."
        )
