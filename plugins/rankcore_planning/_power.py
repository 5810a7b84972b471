"""Power and sample size."""

import math
from typing import Any, Self

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore.data import warn
from rankcore_planning import _checks as check
from rankcore_planning._attained import MOST_ROWS, Attained, Trial
from rankcore_planning._efficacy import is_least_squares
from rankcore_planning._size_search import NO_SIZE, least_multiple
from rankcore_planning._small_samples import can_reject, doubt_if_small
from rankcore_planning._study import Study
from rankcore_planning._theory import LocalTest, local_test

# The formula is kept if it is within this of a simulation, less twice that one's error.
_GOAL = 0.03
_FIRST_SIZE = 20
_TRUSTED_ROWS = 100  # In each group; or for each dimension and one more, where simulation is slow.


class Power(float):
    """A power, which also says how it was found.

    Attributes
    ----------
    method : {"asymptotic", "simulated", "exact"}
        The last is for least squares with normal errors, and for a test that cannot reject.
    stderr : float
        The Monte Carlo error; 0 for a formula.
    """

    method: str
    stderr: float

    def __new__(cls, value: float, method: str = "asymptotic", stderr: float = 0.0) -> Self:
        power = super().__new__(cls, value)
        power.method, power.stderr = method, stderr
        return power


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
    effect_is: str = "shift",
    per_block: int | None = None,
    spreads: Any = None,
    method: str = "auto",
    seed: int = 0,
) -> Power:
    """Return the power of a rank test with its default p-value.

    Against small effects, the statistic is a normal with mean ``sqrt(n e) d``, or a chi-square with
    noncentrality ``n e d²``, for the score's efficacy ``e`` (see `efficiency`) and the length ``d`` of
    the effect. That is too hopeful for large effects in small samples. So by default it is checked by a
    seeded simulation, which takes its place unless the two are within 0.03.

    Parameters
    ----------
    design : str or type
        Any design that defines `rankcore.Design.noncentrality` or `rankcore.Design.simulated`.
    effect : float or array_like
        For one sample or pairs, the shift, with an entry for each dimension. For groups, their
        locations, or for two the first less the second. For a linear model, the slopes. For a
        signal, the root mean square of its length. For an association, the correlation.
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
        Any test of the design. By default its own, except that for ordered groups it is ``"contrast"``.
        The power of a family is the chance that any member rejects.
    covariance : array_like, optional
        For one sample, the errors' scatter matrix; for a linear model, the predictors' covariance.
        By default the identity.
    dim : int
        The dimension of a signal.
    effect_is : {"shift", "relative", "shares"}
        For groups, the effect can also be ``P(first > second)``, which is turned into the density's
        shift; or for ratings, a row for each group with the share of each rating.
    per_block : int, optional
        For groups in blocks, the rows of each group in each block; with 1, ``n`` is the number of blocks.
    spreads : array_like, optional
        For groups, a factor on each one's errors.
    method : {"auto", "asymptotic", "simulated"}
    seed : int

    Returns
    -------
    Power
        A float, with the attributes ``method`` and ``stderr``.

    References
    ----------
    Hössjer, O. and Croux, C. (1995), Corollary 2.2 and Section 7; Preston, S. R. (1993), Theorem 3.2;
    Witt, L. D. (1989), Theorem 2.4.

    Examples
    --------
    >>> round(power("groups", 0.5, 60), 3)
    0.763
    >>> power("groups", 1.3, 10).method
    'simulated'
    """
    options = {key: value for key, value in locals().items() if key in _DEFAULTS}
    found, doubt = _power(Study.of(design, effect, options), check.numbers("n", n, positive=True))
    if doubt:
        warn(doubt, stacklevel=2)
    return found


_DEFAULTS = dict(power.__kwdefaults__ or {})


def _power(study: Study, sizes: rc.Floats) -> tuple[Power, str | None]:
    """Return the power, and any doubt about it."""
    test = local_test(study, sizes)
    if test is None and study.method == "asymptotic":
        raise rc.OptionError("This study has no large-sample formula. Use the method 'auto'.")
    if test is None:
        return _as_power(_simulated(study, sizes, None)), None
    if not can_reject(test.is_signed, study.scores, test.sizes, test.dim, test.sides, study.alpha):
        return Power(0.0, "exact"), "With so few observations the test cannot reject."
    formula = Power(test.power(1.0))
    if study.method == "auto" and is_least_squares(study.scores):
        exact = Power(test.power_of_least_squares(), "exact")
        return formula if abs(exact - formula) <= _GOAL else exact, None
    if study.method == "simulated":
        return _as_power(_simulated(study, test.sizes, test)), None
    is_large = test.sizes.sum() > MOST_ROWS and test.sizes.min() >= _TRUSTED_ROWS
    if study.method == "asymptotic" or is_large:
        return formula, doubt_if_small(test.sizes, test.dim)
    try:
        attained = _simulated(study, test.sizes, test)
    except rc.OptionError:  # The design cannot be simulated, or no test takes the score.
        return formula, doubt_if_small(test.sizes, test.dim)
    is_good = attained is None or abs(attained.share - formula) <= _GOAL - 2 * attained.stderr
    return formula if is_good else _as_power(attained), None


