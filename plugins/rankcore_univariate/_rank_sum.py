"""The rank-sum test."""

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
        evaluation = group_sums(scores, codes, design.sizes)
        details = {}
        if score.name == "wilcoxon" and len(design.sizes) == 2:
            rank_sum = ranking.average(np.arange(1.0, design.n + 1)) @ (codes == 0)
            details = {"U": rank_sum - design.sizes[0] * (design.sizes[0] + 1) / 2, "W": rank_sum}
        elif score.name == "wilcoxon":
            details = {"H": evaluation.value}
        return attrs.evolve(evaluation, details=details)


def group_sums(scores: rc.Floats, codes: rc.Integers, sizes: rc.Integers) -> rc.null.Evaluation:
    """Evaluate z or H, from scores with mean 0 and sample variance 1."""
    if len(sizes) > 2:
        limit = rc.null.ChiSquare(len(sizes) - 1)
        return rc.null.evaluate_group_sums(
            scores, codes, lambda sums: sums**2 @ (1 / sizes), form="omnibus", limit=limit
        )
    spread = np.sqrt(sizes[0] * (sizes[1] / len(scores)))
    return rc.null.evaluate_group_sums(
        scores,
        codes,
        lambda sums: sums[:, 0] / spread,
        form="signed",
        limit=rc.null.Normal(),
        exact=rc.null.SubsetSum(scores / spread, sizes[0]),
    )
