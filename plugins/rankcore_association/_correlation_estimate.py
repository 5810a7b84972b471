"""The estimate of a rank correlation."""

import math

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_association._correlation import centred_scores, correlation_of
from rankcore_association._intervals import correlation_result, widest_gap


@attrs.frozen
class CorrelationEstimate(rc.Estimator):
    """The correlation ``r`` of two variables' scores; with Wilcoxon's, Spearman's rho.

    For standardised scores a and b, a row's influence is ``a b - r (a² + b²) / 2``, and on each side what
    it adds by moving the ranks above it. So the standard error holds however the variables depend on
    each other. The interval is a t interval for ``artanh(r)``.

    References
    ----------
    Ruymgaart, F. H., Shorack, G. R. and van Zwet, W. R. (1972). Annals of Mathematical Statistics 43,
    1122-1135.
    """

    name = "correlation"
    designs = ("association",)
    handles = ("blocks", "ratings", "infinity")
    is_in_units = False

    def estimate(self, design: rc.Association, score: rc.Score) -> rc.EstimateResult:
        design.linear(score).signed()  # Refuses scores that do not vary.
        a, b = (centred_scores(design, values, score) for values in (design.x, design.y))
        r, lengths = (
            float(np.clip(correlation_of(a, b), -1, 1)),
            (np.linalg.norm(a), np.linalg.norm(b)),
        )
        a, b = a / lengths[0], b / lengths[1]
        influences = a * b - r * (a * a + b * b) / 2
        sides = (design.x, a, b, lengths[0]), (design.y, b, a, lengths[1])
        for values, own, other, length in sides:
            influences += _by_moving_ranks(design, values, score, other - r * own) / length
        return correlation_result(
            design, r, influences, 1 + r * r / 2, gaps=(widest_gap(a), widest_gap(b))
        )


def _by_moving_ranks(
    design: rc.Association, values: rc.Floats, score: rc.Score, rates: rc.Floats
) -> rc.Floats:
    """Return how each row changes ``sum rates * scores`` by raising the ranks above it, less the mean.

    A score that jumps feels only a row or two, so the rates are first averaged over neighbours.
    """
    ranking = design.ranking(values)
    starts, ties, sizes = ranking.starts, ranking.tie_sizes, ranking.sizes
    rates = (np.add.reduceat(rates[ranking.order], starts) / ties).repeat(ties)
    if len(sizes) == 1:
        rates = scipy.ndimage.uniform_filter1d(
            rates, 2 * (math.isqrt(design.n) // 2) + 1, mode="reflect"
        )
    steps = ranking.average(lambda n: np.gradient(score.rank_scores(n)) if n > 1 else np.zeros(1))
    totals = np.add.reduceat(rates * steps, starts)
    above = -(totals.cumsum() - totals / 2).repeat(ties)
    above -= (np.add.reduceat(above, sizes.cumsum() - sizes) / sizes).repeat(sizes)
    found = np.empty(design.n)
    found[ranking.order] = above
    return found
