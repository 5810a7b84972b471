"""The score test of no regression."""

import attrs
import numpy as np

import rankcore as rc

_MOST_SORTED = 50_000


@attrs.frozen
class ScoreTest(rc.Statistic):
    """The rank test that the response does not depend on the predictors. It needs no fit and no tau.

    ``L = a' X (X'X)⁻¹ X' a / s²``, for the centred scores ``a`` of the response, their sample variance
    ``s²``, and the centred predictors ``X``. It tends to chi-square on p degrees of freedom. For one
    predictor the statistic is its signed root.

    Parameters
    ----------
    pure : bool
        Replace each predictor by the scores of its ranks too, which bounds the influence of its
        outliers. Otherwise this is the mixed statistic.

    References
    ----------
    Ghosh, M. and Sen, P. K. (1971). Annals of Mathematical Statistics 42, 650-661.
    """

    name = "score"
    designs = ("linear",)
    handles = ("ratings", "infinity")
    pure: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))

    def evaluate(self, design: rc.Linear, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        n, table = design.n, score.rank_scores(design.n)
        z = design.basis.z
        if self.pure:
            scored = np.column_stack([rc.Ranking(column).assign(table) for column in design.x.T])
            z = rc.Linear(np.arange(n), scored).basis.z
        ranking = rc.Ranking(design.values)
        scores = score.standardize(ranking.average(table))
        distinct, classes = np.unique(scores, return_inverse=True)
        labels = np.empty(n, dtype=np.intp)
        labels[ranking.order] = classes
        if n <= _MOST_SORTED:  # A seeded p-value then does not depend on the order of the rows.
            order = np.lexsort(design.x.T)
            z, labels = z[order], labels[order]
        p = z.shape[1]

        def rearranged(batch: rc.Integers) -> rc.Floats:
            sums = distinct[batch] @ z
            return sums[:, 0] if p == 1 else np.asarray(np.einsum("ij,ij->i", sums, sums))

        leverages, squares = np.einsum("ij,ij->i", z, z), scores * scores
        return rc.null.Evaluation(
            value=rearranged(labels[None])[0],
            form="signed" if p == 1 else "omnibus",
            limit=rc.null.Normal() if p == 1 else rc.null.ChiSquare(p),
            rearranged=rearranged,
            rearrangements=rc.null.Permutations(labels),
            effective_n=float(p / (leverages @ leverages) / np.mean(squares * squares)),
            work=n * (22 + p / 4),
        )
