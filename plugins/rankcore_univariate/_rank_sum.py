"""The rank-sum test."""

from types import MappingProxyType
from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_univariate._names import OF_RANK_SUMS


@attrs.frozen
class RankSum(rc.Statistic):
    """The rank-sum test: Wilcoxon-Mann-Whitney or Kruskal-Wallis, for any score.

    Let ``S_j`` be the sum of the centred scores in group j, and ``s²`` the scores' sample variance.
    For two groups, ``z = S_1 / (s sqrt(n_1 n_2 / N))``. For k groups, ``H = sum S_j² / (n_j s²)``,
    which tends to chi-square on ``k - 1`` degrees of freedom.

    With blocks, each is ranked on its own and the sums are added up. That is the test of Friedman for
    complete blocks, of Durbin for incomplete ones, and of van Elteren for two groups in strata.

    With several columns, each is ranked on its own, and the statistic is the quadratic form of all the
    sums with their covariance under permutation (Puri and Sen, 1971).

    Parameters
    ----------
    aligned : bool
        Subtract each block's mean and rank all rows together (Hodges and Lehmann, 1962). This has more
        power in small blocks, if they differ only in location.

    References
    ----------
    Mann, H. B. and Whitney, D. R. (1947). Annals of Mathematical Statistics 18, 50-60.

    Kruskal, W. H. and Wallis, W. A. (1952). Journal of the American Statistical Association 47,
    583-621.
    """

    name = "rank-sum"
    designs = ("groups",)
    reference = "Mann and Whitney, 1947"
    effect_sizes = MappingProxyType(
        {
            "rank_biserial": "rank-biserial r",
            "kendall_w": "Kendall's W",
            "epsilon_squared": "\N{GREEK SMALL LETTER EPSILON}²",
        }
    )
    handles = ("rearrangements", "blocks", "columns")
    familiar = OF_RANK_SUMS
    estimators = ("hodges-lehmann", "relative-effect")
    aligned: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))

    def evaluate(self, design: rc.Groups, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        if self.aligned and design.blocks is not None:
            design.admit(_NeedsDistances())
        if design.dim > 1:
            return self._of_several_columns(design, score)
        if design.blocks is not None:
            return self._in_blocks(design, score)
        ranking = rc.Ranking(design.values)
        sums = design.linear(score, ranking)
        if len(design.sizes) == 2:
            return sums.signed(details=_of_two_groups(design, ranking, score))
        evaluation = sums.quadratic()
        details = {"H": evaluation.value} if score.is_linear() else {}
        details["epsilon_squared"] = evaluation.value / (design.n - 1)
        return attrs.evolve(evaluation, details=details)

    def evaluate_columns(
        self, design: rc.Groups, score: rc.Score, alternative: str
    ) -> rc.null.Family | None:
        sums = None if self.aligned else design.column_sums(score, alternative)
        if sums is None:
            return None
        family: rc.null.Family | None = (
            sums.signed() if len(design.sizes) == 2 else sums.quadratic()
        )
        return family

    def _of_several_columns(self, design: rc.Groups, score: rc.Score) -> rc.null.Evaluation:
        if not self.aligned or design.blocks is None:
            return design.linear(score).quadratic(details=design.block_details())
        rankings = (_aligned_ranking(design.column(j)) for j in range(design.dim))
        scores = np.column_stack(
            [ranking.assign(score.rank_scores(design.n)) for ranking in rankings]
        )
        return design.sums_of(scores, np.lexsort(scores.T)).quadratic(
            details=design.block_details()
        )

    def _in_blocks(self, design: rc.Groups, score: rc.Score) -> rc.null.Evaluation:
        sums = design.linear(score, _aligned_ranking(design) if self.aligned else None)
        counts = design.cell_counts()
        is_complete = bool((counts == 1).all())
        details: dict[str, float] = {"blocks": len(counts), "blocks_with_one_group": 0}
        details |= {} if is_complete else design.block_details()
        if len(design.sizes) == 2:
            return sums.signed(details=details | {"rank_biserial": design.effect_sizes(score)[0]})
        evaluation = sums.quadratic()
        if is_complete:
            friedman = design.linear(score).quadratic() if self.aligned else evaluation
            details["kendall_w"] = friedman.value / (design.n - len(counts))
        else:
            details["epsilon_squared"] = evaluation.value / (design.n - len(counts))
        return attrs.evolve(evaluation, details=details)


class _NeedsDistances:
    """Stands for the aligned test where a design asks what it handles."""

    kind, name, handles = "statistic", "rank-sum(aligned=true)", ("blocks", "columns")


def _aligned_ranking(design: Any) -> rc.Ranking:
    assert design.blocks is not None
    blocks, y = design.blocks, design.values
    sizes = np.bincount(blocks)

    def block_means(values: rc.Floats) -> rc.Floats:
        return np.asarray((np.bincount(blocks, values) / sizes)[blocks])

    of_storing = design.checked_response().round_off()
    of_arithmetic = 2 * np.spacing(np.abs(y) + block_means(np.abs(y)))
    return rc.Ranking(y - block_means(y), of_storing + block_means(of_storing) + of_arithmetic)


def _of_two_groups(design: rc.Groups, ranking: rc.Ranking, score: rc.Score) -> dict[str, float]:
    """Return the effect; for ranks, also Mann and Whitney's count and the first group's rank sum."""
    if score.is_even():
        return {"rank_biserial": design.effect_sizes(score)[0]}
    is_first, (size, other) = (design.codes == 0)[ranking.order], design.sizes.tolist()
    rank_sum = float(ranking.average(np.arange(1.0, design.n + 1)) @ is_first)
    count = rank_sum - size * (size + 1) / 2
    classical = {"U": count, "W": rank_sum} if score.is_linear() else {}
    return classical | {"rank_biserial": 2 * count / (size * other) - 1}
