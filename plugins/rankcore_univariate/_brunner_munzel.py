"""The Brunner-Munzel test."""

import math

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_univariate._placements import Placements

_FEWEST_FOR_T = 20


@attrs.frozen
class BrunnerMunzel(rc.Statistic):
    """The test that neither of two samples tends to be larger, whatever their spreads and shapes.

    ``t = (p - 1/2) / s``, for the relative effect ``p = P(first > second) + P(equal) / 2``. For groups,
    ``s² = v_1 / n_1 + v_2 / n_2``, where ``v`` is the variance of a group's placements among the other;
    the limit law is Satterthwaite's t. For pairs, ``s`` is the standard error of the differences of
    the placements. Rearrangements are of ``t`` itself. Where the samples do not overlap, ``s`` is that
    of the least overlap, and the p-value is at least the chance of one rearrangement.

    For groups the default p-value is the larger of the two. Permutations reject too often where the
    smaller group has the larger spread, and t does so in the far tail.

    References
    ----------
    Brunner, E. and Munzel, U. (2000). Biometrical Journal 42, 17-25.

    Neubert, K. and Brunner, E. (2007). Computational Statistics and Data Analysis 51, 5192-5204.

    Konietschke, F. and Pauly, M. (2012). Electronic Journal of Statistics 6, 1358-1372.
    """

    name = "brunner-munzel"
    designs = ("groups", "paired")
    handles = ("ratings", "infinity")
    uses_scores = False
    familiar = tuple(
        rc.Familiar("brunner-munzel", "Brunner-Munzel test", design) for design in designs
    )
    estimators = ("relative-effect",)

    def evaluate(
        self, design: rc.Groups | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        placements = Placements(design, self.name)

        def studentized(batch: rc.Floats) -> rc.Floats:
            estimate, variance, _ = placements(batch)
            return np.asarray(
                (estimate - 0.5) / np.sqrt(np.maximum(variance, placements.least_variance))
            )

        scheme, (estimate, variance, df) = placements.rearrangements, placements.observed()
        rough = f"With under {_FEWEST_FOR_T} in a sample, this p-value runs small. Use the method 'auto'."
        first, second = design.labels if isinstance(design, rc.Groups) else design.sides
        return rc.null.Evaluation(
            value=studentized(scheme.observed[None])[0],
            form="signed",
            symbol="t",
            limit=_FlooredT(float(df[0]), math.exp(-scheme.log_count)),
            limit_warning=rough if placements.size < _FEWEST_FOR_T else None,
            limit_is_floor=isinstance(design, rc.Groups),
            rearranged=studentized,
            rearrangements=scheme,
            effective_n=placements.size,
            work=placements.work,
            hypothesis=f"neither {first} nor {second} tends to be larger",
            details={
                "relative_effect": estimate[0],
                "stderr": math.sqrt(max(variance[0], placements.least_variance)),
                "rank_biserial": 2 * estimate[0] - 1,
            },
        )


@attrs.frozen
class _FlooredT(rc.null.LimitLaw):
    """Student's law, with no tail below the least that the data could show."""

    degrees: float
    floor: float

    def sf(self, t: float) -> float:
        return max(float(scipy.special.stdtr(self.degrees, -t)), self.floor)

    @property
    def df(self) -> float:
        return self.degrees
