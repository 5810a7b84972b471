"""The interdirection test."""

from collections.abc import Callable

import attrs
import numpy as np

import rankcore as rc
from rankcore_interdirection._matrix import Hyperplanes, require_room
from rankcore_interdirection._plane import PlaneForm


@attrs.frozen
class InterdirectionTest(rc.Statistic):
    """The signed-rank test of a multivariate location, with angles from interdirections.

    ``Q = sum_ij a_i a_j cos(pi p_ij) / (n A)`` tends to chi-square on k degrees of freedom. Here
    ``a_i`` scores the rank of the standardised distance from ``mu``, ``p_ij`` is as in
    `interdirections`, and ``A`` is the integral of ``J²`` divided by k. Sign scores give Randles'
    test, and Wilcoxon scores that of Peters and Randles. Reflecting a row only changes the sign of
    its cosines, so sign flips need the interdirections once. For one column the statistic is the
    signed root of ``Q``.

    Parameters
    ----------
    scatter : Scatter or str
        It ranks the distances; the angles need none.
    zeros : {"drop", "pratt"}
        Rows equal to ``mu`` are left out, or are ranked and lie on every hyperplane.
    hyperplanes, seed : int
        As for `interdirections`. With two columns every hyperplane is used, for any number of rows.

    References
    ----------
    Hallin, M. and Paindaveine, D. (2002). Annals of Statistics 30, 1103-1133, Sections 3.1 and 5.
    """

    name = "interdirection"
    designs = ("one-sample", "paired")
    reference = "Hallin and Paindaveine, 2002"
    scatter: rc.Scatter = rc.Scatter.option("tyler")
    zeros: str = attrs.field(default="drop", validator=rc.one_of("drop", "pratt"))
    hyperplanes: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(rc.between(0, whole=True))
    )
    seed: int = attrs.field(default=0, validator=rc.between(-1, whole=True))

    def suits(self, design: rc.OneSample | rc.Paired) -> bool:
        return not np.isinf(design.values).any()

    def evaluate(
        self, design: rc.OneSample | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        k = design.dim
        if k > 2:
            require_room(design.n if self.zeros == "pratt" else len(design.nonzero()[0]))
        ranks = rc.SpatialRanks(design, score, self.scatter, keep_zeros=self.zeros == "pratt")
        n = len(ranks.scores)
        planes = Hyperplanes(n, k, self.hyperplanes if k > 2 else n, self.seed)
        form = _form(ranks, planes)
        weight = 1 / np.sqrt(n * ranks.variance)

        def rearranged(flips: rc.Floats) -> rc.Floats:
            if self.scatter.sign_invariant:
                return form(flips * (weight * ranks.scores))
            return ranks.refit(flips, lambda signs, r: form(weight * signs * r.scores[None])[0])

        return rc.null.Evaluation(
            value=form(weight * ranks.scores[None])[0],
            form="signed" if k == 1 else "omnibus",
            limit=rc.null.Normal() if k == 1 else rc.null.ChiSquare(k),
            rearranged=rearranged,
            rearrangements=rc.null.SignFlips(n),
            effective_n=ranks.effective_n if planes.count >= 10 * k**2 else 0.0,
            work=ranks.flip_work(n * (12 if k == 2 else 4 + n / 30)),
            n=n,
            details={
                "zeros": ranks.zeros,
                "hyperplanes": planes.count,
                "hyperplanes_sampled": planes.is_sample,
            },
            warnings=planes.warnings,
        )


def _form(ranks: rc.SpatialRanks, planes: Hyperplanes) -> Callable[[rc.Floats], rc.Floats]:
    """Return the function that takes rows b to ``sum_ij b_i b_j cos(pi p_ij)``, or to its root."""
    k = ranks.points.shape[1]
    if k == 1:
        return lambda b: b @ ranks.directions[:, 0]
    if k == 2:
        return PlaneForm(ranks.points, ranks.round_off)
    cosines = planes.interdirections(ranks.points, ranks.round_off)
    cosines *= np.pi
    np.cos(cosines, out=cosines)
    return lambda b: np.einsum("ij,ij->i", b @ cosines, b)
