"""The expected resistance to rejection."""

import math
from typing import Any, cast

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._replacing import directions, fewest, turned
from rankcore_planning._resistance import score_of

_SOME_RANKS = 1000
_NEAR_THE_ENDS = np.array([1e-12, 1e-7])


def expected_resistance(
    test: Any,
    n: Any,
    alpha: float = 0.05,
    method: str = "exact",
    *,
    alternative: str = "greater",
    replicates: int = 2000,
    seed: int = 0,
) -> float:
    """Return the mean, under the null, of the fewest replacements that force a rejection.

    In the limit it is ``c sqrt(N) E(z - Z)+``, for the critical value ``z`` and a standard normal ``Z``
    (``|Z|`` if two-sided). For one sample ``c`` is the root mean square of ``J``, over ``2 J(1)``: 1/2
    for the sign test, and ``1 / sqrt(12)`` for Wilcoxon's. For two it is ``sqrt(smaller / larger)``
    times the standard deviation of ``phi`` over its range: again 1/2 for Mood's test, and
    ``1 / sqrt(12)`` for Mann and Whitney's.

    Parameters
    ----------
    test : Score or str
        As for `resistance`.
    n : int, or for two groups a pair of int
    alpha : float
        The nominal level. The exact and the simulated test are the largest that keep it.
    method : {"exact", "asymptotic", "simulated"}
        The sign test has an exact value. So has the one-sided Mood test if only the smaller sample
        is replaced, which makes it an upper bound. Simulation finds the true least number.
    alternative : {"greater", "less", "two-sided"}
    replicates, seed : int
        For simulation.

    Returns
    -------
    float
        A count; divide by the sample size for a share.

    References
    ----------
    Preston, S. R. (1993). Sign-Scored Methods for Testing Order Restricted Models in the c-Sample
    Design. Thesis, Pennsylvania State University, chapters 5 to 7.
    """
    score, needs_groups = score_of(test)
    check.choice("method", method, "exact", "asymptotic", "simulated")
    check.choice("alternative", alternative, "greater", "less", "two-sided")
    check.number("alpha", alpha, 0, 0.5)
    sizes, sides = check.listed(n), len(directions(alternative))
    if len(sizes) not in (2, 1 + needs_groups):
        raise rc.OptionError(
            f"This test needs {'' if needs_groups else 'one or '}two sample sizes, not {n!r}."
        )
    for size in sizes:
        check.number("n", size, 0, 1e7, whole=True)
    if method == "asymptotic":
        return _asymptotic(score, sizes, alpha, sides)
    if method == "simulated":
        check.number("replicates", replicates, 0, whole=True)
        check.number("seed", seed, -1, whole=True)
        return _simulated(score, sizes, alpha, alternative, replicates, seed)
    is_one, steps = len(sizes) == 1, score.rank_scores(_SOME_RANKS)
    if np.ptp(np.abs(steps - steps.mean())) > 1e-9 * np.ptp(steps) or (len(sizes), sides) == (2, 2):
        raise rc.MethodError(
            "This test has no exact formula. Use the method 'simulated' or 'asymptotic'."
        )
    total = sum(sizes)
    law = (
        scipy.stats.binom(total, 0.5)
        if is_one
        else scipy.stats.hypergeom(total, min(sizes), total // 2)
    )
    counts = np.arange(min(sizes) + 1)
    rejected = counts[law.sf(counts - 1) <= alpha / sides * (1 + 1e-12)]
    if not len(rejected):
        raise _cannot_reject(sizes, alpha)
    short = np.maximum(
        rejected[0] - (counts if sides == 1 else np.maximum(counts, total - counts)), 0
    )
    # Each replacement moves the median up one place, and gains only if that passes the other sample.
    cost = 1 if is_one else (total // 2 + 1) / (total // 2 + 1 - counts)
    return float(law.pmf(counts) @ (short * cost))


def _asymptotic(score: rc.Score, sizes: list[int], alpha: float, sides: int) -> float:
    z = -float(scipy.special.ndtri(alpha / sides))
    height = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    shortfall = z * (1 - alpha) + (height if sides == 1 else 2 * height - math.sqrt(2 / math.pi))
    if len(sizes) == 1:
        spread, ranges = math.sqrt(score.J_squared_integral()), 2 * score.J(1 - _NEAR_THE_ENDS)
    else:
        spread = math.sqrt(score.variance() * min(sizes) / max(sizes))
        ranges = score.phi(1 - _NEAR_THE_ENDS) - score.phi(_NEAR_THE_ENDS)
    if ranges[0] > 1.01 * ranges[1]:
        raise rc.MethodError(f"The score {score.spec} has no bound, so use the method 'simulated'.")
    factor = spread / float(ranges[0])
    return factor * math.sqrt(sum(sizes)) * shortfall


def _simulated(
    score: rc.Score, sizes: list[int], alpha: float, alternative: str, replicates: int, seed: int
) -> float:
    total, rng = sum(sizes), np.random.default_rng(seed)
    ranks = np.arange(1, total + 1)
    design: rc.Design
    if len(sizes) == 2:
        design, table = (
            rc.Groups(ranks, ranks > sizes[0]),
            score.standardize(score.rank_scores(total)),
        )
        table = table / math.sqrt(math.prod(sizes) / total)
    else:
        design, table = rc.OneSample(ranks), score.signed_rank_scores(total)
        table = table / float(np.linalg.norm(table))
    statistic = cast(
        rc.Statistic, rc.registry.resolve("statistic", design.default_statistic, design=design.name)
    )
    untied = statistic.evaluate(design, score, alternative)
    critical = rc.null.critical_of(untied, alternative, alpha, rc.null.Way())

    def rejects(x: rc.Floats, y: rc.Floats) -> bool:
        z = table @ (
            np.argsort(np.append(x, y)) < len(x) if len(y) else np.sign(x)[np.argsort(np.abs(x))]
        )
        return any(sign * z > critical for sign in directions(alternative))

    counts = []
    for _ in range(replicates):
        x, y = np.split(rng.uniform(-1, 1, total), sizes[:1])
        found = (
            fewest(np.sort(s * x), np.sort(s * y), turned(rejects, s))
            for s in directions(alternative)
        )
        counts.append(min((len(rows) for rows in found if rows is not None), default=math.inf))
        if counts[-1] == math.inf:
            raise _cannot_reject(sizes, alpha)
    return float(np.mean(counts))


def _cannot_reject(sizes: list[int], alpha: float) -> rc.OptionError:
    return rc.OptionError(
        f"With {sum(sizes)} observations, the test cannot reject at the level {alpha}."
    )
