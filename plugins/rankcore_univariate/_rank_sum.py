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
    n, k = len(scores), len(sizes)
    spread = np.sqrt(sizes[0] * (sizes[1] / n))

    def statistic(sums: rc.Floats) -> rc.Floats:
        return np.asarray(sums[:, 0] / spread if k == 2 else sums**2 @ (1 / sizes))

    largest = sizes.argmax()
    rearrangements: rc.null.Rearrangements
    if 10 * (n - sizes[largest]) < n:
        outside = np.flatnonzero(codes != largest)
        rearrangements = rc.null.Draws(outside[np.argsort(codes[outside], kind="stable")], n)
        others = np.delete(sizes, largest)

        def rearranged(batch: rc.Integers) -> rc.Floats:
            sums = np.add.reduceat(scores[batch], np.cumsum(others) - others, axis=1)
            return statistic(np.insert(sums, largest, -sums.sum(axis=1), axis=1))
    else:
        rearrangements = rc.null.Permutations(codes)

        def rearranged(batch: rc.Integers) -> rc.Floats:
            if k == 2:
                return statistic((batch == 0) @ scores[:, None])
            return statistic(rc.null.sum_by_group(batch, scores, k))

    squares = scores * scores
    return rc.null.Evaluation(
        value=rearranged(rearrangements.observed[None])[0],
        form="signed" if k == 2 else "omnibus",
        limit=rc.null.Normal() if k == 2 else rc.null.ChiSquare(k - 1),
        rearranged=rearranged,
        rearrangements=rearrangements,
        exact=(
            rc.null.SubsetSum(scores / spread, sizes[0])
            if k == 2
            else rc.null.GroupSums(scores, sizes, statistic)
        ),
        effective_n=float(sizes.min() * n / (squares @ squares)),
    )
