"""A small p-value of any statistic, by multilevel splitting."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore.null import Evaluation, NullDistribution, PValue, Way
from rankcore_null._methods.base import Method
from rankcore_null._methods.counting import turned_against_rejection
from rankcore_null._methods.permutation import Sampled
from rankcore_null._resampling import Resampler, resampler_of
from rankcore_null._splitting.moves import by_rare_labels, move_of
from rankcore_null._splitting.search import Search

_WORK = 3e9
_FEWEST_PARTICLES, _MOST_PARTICLES = 250, 1500
_FEWEST_MOVES, _MOST_MOVES = 4, 10  # At each level.
_SMALLEST = 1e-12
_DEEPEST = _SMALLEST / 4  # So that an estimate at the limit is not cut short by its own error.
_SPARE_LEVELS = 12


@attrs.frozen
class Splitting(Method):
    """A Monte Carlo p-value as small as 1e-12: a product of the chances of ever rarer events.

    References
    ----------
    Cérou, F. and Guyader, A. (2007). Stochastic Analysis and Applications 25, 417-443.
    """

    name = "splitting"
    description = "from a random search of the rare rearrangements, by multilevel splitting"

    def distribution(
        self, evaluation: Evaluation, alternative: str, way: Way
    ) -> NullDistribution | None:
        resampler = resampler_of(evaluation)
        if (
            resampler is None
            or move_of(by_rare_labels(resampler.evaluate, resampler.scheme)[1]) is None
        ):
            return None
        return _Split(evaluation, alternative, way, resampler)


class _Split(Sampled):
    """Critical values are at ordinary levels, and so come from plain resamples."""

    def probabilities(self, sizes: Sequence[float]) -> list[PValue]:
        if found := split_pvalues(self, sizes, guess=self.way.refine_below or _SMALLEST):
            return found
        raise rc.MethodError(
            "Splitting would cost too much for these data. Use the method 'permutation'."
        )


def split_pvalues(
    distribution: NullDistribution, sizes: Sequence[float], guess: float, floor: float = 0.0
) -> list[PValue] | None:
    """Return the p-values of some rising sizes; None if it cannot be afforded as far down as `guess`.

    No p-value below `floor` is of interest.
    """
    evaluation, way = distribution.evaluation, distribution.way
    shorter = evaluation.exact.with_short_rows() if evaluation.exact else None
    statistic, scheme = shorter or (evaluation.rearranged, evaluation.rearrangements)
    if statistic is None or scheme is None:
        return None
    work = Resampler(statistic, scheme, None if shorter else evaluation.work).work
    statistic, scheme = by_rare_labels(statistic, scheme)
    resampler, move = Resampler(statistic, scheme, work), move_of(scheme)
    affordable = _WORK / work / _FEWEST_MOVES  # Particles times levels.
    if move is None or affordable < _FEWEST_PARTICLES * -math.log2(max(guess, _DEEPEST)):
        return None
    most_levels = -math.log2(_DEEPEST) + _SPARE_LEVELS
    wanted = _MOST_PARTICLES * math.sqrt(way.effort)
    particles = int(max(min(affordable / most_levels, wanted), _FEWEST_PARTICLES))
    to_spare = affordable * way.effort / most_levels / particles
    moves = int(np.clip(_FEWEST_MOVES * to_spare, _FEWEST_MOVES, _MOST_MOVES))

    def turned(batch: Any) -> rc.Floats:
        return turned_against_rejection(resampler.evaluate(batch), distribution.tail)

    search, found = Search(turned, scheme, move, particles, moves, way.generator()), []
    levels = int(min(affordable / particles, 3 * most_levels))
    for size in sizes:
        p, error, is_bound = search.climb_to(size, max(floor / 4, _DEEPEST), levels)
        if is_bound:
            found.append(PValue.bound(max(p, _SMALLEST), Splitting.name))
        else:
            found.append(PValue(p, Splitting.name, {"monte_carlo_error": p * error}))
    return found
