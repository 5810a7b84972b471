"""The score test of no regression."""

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._aligned import aligned_test
from rankcore_regression._cluster_signs import clustered_test
from rankcore_regression._terms import as_terms, constraints, dropping, interaction_warnings

_MOST_SORTED = 50_000


@attrs.frozen
class ScoreTest(rc.Statistic):
    """The rank test that the response does not depend on the predictors. It needs no fit and no tau.

    ``L = a' X (X'X)⁻¹ X' a / s²``, for the centred scores ``a`` of the response, their sample variance
    ``s²``, and the centred predictors ``X``. It tends to chi-square on p degrees of freedom. For one
    predictor the statistic is its signed root.

    With clusters, let ``u`` be each cluster's part of ``X' a``. The statistic is
    ``(sum u)' (sum u u')⁻¹ (sum u)``. Its exact and Monte Carlo p-values come from changing the signs of
    whole clusters' ``a``, and adjusting them again: the wild cluster bootstrap of Cameron, Gelbach and
    Miller (2008). That holds the level approximately, also where every change of signs is listed.

    Parameters
    ----------
    pure : bool
        Replace each predictor by the scores of its ranks too, which bounds the influence of its
        outliers. Otherwise this is the mixed statistic.
    drop : sequence of str, optional
        Test only these terms, as for `DispersionTest`. This is the aligned rank test: ``a`` are the
        scores of the residuals of the model without them. ``a`` and the dropped columns ``X`` are both
        adjusted for the other columns, and ``s²`` has that model's residual degrees of freedom.

    References
    ----------
    Ghosh, M. and Sen, P. K. (1971). Annals of Mathematical Statistics 42, 650-661.

    Adichie, J. N. (1978). Annals of Statistics 6, 1012-1026.

    Cameron, A. C., Gelbach, J. B. and Miller, D. L. (2008). Review of Economics and Statistics 90, 414-427.
    """

    name = "score"
    designs = ("linear",)
    reference = "Ghosh and Sen, 1971"
    handles = ("ratings", "infinity", "clusters")
    pure: bool = attrs.field(default=False, validator=attrs.validators.instance_of(bool))
    drop: tuple[str, ...] | None = attrs.field(default=None, converter=as_terms)

    def suits(self, design: rc.Linear) -> bool:
        return design.has_distances or self._tests_all(design)

    def _tests_all(self, design: rc.Linear) -> bool:
        return self.drop is None or len(constraints(design, self.drop)) == len(design.names)

    def evaluate(self, design: rc.Linear, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        if self.drop is None or self._tests_all(design):
            return self._of_all_predictors(design, score)
        if self.pure:
            raise rc.OptionError("pure=True tests all the predictors, so it does not go with drop.")
        aligned = aligned_test(design, score, self.drop)
        return attrs.evolve(
            aligned,
            hypothesis=dropping(design, self.drop),
            warnings=aligned.warnings + interaction_warnings(design, self.drop),
        )

    def _of_all_predictors(self, design: rc.Linear, score: rc.Score) -> rc.null.Evaluation:
        n, table = design.n, score.rank_scores(design.n)
        z = design.basis.z
        if self.pure:
            scored = np.column_stack([rc.Ranking(column).assign(table) for column in design.x.T])
            z = rc.Linear(np.arange(n), scored).basis.z
        ranking = rc.Ranking(design.values)
        if design.clusters is not None:
            return clustered_test(design, score.standardize(ranking.assign(table)), z, z[:, :0])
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
