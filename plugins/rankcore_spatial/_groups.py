"""The spatial rank test of several groups."""

import attrs

import rankcore as rc
from rankcore_designs import SpatialScores


@attrs.frozen
class SpatialGroups(rc.Statistic):
    """The test that groups have one location in several columns. It is affine invariant, if the scatter is.

    All rows are standardised by their pooled centre and scatter. ``U_i`` is a row's direction, and ``a_i``
    the score of the rank of its length. The statistic is the quadratic form of the groups' sums of
    ``a_i U_i``, with their covariance under permutation. For g groups and k columns it tends to chi-square
    on ``k (g - 1)`` degrees of freedom. With blocks, each block's centre is taken off first.

    Parameters
    ----------
    scatter : Scatter, str or matrix
        It ignores the groups, so one fit serves every permutation.

    References
    ----------
    Randles, R. H. and Peters, D. (1990). Communications in Statistics - Theory and Methods 19, 4225-4238.
    """

    name = "spatial"
    designs = ("groups",)
    reference = "Randles and Peters, 1990"
    handles = ("columns", "blocks", "rearrangements")
    estimators = ("spatial",)
    scatter: rc.Scatter = rc.Scatter.option("tyler")

    def suits(self, design: rc.Groups) -> bool:
        return design.has_distances

    def evaluate(self, design: rc.Groups, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        require_distances(design)
        values = design.checked_response().as_decimals()
        ranked = SpatialScores(values, design.column_names(), score, self.scatter, design.blocks)
        sums = design.sums_of(ranked.scores, ranked.order)
        is_signed = design.dim == 1 and len(design.labels) == 2
        return (sums.signed if is_signed else sums.quadratic)(details=design.block_details())


def require_distances(design: rc.Groups) -> None:
    """Refuse ratings and infinite values."""
    if not design.has_distances:
        raise rc.DataError(
            "'spatial' needs distances, which ratings and infinite values do not have. Use 'rank-sum'."
        )
