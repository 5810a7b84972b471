"""The test of a rank correlation."""

import math
from types import MappingProxyType

import attrs
import numpy as np

import rankcore as rc
from rankcore_designs import SpatialScores


def _as_scatter(spec: object) -> rc.Scatter | None:
    return None if spec is None else rc.Scatter.resolve(spec)


@attrs.frozen
class Correlation(rc.Statistic):
    """The test of the correlation ``r`` of two variables' scores: ``z = r sqrt(n - 1)``.

    Wilcoxon's scores give Spearman's test, normal scores van der Waerden's, and sign scores the quadrant
    test. With blocks, each is ranked on its own and the sums of products are added up.

    A side with several columns takes its spatial scores. The statistic is then the quadratic form of the
    sums of products, which for k and m columns tends to chi-square on ``k m`` degrees of freedom.

    Parameters
    ----------
    scatter : Scatter, str or matrix
        For a side with several columns; by default Tyler's.

    References
    ----------
    Spearman, C. (1904). American Journal of Psychology 15, 72-101.

    Taskinen, S., Oja, H. and Randles, R. H. (2005). Journal of the American Statistical Association 100,
    916-925.
    """

    name = "correlation"
    designs = ("association",)
    reference = "Spearman, 1904"
    effect_sizes = MappingProxyType({"correlation": "correlation"})
    handles = ("blocks", "columns")
    familiar = (
        rc.Familiar(
            "spearman",
            "Spearman test",
            "association",
            fits=lambda d: d.x.ndim == d.y.ndim == 1,
            needs="one column on each side",
        ),
    )
    estimators = ("correlation",)
    scatter: rc.Scatter | None = attrs.field(default=None, converter=_as_scatter)

    def evaluate(
        self, design: rc.Association, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        if design.x.ndim > 1 or design.y.ndim > 1:
            return self._of_several_columns(design, score)
        evaluation = design.linear(score).signed()
        if design.blocks is None:
            r = evaluation.value / math.sqrt(design.n - 1)
        else:
            r = correlation_of(*(centred_scores(design, v, score) for v in (design.x, design.y)))
        return attrs.evolve(evaluation, details={"correlation": min(max(r, -1.0), 1.0)})

    def evaluate_columns(
        self, design: rc.Association, score: rc.Score, alternative: str
    ) -> rc.null.Family | None:
        sums = design.column_sums(score, alternative)
        return sums.signed() if sums else None

    def _of_several_columns(self, design: rc.Association, score: rc.Score) -> rc.null.Evaluation:
        sides = []
        for values, names in zip((design.x, design.y), design.names, strict=True):
            if values.ndim == 1:
                sides.append((centred_scores(design, values, score), np.argsort(values)))
            else:
                scatter = self.scatter or rc.Scatter.resolve("tyler")
                ranked = SpatialScores(values, names, score, scatter, design.blocks)
                sides.append((ranked.scores, ranked.order))
        (first, by_first), (second, by_second) = sides
        scheme = rc.null.Permutations(np.argsort(by_first), design.blocks).take(by_second)
        return rc.null.LinearStatistic(second[by_second], scheme, first[by_first]).quadratic()


def centred_scores(design: rc.Association, values: rc.Floats, score: rc.Score) -> rc.Floats:
    """Return each row's score, less the mean of its block."""
    ranking, scores = design.ranking(values), np.empty(design.n)
    scores[ranking.order] = ranking.average(
        lambda n: score.rank_scores(n) - score.rank_scores(n).mean()
    )
    return scores


def correlation_of(first: rc.Floats, second: rc.Floats) -> float:
    """Return that of centred scores."""
    return float(first @ second / math.sqrt((first @ first) * (second @ second)))
