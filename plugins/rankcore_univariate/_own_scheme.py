"""The interval of a shift under a design's own rearrangements, by testing one shift after another."""

import math
from typing import Any

import numpy as np

import rankcore as rc
from rankcore_univariate._signed_rank import flipped_by

_DIGITS = 10  # Of the data's range, to which the ends are found.


def has_own_scheme(design: rc.OneSample | rc.Paired | rc.Groups) -> bool:
    """Say whether a design is rearranged otherwise than the fast search for an interval assumes."""
    if isinstance(design, rc.Groups):
        return not design.permutes_within_blocks()
    return not design.rearrangements().flips_freely()


class InvertedTest:
    """Takes a level, and returns the ends of the shifts about `estimate` that the test does not reject."""

    def __init__(self, design: Any, score: rc.Score, estimate: float, method: Any) -> None:
        self._design, self._score, self._estimate, self._method = design, score, estimate, method
        self._found: dict[float, tuple[float, float]] = {}

    def __call__(self, level: float) -> tuple[float, float]:
        if level not in self._found:
            self._found[level] = self._end(-1, 1 - level), self._end(1, 1 - level)
        return self._found[level]

    def _end(self, side: int, alpha: float) -> float:
        """Bisect between the estimate and a shift that parts the data completely."""
        extent = float(np.ptp(self._design.values))
        kept, rejected = self._estimate, self._estimate + side * 3 * extent
        if not self._rejects(rejected, alpha):
            return side * math.inf
        while abs(rejected - kept) > extent * 10.0 ** -(_DIGITS + 2):
            if (middle := (kept + rejected) / 2) in (kept, rejected):
                break
            kept, rejected = (kept, middle) if self._rejects(middle, alpha) else (middle, rejected)
        return round(kept, _DIGITS - math.ceil(math.log10(extent)))

    def _rejects(self, shift: float, alpha: float) -> bool:
        try:
            evaluation = self._sums(shift).signed()
        except rc.DataError:  # All the shifted values are tied.
            return False
        return rc.null.pvalue(evaluation, method=self._method, refine_below=0) <= alpha * (1 + 1e-9)

    def _sums(self, shift: float) -> rc.null.LinearStatistic:
        design, score = self._design, self._score
        if isinstance(design, rc.Groups):
            shifted = rc.Groups(
                design.values - shift * (design.codes == 0), design.codes, blocks=design.blocks
            )
            return design.sums_of(shifted.scores(score), np.arange(design.n))
        differences = design.values - shift
        scores = rc.Ranking(np.abs(differences)).assign(score.signed_rank_scores(design.n))
        return flipped_by(design.rearrangements(), np.sign(differences) * scores)
