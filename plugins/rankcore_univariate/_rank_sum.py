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
    handles = ("rearrangements",)

    def evaluate(self, design: rc.Groups, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        ranking = rc.Ranking(design.values)
        sums = design.linear(score, ranking)
        if len(design.sizes) == 2:
            return sums.signed(details=_u_and_w(design, ranking) if score.is_linear() else {})
        evaluation = sums.quadratic()
        return attrs.evolve(
            evaluation, details={"H": evaluation.value} if score.is_linear() else {}
        )


def _u_and_w(design: rc.Groups, ranking: rc.Ranking) -> dict[str, float]:
    """Return Mann and Whitney's count, and the rank sum of the first group."""
    is_first, size = (design.codes == 0)[ranking.order], int(design.sizes[0])
    rank_sum = float(ranking.average(np.arange(1.0, design.n + 1)) @ is_first)
    return {"U": rank_sum - size * (size + 1) / 2, "W": rank_sum}
