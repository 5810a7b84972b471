"""The signed-rank test."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_univariate._names import OF_SIGNED_RANKS


@attrs.frozen
class SignedRank(rc.Statistic):
    """The signed-rank test of symmetry about ``mu``; with sign scores, the sign test.

    ``z = sum s_i a_i / sqrt(sum a_i²)`` over the differences ``d_i`` that are not zero, where
    ``s_i`` is the sign of ``d_i`` and ``a_i`` the score ``J`` of the rank of ``|d_i|``.

    Parameters
    ----------
    zeros : {"drop", "pratt"}
        Zero differences are left out before ranking (Wilcoxon), or after it (Pratt).

    References
    ----------
    Wilcoxon, F. (1945). Biometrics Bulletin 1, 80-83.

    Pratt, J. W. (1959). Journal of the American Statistical Association 54, 655-667.
    """

    name = "signed-rank"
    designs = ("one-sample", "paired")
    familiar = OF_SIGNED_RANKS
    estimators = ("hodges-lehmann",)
    zeros: str = attrs.field(default="drop", validator=rc.one_of("drop", "pratt"))

    def suits(self, design: Any) -> bool:
        return bool(design.dim == 1)

    def evaluate(
        self, design: rc.OneSample | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Evaluation:
        require_one_column(design, self.name, "spatial")
        differences, round_off = design.nonzero()
        zeros = design.n - len(differences)
        lowest = zeros if self.zeros == "pratt" else 0
        n = lowest + len(differences)
        ranking = rc.Ranking(np.abs(differences), round_off)
        scores = ranking.average(score.signed_rank_scores(n)[lowest:])
        if not scores.any():
            raise rc.DataError(f"The score {score.spec} is zero at every rank of these data.")
        signs = np.sign(differences)[ranking.order]
        positive = int(np.count_nonzero(signs > 0))
        details: dict[str, object] = {}
        ranks = ranking.average(np.arange(lowest + 1.0, n + 1))
        above = float(ranks @ (signs > 0))
        if score.is_linear():
            details["W"] = above
        details |= {"positive": positive, "negative": len(signs) - positive, "zeros": zeros}
        details["rank_biserial"] = 4 * above / ((n - lowest) * (n + lowest + 1)) - 1
        return signed_sum(scores, signs, n=n, details=details)

    def evaluate_columns(
        self, design: rc.OneSample | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Family | None:
        sums = design.column_sums(score, alternative, ranks_zeros=self.zeros == "pratt")
        return sums.signed() if sums else None


def signed_sum(scores: rc.Floats, signs: rc.Floats, **fields: Any) -> rc.null.Evaluation:
    """Evaluate the standardised sum of some scores with their signs."""
    weights = scores / np.abs(scores).max()
    weights /= np.sqrt(weights @ weights)
    squares = weights * weights
    return rc.null.Evaluation(
        value=signs @ weights,
        form="signed",
        limit=rc.null.Normal(),
        rearranged=lambda batch: batch @ weights,
        rearrangements=rc.null.SignFlips(len(signs), signs),
        exact=rc.null.SignedSum(weights),
        effective_n=float(1 / (squares @ squares)),
        work=4.0 * len(signs),
        **fields,
    )


def require_one_column(design: rc.OneSample | rc.Paired, name: str, instead: str) -> None:
    """Refuse multivariate data, and name the method that takes it."""
    if design.dim > 1:
        raise rc.OptionError(
            f"{name!r} takes one column, but the data have {design.dim}. Use {instead!r}, or "
            "analyse each column on its own with 'each-column'."
        )
