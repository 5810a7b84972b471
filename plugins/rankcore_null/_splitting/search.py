"""The chance of a rare value of any statistic, by adaptive multilevel splitting.

A population of rearrangements is cut to its more extreme half, which is cloned and then shaken by moves
that may not fall back below the cut. The chance is the product of the shares that were kept.

References
----------
Au, S.-K. and Beck, J. L. (2001). Probabilistic Engineering Mechanics 16, 263-277.

Cérou, F. and Guyader, A. (2007). Stochastic Analysis and Applications 25, 417-443.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankcore import Floats
from rankcore.null import Rearrangements, slack
from rankcore_null._splitting.moves import Move

_WANTED_ACCEPTANCE = 0.4
_MOST_KEPT = 0.75  # Where ties would keep more, the cut goes above them.
_MOST_WAITS = 20  # Rounds of moves in which nothing rises above the ties.
_VARIANCE_FACTOR = 2.0  # For the likeness of clones; measured against exact laws.


class Rare(NamedTuple):
    """A chance with its relative error; or, if the search stopped before it, an upper bound."""

    value: float
    relative_error: float
    is_bound: bool = False


class Search:
    """A population that climbs into the upper tail of `extremity`, a function of a batch."""

    def __init__(
        self,
        extremity: Callable[[NDArray[Any]], Floats],
        scheme: Rearrangements,
        move: Move,
        size: int,
        moves_per_level: int,
        rng: np.random.Generator,
    ) -> None:
        self._extremity, self._move, self._rng = extremity, move, rng
        self._batch = np.ascontiguousarray(scheme.sample(rng, size))
        self._values = extremity(self._batch)
        self._cut, self._chance, self._variance, self._share = -math.inf, 1.0, 0.0, 0.5
        self._rounds, self._moves_per_level = 0, moves_per_level

    def climb_to(self, target: float, lowest: float, most_levels: int) -> Rare:
        """Return the chance of at least `target`. Targets must come in rising order."""
        target, size, waits = target - slack(target), len(self._values), 0
        while (reached := float(np.mean(self._values >= target))) < 1 - _MOST_KEPT:
            if self._chance < lowest or self._rounds >= most_levels or waits > _MOST_WAITS:
                if reached * size >= 3:
                    break
                return Rare(self._chance * (reached + 3 / size), self._error(1.0), is_bound=True)
            waits = 0 if self._raise_the_cut(target) else waits + 1
            self._shake()
        return Rare(self._chance * reached, self._error(reached))

    def _error(self, last_share: float) -> float:
        last = (1 - last_share) / last_share / len(self._values)
        return math.sqrt(_VARIANCE_FACTOR * (self._variance + last))

    def _raise_the_cut(self, target: float) -> bool:
        values, size = self._values, len(self._values)
        middle = float(np.partition(values, size // 2)[size // 2])
        cut = middle - slack(middle)
        if np.mean(values >= cut) > _MOST_KEPT:
            cut = min(middle + slack(middle), target)
        kept = np.flatnonzero(values >= cut)
        if not 0 < len(kept) < size:
            return False
        self._cut, self._chance = cut, self._chance * len(kept) / size
        self._variance += 1 / len(kept) - 1 / size
        clones = np.resize(self._rng.permutation(kept), size)
        self._batch, self._values = self._batch[clones], values[clones]
        return True

    def _shake(self) -> None:
        self._rounds += 1
        for _ in range(self._moves_per_level):
            moved = self._move(self._batch, self._share, self._rng)
            values = self._extremity(moved)
            is_taken = values >= self._cut
            self._batch[is_taken], self._values[is_taken] = moved[is_taken], values[is_taken]
            # Bolder moves where many are taken, and smaller ones where few are.
            change = math.exp(2 * (is_taken.mean() - _WANTED_ACCEPTANCE))
            self._share = float(np.clip(self._share * change, 1 / moved.shape[1], 0.5))
