"""The spatial signed-rank test."""

import attrs
import numpy as np

import rankcore as rc


@attrs.frozen
class SpatialTest(rc.Statistic):
    """The signed-rank test of a multivariate location.

    ``V = sum a_i U_i``, where ``U_i`` is the direction of the standardised ``x_i - mu`` and ``a_i``
    the score of the rank of its length. The statistic ``|V|² / (n A)``, with ``A`` the integral of
    ``J²`` divided by k, tends to chi-square on k degrees of freedom. For one column it is the
    signed root of that.

    Parameters
    ----------
    scatter : Scatter or str
        With an affine equivariant scatter the test is affine invariant.
    zeros : {"drop", "pratt"}
        Rows equal to ``mu`` are left out, or are ranked and given no direction.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, (1.5), (1.8).
    """

    name = "spatial"
    designs = ("one-sample", "paired")
    reference = "Hössjer and Croux, 1995"
    estimators = ("spatial",)
    scatter: rc.Scatter = rc.Scatter.option("tyler")
    zeros: str = attrs.field(default="drop", validator=rc.one_of("drop", "pratt"))

    def suits(self, design: rc.OneSample | rc.Paired) -> bool:
        return not np.isinf(design.values).any()

    def evaluate(
        self, design: rc.OneSample | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        ranks = rc.SpatialRanks(design, score, self.scatter, keep_zeros=self.zeros == "pratt")
        n, k = ranks.directions.shape

        def standardised(sums: rc.Floats) -> rc.Floats:
            z = sums / np.sqrt(n * ranks.variance)
            return z[..., 0] if k == 1 else np.asarray(np.einsum("...j,...j->...", z, z))

        terms = ranks.scores[:, None] * ranks.directions

        def rearranged(flips: rc.Floats) -> rc.Floats:
            if self.scatter.sign_invariant:
                return standardised(flips @ terms)
            return ranks.refit(flips, lambda _, r: float(standardised(r.scores @ r.directions)))

        is_linear = k == 1 and self.scatter.sign_invariant
        return rc.null.Evaluation(
            value=float(standardised(terms.sum(axis=0))),
            form="signed" if k == 1 else "omnibus",
            limit=rc.null.Normal() if k == 1 else rc.null.ChiSquare(k),
            rearranged=rearranged,
            rearrangements=rc.null.SignFlips(n),
            exact=rc.null.SignedSum(standardised(terms)) if is_linear else None,
            effective_n=ranks.effective_n,
            work=ranks.flip_work(n * (3 + k / 4)),
            n=n,
            details={"zeros": ranks.zeros},
        )
