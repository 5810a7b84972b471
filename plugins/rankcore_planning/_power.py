"""Power and sample size, from the local asymptotic theory."""

import math
import warnings
from typing import Any, NamedTuple, cast

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._efficacy import response
from rankcore_planning._small_samples import can_reject, warn_if_small

DESIGNS = ("one-sample", "paired", "groups", "ordered", "linear", "signal")
GROUPED = ("groups", "ordered")


def power(
    design: str,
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
    design : {"one-sample", "paired", "groups", "ordered", "linear", "signal"}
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
    if not can_reject(design, scores, test.sizes, test.dim, test.sides, alpha):
        warnings.warn(
            "With so few observations the test cannot reject.", rc.RankcoreWarning, stacklevel=2
        )
        return 0.0
    warn_if_small(test.sizes, test.dim)
    return test.power(1.0)


def sample_size(
    design: str, effect: Any, power: float = 0.8, *, allocation: Any = 1, **options: Any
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
    for key in options.keys() - _DEFAULTS.keys():
        raise rc.OptionError.unknown("option", key, _DEFAULTS)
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
    while not can_reject(design, options["scores"], sizes, test.dim, test.sides, test.alpha):
        # The next step is that of the largest group, or of the smallest if that is far behind.
        group = test.sizes.argmax() if sizes.max() < 1000 else test.sizes.argmin()
        sizes = np.ceil(test.sizes * (sizes[group] + 0.5) / test.sizes[group])
    warn_if_small(sizes, test.dim)
    return tuple(map(int, sizes)) if design in GROUPED else int(sizes[0])


_DEFAULTS = dict(power.__kwdefaults__ or {})


class _LocalTest(NamedTuple):
    """A test's limit under the alternative: its shift at these sizes, signed if it has a side."""

    shift: float
    df: int
    dim: int  # The larger of df and the dimension of the errors.
    sides: int
    alpha: float
    sizes: rc.Floats

    def power(self, multiple: float) -> float:
        """Return the power when every size is multiplied."""
        special, shift = scipy.special, self.shift * math.sqrt(multiple)
        if self.df > 1:
            critical = special.chdtri(self.df, self.alpha)
            return float(1 - special.chndtr(critical, self.df, min(shift**2, 1e6)))
        z = special.ndtri(self.alpha / self.sides)
        return float(special.ndtr(z + shift) + (self.sides == 2) * special.ndtr(z - shift))


def _local_test(
    design: str,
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
    check.choice("design", design, *DESIGNS)
    check.number("alpha", alpha, 0, 1)
    check.number("scale", scale, 0)
    effects = check.numbers("effect", effect) / scale
    for name, is_given, takers in (
        ("statistic", statistic is not None, ("ordered",)),
        ("covariance", covariance is not None, ("one-sample", "paired", "linear")),
        ("dim", dim != 1, ("signal",)),
        ("A list of sizes", len(sizes) > 1, GROUPED),
        ("A list of effects", len(effects) > 1, DESIGNS[:-1]),
    ):
        if is_given and design not in takers:
            raise rc.OptionError(f"{name} is for the design {' or '.join(takers)}, not {design}.")
    if design in GROUPED:
        effects, sizes = group_locations(design, effects, sizes)
        length, df = _between_groups(design, effects, sizes, statistic)
    else:
        df = len(effects)
        length = math.sqrt(sizes[0]) * _length(effects, covariance, is_inverse=design != "linear")
    is_signed = design in ("one-sample", "paired", "signal")
    dim = df if is_signed and design != "signal" else dim
    per_unit = response(scores, rc.Density.resolve(density), dim, signed=is_signed)
    if math.isinf(per_unit):
        raise rc.OptionError("The efficacy is infinite, so the local theory fails. Use simulate.")
    alternatives = cast(type[rc.Design], rc.registry.find("design", design)).alternatives
    alternative = alternative or alternatives[0]
    check.choice("alternative", alternative, *(alternatives if df == 1 else ("two-sided",)))
    sign = -1 if alternative in ("less", "decreasing") else 1
    sides = 1 + (alternative == "two-sided")
    return _LocalTest(sign * length * per_unit, df, max(df, dim), sides, alpha, sizes)


def group_locations(
    design: str, effects: rc.Floats, sizes: rc.Floats
) -> tuple[rc.Floats, rc.Floats]:
    """Return a location and a size for each group."""
    if len(effects) == 1 and design == "groups":
        effects = np.append(effects, 0.0)
    if len(effects) < 2 or len(sizes) not in (1, len(effects)):
        raise rc.OptionError(
            f"The effect must give the location of each group; found {len(effects)} location(s) "
            f"and {len(sizes)} size(s)."
        )
    return effects, np.broadcast_to(sizes, effects.shape)


def _between_groups(
    design: str, locations: rc.Floats, sizes: rc.Floats, statistic: Any
) -> tuple[float, int]:
    centred = locations - locations[0]
    centred -= np.average(centred, weights=sizes)
    if design == "groups":
        return math.copysign(math.sqrt(sizes @ centred**2), centred[0]), len(sizes) - 1
    test = cast(
        rc.Statistic, rc.registry.resolve("statistic", statistic or "contrast", design=design)
    )
    contrast = test.group_contrast(sizes)
    if contrast is None:
        raise rc.OptionError(f"{test.name} is not a linear trend test. Use simulate for its power.")
    contrast = contrast - np.average(contrast, weights=sizes)
    return float(sizes @ (contrast * centred) / np.sqrt(sizes @ contrast**2)), 1


def _length(effects: rc.Floats, covariance: Any, *, is_inverse: bool) -> float:
    k = len(effects)
    matrix = np.eye(k) if covariance is None else check.numbers("covariance", covariance, ndim=2)
    if (
        matrix.shape != (k, k)
        or not np.allclose(matrix, matrix.T)
        or np.linalg.eigvalsh(matrix)[0] <= 0
    ):
        raise rc.OptionError(f"covariance must be a positive definite {k} by {k} matrix.")
    square = effects @ (np.linalg.solve(matrix, effects) if is_inverse else matrix @ effects)
    return math.copysign(math.sqrt(square), effects[0])
