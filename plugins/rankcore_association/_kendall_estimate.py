"""The estimate of Kendall's tau."""

import math

import attrs

import rankcore as rc
from rankcore_association._concordance import Concordance
from rankcore_association._correlation import centred_scores
from rankcore_association._intervals import correlation_result, widest_gap

_VARIANCE_OF_Z = 0.437  # Fieller, Hartley and Pearson (1957), Biometrika 44, 470-481.


@attrs.frozen
class KendallEstimate(rc.Estimator):
    """Kendall's tau-b: ``S / sqrt(A B)``, where A and B count the pairs that differ in x, and in y.

    Its standard error comes from each row's part in ``S``, A and B, so it holds however the variables
    depend on each other. The interval is a t interval for ``artanh(tau)``. It uses no score.

    References
    ----------
    Kendall, M. G. (1945). Biometrika 33, 239-251.

    Hoeffding, W. (1948). Annals of Mathematical Statistics 19, 293-325.
    """

    name = "kendall"
    designs = ("association",)
    handles = ("blocks", "ratings", "infinity")
    is_in_units = False

    def estimate(self, design: rc.Association, score: rc.Score) -> rc.EstimateResult:
        concordance = Concordance(design, self.name)
        (counts, in_x, in_y), (a, b) = concordance.of_rows(), concordance.untied
        tau = float(counts.sum() / 2 / math.sqrt(a * b))
        influences = counts / math.sqrt(a * b) - tau * (in_x / a + in_y / b) / 2
        ranks = rc.Score.resolve("wilcoxon")
        of_x, of_y = (widest_gap(centred_scores(design, v, ranks)) for v in (design.x, design.y))
        return correlation_result(
            design, tau, influences, _VARIANCE_OF_Z, gaps=(of_x, of_y), counts_pairs=True
        )
