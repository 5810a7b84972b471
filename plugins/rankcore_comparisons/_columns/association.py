"""One variable against many columns: its ties are the groups, and its scores their weights."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import rankcore as rc
from rankcore_comparisons._columns.family import Rearranged
from rankcore_comparisons._columns.groups import GroupColumns


class _AsGroups:
    """What `GroupColumns` asks of a design."""

    blocks = None

    def __init__(self, ranking: rc.Ranking, values: rc.Floats) -> None:
        self.values, self.sizes, self.codes = (
            values,
            ranking.tie_sizes,
            np.empty_like(ranking.order),
        )
        self.codes[ranking.order] = np.arange(len(self.sizes)).repeat(self.sizes)
        self.n, self.dim = values.shape

    def cell_counts(self) -> rc.Integers:
        return self.sizes[None]

    def rearrangements(self) -> rc.null.Rearrangements:
        return rc.null.Permutations(self.codes)


class AssociationColumns(GroupColumns):
    """``design.linear(score)`` for every response column. Read it with `signed`."""

    def __init__(
        self, design: Any, fixed: rc.Floats, values: rc.Floats, score: rc.Score, alternative: str
    ) -> None:
        ranking = rc.Ranking(fixed)
        scores = score.standardize(ranking.average(score.rank_scores(len(fixed))))
        self._association, self._regressors = design, scores[ranking.tie_sizes.cumsum() - 1]
        self._kurtosis = float(np.mean(scores**4))
        super().__init__(_AsGroups(ranking, values), score, alternative)

    @property
    def carrying_rows(self) -> float:
        """Discount the rows by the kurtosis of the fixed variable's scores."""
        return float(self.design.n / self._kurtosis / 2)

    def alone(self, column: int) -> Callable[[rc.Floats | None], rc.null.Evaluation]:
        """Return the function that gives one column's test."""
        return lambda _: self._association.column(column).linear(self.score).signed()

    def of_scores(
        self, scores: rc.Floats, scheme: rc.null.Rearrangements, weights: rc.Floats
    ) -> tuple[rc.null.Rearrangements, Rearranged]:
        """Take the weights as the regressors."""
        linear = rc.null.LinearStatistic(scores, scheme, weights.T)
        return linear.rearrangements, linear.of

    def signed(self, weights: ArrayLike | None = None) -> rc.null.Family:
        """Read it as the z of each correlation."""
        return super().signed(self._regressors)
