"""Each group against all the others."""

import attrs

import rankcore as rc
from rankcore_comparisons._adjust_option import adjust_option


@attrs.frozen
class OneVsRest(rc.Statistic):
    """The rank-sum test of each group against all the others together.

    ``z_g = S_g / (s sqrt(n_g (N - n_g) / N))``, for the group's sum ``S_g`` of the centred scores and
    their standard deviation ``s``. The effect is the rank-biserial correlation. One group that
    differs moves the rest, and so the z of every other group too.

    Parameters
    ----------
    adjust : str or Adjustment

    References
    ----------
    Bakir, S. T. (1989). Communications in Statistics - Simulation and Computation 18, 757-776.
    """

    name = "one-vs-rest"
    designs = ("groups",)
    reference = "Bakir, 1989"
    handles = ("blocks", "rearrangements")
    adjust: str = adjust_option("max")

    def evaluate(self, design: rc.Groups, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        return design.linear(score).family(
            None,
            {"group": design.labels},
            adjust=self.adjust,
            columns={"effect": design.effect_sizes(score)},
            details=design.block_details(),
        )

    def evaluate_columns(
        self, design: rc.Groups, score: rc.Score, alternative: str
    ) -> rc.null.Family | None:
        sums = design.column_sums(score, alternative)
        return sums.family({"group": design.labels}) if sums else None
