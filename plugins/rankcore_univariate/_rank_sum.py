"""The rank-sum test."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class RankSum(rc.Statistic):
    """The rank-sum test: Wilcoxon-Mann-Whitney or Kruskal-Wallis, for any score.

    Let ``S_j`` be the sum of the centred scores in group j, and ``s²`` the scores' sample variance.
    For two groups, ``z = S_1 / (s sqrt(n_1 n_2 / N))``. For k groups, ``H = sum S_j² / (n_j s²)``,
    which tends to chi-square on ``k - 1`` degrees of freedom.

    References
    ----------
    Mann, H. B. and Whitney, D. R. (1947). Annals of Mathematical Statistics 18, 50-60.

    Kruskal, W. H. and Wallis, W. A. (1952). Journal of the American Statistical Association 47,
    583-621.
    """

    name = "rank-sum"
    designs = ("groups",)

    def evaluate(self, design: rc.Groups, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        ranking = rc.Ranking(design.values)
        scores = score.standardize(ranking.average(score.rank_scores(design.n)))
        codes = design.codes[ranking.order]
        if not score.is_linear():
            return group_sums(scores, codes, design.sizes)
        if len(design.sizes) > 2:
            evaluation = group_sums(scores, codes, design.sizes)
            return attrs.evolve(evaluation, details={"H": evaluation.value})
        first, w = (
            int(design.sizes[0]),
            float(ranking.average(np.arange(1.0, design.n + 1)) @ (codes == 0)),
        )
        return group_sums(
            scores, codes, design.sizes, details={"U": w - first * (first + 1) / 2, "W": w}
        )


def group_sums(
    scores: rc.Floats, codes: rc.Integers, sizes: rc.Integers, **fields: Any
) -> rc.null.Evaluation:
    """Evaluate z or H, from scores with mean 0 and sample variance 1."""
    if len(sizes) > 2:
        limit = rc.null.ChiSquare(len(sizes) - 1)
        return rc.null.evaluate_group_sums(
            scores, codes, lambda sums: sums**2 @ (1 / sizes), form="omnibus", limit=limit, **fields
        )
    spread = np.sqrt(sizes[0] * (sizes[1] / len(scores)))
    return rc.null.evaluate_group_sums(
        scores,
        codes,
        lambda sums: sums[:, 0] / spread,
        form="signed",
        limit=rc.null.Normal(),
        exact=rc.null.SubsetSum(scores / spread, sizes[0]),
        **fields,
    )
