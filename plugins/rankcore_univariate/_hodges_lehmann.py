"""Hodges-Lehmann estimates, and the intervals that invert the tests."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore.data import warn
from rankcore_univariate._infinite import Horizon, finite_stand_ins, finite_stand_ins_in_blocks
from rankcore_univariate._own_scheme import InvertedTest, has_own_scheme
from rankcore_univariate._pair_search import ShiftedStatistic
from rankcore_univariate._signed_rank import require_one_column
from rankcore_univariate._stratified_search import StratifiedStatistic
from rankcore_univariate._tied_interval import rejected_within, shifted_apart

_USUAL_LEVEL = 0.95
_LARGEST_CACHED = 2000


@attrs.frozen
class HodgesLehmann(rc.Estimator):
    """The shift at which the rank test sees no effect, for any score that never decreases.

    With ``z(t)`` the statistic of the data shifted by ``t``, the estimate is the midpoint of
    ``sup{t: z(t) > 0}`` and ``inf{t: z(t) < 0}``. Wilcoxon scores give the median of the Walsh
    averages, or of the differences between two groups; sign scores give the median, or about the
    difference of the medians. The interval is the closed set of shifts that the two-sided test does
    not reject. Its critical value is that of untied data, so that ties can only raise its coverage.
    The standard error is the length of the interval ``|z| <= 1.96``, divided by 3.92. With blocks, it
    inverts the stratified test; and under a subclass's own rearrangements, the test under those.

    Parameters
    ----------
    method : str or PValueMethod
        How the interval's critical value is found, as for `rankcore.rank_test`.

    References
    ----------
    Hodges, J. L. and Lehmann, E. L. (1963). Annals of Mathematical Statistics 34, 598-611.

    Bauer, D. F. (1972). Journal of the American Statistical Association 67, 687-690.
    """

    name = "hodges-lehmann"
    designs = ("one-sample", "paired", "groups")
    handles = ("infinity", "blocks", "rearrangements")
    method: Any = attrs.field(
        default="auto", validator=lambda _, __, spec: rc.PValueMethod.resolve(spec)
    )

    def suits(self, design: Any) -> bool:
        return bool(design.dim == 1 and len(getattr(design, "labels", ())) <= 2)

    def estimate(
        self, design: rc.OneSample | rc.Paired | rc.Groups, score: rc.Score
    ) -> rc.EstimateResult:
        problem = (
            _two_groups(design, score)
            if isinstance(design, rc.Groups)
            else _one_sample(design, score)
        )
        round_off = min(1e-9, 0.01 * design.n**-1.5)  # Well below one pair's step in z.
        interval = _Interval(problem.statistic, self.method, problem.settle)
        interval.search(round_off, interval.critical(_USUAL_LEVEL))
        estimate = sum(map(problem.settle.horizon.restore, interval.crossings[round_off])) / 2
        if not math.isfinite(estimate):
            raise rc.DataError(
                f"So many values of {design.names[0]!r} are infinite that the shift is infinite too."
            )
        if has_own_scheme(design):
            return self._under_own_scheme(design, score, problem, estimate)
        limits, stderr = interval.limits(_USUAL_LEVEL), interval.stderr()
        notes = rejected_within(
            limits, problem.settle.mu, design.values, problem.shifted, score, 1 - _USUAL_LEVEL
        )
        if math.inf in map(abs, limits):
            notes.append(_too_few(_USUAL_LEVEL, problem.settle))
        if 0 < stderr < math.inf and not 1e-150 < stderr < 1e150:
            notes.append("The variance is out of a float's range. Rescale the data to get it.")
        elif stderr <= (0 if isinstance(design, rc.Groups) else design.round_off.min()):
            notes.append(
                "The values are so few, or so many are tied, that the standard error is 0. It "
                "does not measure the uncertainty; use the interval."
            )
        return rc.EstimateResult(
            estimate=problem.settle(estimate),
            covariance=np.array([[stderr * stderr]]),
            names=(problem.name,),
            interval=interval,
            warnings=tuple(notes),
        )

    def _under_own_scheme(
        self, design: Any, score: rc.Score, problem: "_Problem", estimate: float
    ) -> rc.EstimateResult:
        if not np.isfinite(design.values).all():
            raise rc.DataError(
                f"Under the rearrangements of {type(design).__name__}, a shift needs finite values."
            )
        interval = InvertedTest(design, score, problem.settle(estimate), self.method)
        low, high = interval(_USUAL_LEVEL)
        stderr = (high - low) / (2 * -scipy.special.ndtri((1 - _USUAL_LEVEL) / 2))
        return rc.EstimateResult(
            estimate=problem.settle(estimate),
            covariance=np.array([[stderr * stderr]]),
            names=(problem.name,),
            interval=interval,
            warnings=(_too_few(_USUAL_LEVEL, problem.settle),) if stderr == math.inf else (),
        )


class _Problem(NamedTuple):
    """The statistic as a function of the shift, and the data with a shift taken out."""

    statistic: ShiftedStatistic | StratifiedStatistic
    name: str
    settle: "_Settle"
    shifted: Callable[[float], rc.Design]


def _one_sample(design: rc.OneSample | rc.Paired, score: rc.Score) -> _Problem:
    require_one_column(design, HodgesLehmann.name, "spatial")
    (x,), horizon = finite_stand_ins([np.sort(design.values)], design.names[0])
    if x[-1] - x[0] <= 2 * design.round_off.min():
        raise rc.DataError(
            f"All values of {design.names[0]!r} are equal ({x[0]:g}), so their location has no "
            "standard error or interval."
        )
    scores = _never_decreasing(np.append(0.0, score.signed_rank_scores(design.n)), score)
    return _Problem(
        ShiftedStatistic.of_one_sample(x, scores[1:]),
        design.names[0],
        _Settle(float(design.mu), _blur(design), horizon),
        lambda shift: design if shift == design.mu else rc.OneSample(x, shift),
    )


def _two_groups(design: rc.Groups, score: rc.Score) -> _Problem:
    if len(design.labels) > 2:
        raise rc.OptionError(
            f"'hodges-lehmann' takes two groups, but {design.names[1]!r} has {len(design.labels)}. "
            "The test 'pairwise' gives the shift of each pair."
        )
    values, is_first = design.checked_response().as_decimals(), design.codes == 0
    if design.blocks is not None:
        return _in_strata(design, values, design.blocks, score)
    samples = [np.sort(values[is_first]), np.sort(values[~is_first])]
    (x, y), horizon = finite_stand_ins(samples, design.names[0])
    scores = score.standardize(_never_decreasing(score.rank_scores(design.n), score))
    return _Problem(
        ShiftedStatistic.of_two_samples(x, y, scores),
        "{} - {}".format(*design.labels),
        _Settle(0.0, 0.0, horizon),
        lambda shift: rc.Groups.from_samples(*shifted_apart(x, y, shift)),
    )


def _in_strata(
    design: rc.Groups, values: rc.Floats, blocks: rc.Integers, score: rc.Score
) -> _Problem:
    y, horizon = finite_stand_ins_in_blocks(values, design.codes, blocks, design.names[0])
    is_first, sizes = 1 - design.codes, np.bincount(blocks).tolist()
    _never_decreasing(score.rank_scores(max(sizes)), score)
    table = functools.cache(score.rank_scores)
    scores = np.concatenate(list(map(table, sizes)))

    def shifted(shift: float) -> rc.Groups:
        # Shifting must not break, by round-off, a tie that it makes.
        ranks = rc.Ranking(
            y - shift * is_first, 2 * np.spacing(np.abs(y) + abs(shift)) * bool(shift)
        ).ranks()
        return rc.Groups(ranks, design.codes, blocks=blocks)

    statistic = StratifiedStatistic(y, is_first, blocks, scores)
    return _Problem(
        statistic, "{} - {}".format(*design.labels), _Settle(0.0, 0.0, horizon), shifted
    )


def _never_decreasing(scores: rc.Floats, score: rc.Score) -> rc.Floats:
    """Refuse a score that decreases, and smooth away the round-off in one that does not."""
    score.require_odd_part("an estimate of a shift")
    rising = np.maximum.accumulate(scores)
    if not score.is_monotone() or (rising - scores).max() > 1e-6 * np.ptp(scores):
        raise rc.OptionError(
            f"'hodges-lehmann' needs a monotone score, one that never decreases, and {score.spec} "
            "is not: its test can accept shifts that form no interval. Try wilcoxon or normal."
        )
    if rising[0] == rising[-1]:
        raise rc.DataError(f"The score {score.spec} does not vary over the ranks of these data.")
    return rising


class _Settle(NamedTuple):
    """Moves a shift that differs from the null value only by round-off onto it."""

    mu: float
    blur: float
    horizon: Horizon

    def __call__(self, shift: float) -> float:
        return self.mu if abs(shift - self.mu) <= self.blur else self.horizon.restore(shift)


def _blur(design: rc.OneSample | rc.Paired) -> float:
    """Return the farthest that round-off puts a Walsh average from mu, where the test sees mu."""
    if not design.round_off.any():
        return 0.0
    ranking = rc.Ranking(np.abs(design.centered), design.round_off)
    starts = np.cumsum(ranking.tie_sizes) - ranking.tie_sizes
    signs = np.sign(design.centered)[ranking.order]
    straddles = np.minimum.reduceat(signs, starts) * np.maximum.reduceat(signs, starts) <= 0
    bounds = np.maximum.reduceat(design.round_off[ranking.order], starts)
    return float(2 * bounds[straddles].max(initial=0.0))


class _Interval:
    """The intervals of one estimate. Each level is computed when it is first asked for."""

    def __init__(
        self, statistic: ShiftedStatistic | StratifiedStatistic, method: str, settle: _Settle
    ) -> None:
        self._statistic, self._method, self._settle = statistic, method, settle
        self._critical: dict[float, float] = {}
        self.crossings: dict[float, tuple[float, float]] = {}

    def __call__(self, level: float) -> tuple[float, float]:
        limits = self.limits(level)
        if level != _USUAL_LEVEL and math.inf in map(abs, limits):
            warn(_too_few(level, self._settle), stacklevel=3)
        return limits

    def critical(self, level: float) -> float:
        if level in self._critical:
            return self._critical[level]
        if isinstance(self._statistic, StratifiedStatistic):
            self._critical[level] = _critical_of(self._statistic.untied(), 1 - level, self._method)
        else:
            scores, first = self._statistic.scores, self._statistic.first_size
            find = _cached_critical_value if len(scores) <= _LARGEST_CACHED else _critical_value
            self._critical[level] = find(scores.tobytes(), first, 1 - level, self._method)
        return self._critical[level]

    def search(self, *sizes: float) -> None:
        """Find where the statistic crosses plus and minus each size, in one search."""
        if new := [z for z in sizes if z not in self.crossings]:
            found = self._statistic.crossings(*new, *(-z for z in new))
            self.crossings |= {z: (found[i], found[len(new) + i]) for i, z in enumerate(new)}

    def limits(self, level: float) -> tuple[float, float]:
        self.search(z := self.critical(level))
        return self._settle(self.crossings[z][0]), self._settle(self.crossings[z][1])

    def stderr(self) -> float:
        usual = -float(scipy.special.ndtri((1 - _USUAL_LEVEL) / 2))
        # The limit law's own critical value differs only by round-off, and is already searched.
        usual = next((z for z in self.crossings if math.isclose(z, usual, rel_tol=1e-8)), usual)
        self.search(z := min(usual, self._statistic.reach * (1 - 1e-9)))
        low, high = map(self._settle.horizon.restore, self.crossings[z])
        return (high - low) / (2 * z)


def _critical_value(table: bytes, first_size: int | None, alpha: float, method: str) -> float:
    scores = np.frombuffer(table)
    if first_size is None:
        untied = rc.null.LinearStatistic(scores, rc.null.SignFlips(len(scores))).signed()
    else:
        labels = np.repeat([0, 1], [first_size, len(scores) - first_size])
        untied = rc.null.LinearStatistic(scores, rc.null.Permutations(labels)).signed()
    return _critical_of(untied, alpha, method)


def _critical_of(untied: rc.null.Evaluation, alpha: float, method: str) -> float:
    critical = rc.null.critical_value(untied, alpha, method=method)
    if critical == math.inf and method == "auto":  # The level is beyond the resamples.
        return rc.null.critical_value(untied, alpha, method="asymptotic")
    return critical


_cached_critical_value = functools.lru_cache(maxsize=256)(_critical_value)


def _too_few(level: float, settle: _Settle) -> str:
    which = "finite observations" if settle.horizon.reach < math.inf else "observations"
    return (
        f"There are too few {which} for a bounded {100 * level:g}% interval. "
        "Ask for a lower confidence level."
    )
