"""Working out a small p-value: by the exact law, else the saddlepoint, else splitting."""

import math
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from rankcore._arrays import Floats
from rankcore.null._evaluation import Evaluation
from rankcore.null._resampling import Resampler
from rankcore.null._saddlepoint.law import Approximation, Saddlepoint
from rankcore.null._tails.moves import by_rare_labels, move_of
from rankcore.null._tails.splitting import Splitting
from rankcore.null._thresholds import Tail, extremity
from rankcore.null._way import PValue, Way

_SPLITTING_WORK = 3e9
_FEWEST_PARTICLES, _MOST_PARTICLES = 250, 1500
_FEWEST_MOVES, _MOST_MOVES = 4, 10  # At each level.
_SMALLEST_SPLIT = 1e-12
_DEEPEST = (
    _SMALLEST_SPLIT / 4
)  # So that an estimate at the limit is not cut short by its own error.
_SPARE_LEVELS = 12
_NODES = (
    48  # Of many values under one smooth law, so many are worked out and the rest interpolated.
)
_NEGLIGIBLE = 1e-20  # Below it, a factor of a few calls for no warning.
_TINY = 1e-320

_ROUGH = (
    "These data are too lumpy for the saddlepoint, which may be off by a factor of two or more. "
    "Use the method 'permutation' or 'exact'."
)


def by_saddlepoint(law: Saddlepoint, sizes: Floats, tail: Tail) -> list[PValue]:
    """Return the p-values of some distinct extremities, in rising order."""
    if len(sizes) > 2 * _NODES:
        evenly = np.searchsorted(sizes, np.linspace(sizes[0], sizes[-1], _NODES))
        by_rank = np.linspace(0, len(sizes) - 1, _NODES).astype(np.intp)
        nodes = sizes[np.union1d(np.minimum(evenly, len(sizes) - 1), by_rank)]
        found = [law.beyond(size, tail, may_draw=False) for size in nodes.tolist()]
        if not any(node.is_rough for node in found):
            logs = np.log([max(node.value, _TINY) for node in found])
            values = np.exp(scipy.interpolate.PchipInterpolator(nodes, logs)(sizes))
            return [PValue(p, "saddlepoint") for p in np.minimum(values, 1).tolist()]
    return [_reported(law.beyond(size, tail)) for size in sizes.tolist()]


def _reported(found: Approximation) -> PValue:
    details = {"monte_carlo_error": found.error} if found.error else {}
    return PValue(
        found.value,
        "saddlepoint",
        details,
        (_ROUGH,) * (found.is_rough and found.value > _NEGLIGIBLE),
    )


def by_splitting(
    evaluation: Evaluation, sizes: Floats, tail: Tail, way: Way, guess: float, floor: float = 0.0
) -> list[PValue] | None:
    """Do the same for any statistic; None if it cannot be afforded as far down as `guess`.

    No p-value below `floor` is of interest.
    """
    brief = evaluation.exact._in_brief() if evaluation.exact else None
    statistic, scheme = brief or (evaluation.rearranged, evaluation.rearrangements)
    if statistic is None or scheme is None:
        return None
    work = Resampler(statistic, scheme, None if brief else evaluation.work).work
    statistic, scheme = by_rare_labels(statistic, scheme)
    if (move := move_of(scheme)) is None:
        return None
    resampler = Resampler(statistic, scheme, work)
    affordable = _SPLITTING_WORK / resampler.work / _FEWEST_MOVES
    if affordable < _FEWEST_PARTICLES * -math.log2(max(guess, _DEEPEST)):
        return None
    most_levels = -math.log2(_DEEPEST) + _SPARE_LEVELS
    wanted = _MOST_PARTICLES * math.sqrt(way.effort)
    size = int(max(min(affordable / most_levels, wanted), _FEWEST_PARTICLES))
    to_spare = affordable * way.effort / most_levels / size
    moves = int(np.clip(_FEWEST_MOVES * to_spare, _FEWEST_MOVES, _MOST_MOVES))

    def turned(batch: NDArray[Any]) -> Floats:
        values = resampler.evaluate(batch)
        return np.where(np.isinf(values), np.inf, extremity(values, tail))

    search, found = Splitting(turned, scheme, move, size, moves, way.generator()), []
    for target in sizes.tolist():
        p, error, is_bound = search.climb_to(
            target, max(floor / 4, _DEEPEST), int(min(affordable / size, 3 * most_levels))
        )
        if is_bound:
            found.append(PValue(max(p, _SMALLEST_SPLIT), "splitting", {"pvalue_is_bound": True}))
        else:
            found.append(PValue(p, "splitting", {"monte_carlo_error": p * error}))
    return found