def _as_power(attained: Attained | None) -> Power:
    assert attained is not None
    return Power(attained.share, "simulated", attained.stderr)


def _simulated(study: Study, sizes: rc.Floats, test: LocalTest | None) -> Attained | None:
    """Return None where that would be slow, and the formula can be trusted."""
    if (
        test is not None and study.of_theory
    ):  # Only the effect's length counts, in the right metric.
        unit = np.eye(1, test.dim)[0]
        length = study.design.noncentrality(study.effect, sizes, **study.of_theory).length
        study = attrs.evolve(study, effect=unit * length / math.sqrt(sizes.sum()))
    trial = Trial(
        study, sizes, study.statistic or study.design.planned_statistic(study.alternative)
    )
    if attained := trial.at_once():
        return attained
    is_ample = test is not None and sizes.min() >= _TRUSTED_ROWS * (test.dim + 1)
    return None if is_ample and study.method == "auto" else trial.one_by_one()


def sample_size(
    design: str | type[rc.Design],
    effect: Any,
    power: float = 0.8,
    *,
    allocation: Any = 1,
    **options: Any,
) -> int | tuple[int, ...]:
    """Return the least sample size at which a rank test has some power.

    It is that of the local theory, if `power` keeps the formula there. Otherwise it is searched for by
    simulation, to within 2%. The power of an exact test rises in a saw-tooth, so a size a little
    larger can have a little less.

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
    study = Study.of(design, effect, _DEFAULTS | options)
    shares = check.numbers("allocation", allocation, positive=True)
    if power <= study.alpha:
        raise rc.OptionError(
            f"The power {power} must be above the level {study.alpha}, which needs no data."
        )
    test = local_test(study, shares)
    sizes = _by_theory(study, test, power) if test else _first_guess(study, shares)
    found, doubt = _power(study, sizes)
    if found.method != "asymptotic":
        shares = test.sizes if test else np.broadcast_to(shares, sizes.shape)
        sizes = _searched(study, shares, sizes, power)
    elif doubt:
        warn(doubt, stacklevel=2)
    return tuple(map(int, sizes)) if len(sizes) > 1 else int(sizes[0])


def _by_theory(study: Study, test: LocalTest, wanted: float) -> rc.Floats:
    if test.power(1e30) < wanted:
        raise rc.OptionError(NO_SIZE)
    log_size = scipy.optimize.brentq(
        lambda t: test.power(math.exp(t)) - wanted, -200, 70, xtol=1e-13
    )
    sizes = np.ceil(test.sizes * math.exp(log_size))
    while not can_reject(test.is_signed, study.scores, sizes, test.dim, test.sides, test.alpha):
        # The next step is that of the largest group, or of the smallest if that is far behind.
        group = test.sizes.argmax() if sizes.max() < 1000 else test.sizes.argmin()
        sizes = np.ceil(test.sizes * (sizes[group] + 0.5) / test.sizes[group])
    return np.asarray(sizes)


def _first_guess(study: Study, shares: rc.Floats) -> rc.Floats:
    """Return a modest size, with an entry for each group if the design has groups."""
    sizes = study.of_simulation.get("per_block", 1) * np.ceil(_FIRST_SIZE * shares / shares.min())
    rng = np.random.default_rng(0)
    example = study.design.simulated(
        rng, sizes.astype(np.intp), study.effect, 1.0, study.density, **study.of_simulation
    )
    return np.asarray(getattr(example, "sizes", sizes), dtype=float)


def _searched(study: Study, shares: rc.Floats, start: rc.Floats, wanted: float) -> rc.Floats:
    unit = study.of_simulation.get("per_block", 1)
    study = study if is_least_squares(study.scores) else attrs.evolve(study, method="simulated")

    def sizes_at(multiple: int) -> rc.Floats:
        return np.asarray(unit * np.ceil(multiple * shares / shares.max() - 1e-9))

    def power_at(multiple: int) -> float:
        try:
            return _power(study, sizes_at(multiple))[0]
        except rc.DataError:  # The rows are too few for the test.
            return 0.0

    return sizes_at(least_multiple(power_at, int(start.max() // unit), wanted, study.alpha))
