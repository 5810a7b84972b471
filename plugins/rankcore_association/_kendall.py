"""Kendall's test."""

import math
from types import MappingProxyType

import attrs
import numpy as np

import rankcore as rc
from rankcore_association._concordance import Concordance

_WORK_PER_ROW_AND_BIT = 12.0


@attrs.frozen
class Kendall(rc.Statistic):
    """Kendall's test: the concordant pairs of rows against the discordant ones.

    ``S = sum_{i<j} sign(x_i - x_j) sign(y_i - y_j)``, and z is ``S`` over its standard deviation under
    permutation, given the ties. With blocks, only pairs within a block count.

    References
    ----------
    Kendall, M. G. (1938). Biometrika 30, 81-93.

    Daniels, H. E. (1944). Biometrika 33, 129-135.
    """

    name = "kendall"
    designs = ("association",)
    reference = "Kendall, 1938"
    effect_sizes = MappingProxyType({"tau_b": "tau-b"})
    handles = ("blocks", "ratings", "infinity")
    uses_scores = False
    familiar = (rc.Familiar("kendall", "Kendall test", "association"),)
    estimators = ("kendall",)

    def evaluate(
        self, design: rc.Association, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        concordance = Concordance(design, self.name)
        if not (deviation := math.sqrt(concordance.variance())) > 0:
            raise rc.DataError(
                f"{self.name!r} needs a block in which neither variable is constant."
            )
        count = concordance(concordance.scheme.observed[None])[0]
        details = {"S": count, "tau_b": count / math.sqrt(math.prod(concordance.untied))}
        if design.blocks is None and 2 in (len(concordance.x_ties), len(concordance.y_ties)):
            return design.linear(_Ranks()).signed(details=details)  # S is then Mann and Whitney's.
        kurtosis = _kurtosis(concordance.x_ties) * _kurtosis(concordance.y_ties)
        return rc.null.Evaluation(
            value=count / deviation,
            form="signed",
            limit=rc.null.Normal(),
            rearranged=lambda batch: concordance(batch) / deviation,
            rearrangements=concordance.scheme,
            exact=concordance.exact_law(deviation),
            effective_n=design.n / kurtosis / 2,
            work=design.n * (20 + _WORK_PER_ROW_AND_BIT * math.log2(design.n)),
            details=details,
        )


class _Ranks(rc.Score):
    def phi(self, u: rc.Floats) -> rc.Floats:
        return u


def _kurtosis(ties: rc.Integers) -> float:
    """Return that of the mid-ranks."""
    if ties.max() == 1:
        return 1.8
    n = ties.sum()
    squares = np.square(ties.cumsum() - (ties + n) / 2)
    return float(n * (ties @ squares**2) / (ties @ squares) ** 2)
