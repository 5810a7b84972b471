"""The signed-rank test."""

from types import MappingProxyType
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
    reference = "Wilcoxon, 1945"
    effect_sizes = MappingProxyType({"rank_biserial": "rank-biserial r"})
    handles = ("rearrangements",)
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
        scheme = design.rearrangements()
        if (
            scheme.flips_freely()
        ):  # In the order of the ranks, a seeded p-value ignores that of the rows.
            sums = rc.null.LinearStatistic(scores, rc.null.SignFlips(len(signs), signs))
        else:
            by_row = np.zeros(design.n)
            by_row[np.flatnonzero(design.centered)[ranking.order]] = signs * scores
            sums = flipped_by(scheme, by_row)
        return sums.signed(n=n, details=details)

    def evaluate_columns(
        self, design: rc.OneSample | rc.Paired, score: rc.Score, alternative: str
    ) -> rc.null.Family | None:
        sums = design.column_sums(score, alternative, ranks_zeros=self.zeros == "pratt")
        return sums.signed() if sums else None


def flipped_by(scheme: rc.null.Rearrangements, signed_scores: rc.Floats) -> rc.null.LinearStatistic:
    """Return the sum of the rows' signed scores, under a design's own flips of signs."""
    if scheme.observed.shape != signed_scores.shape or scheme.observed.dtype.kind != "f":
        raise rc.OptionError(
            "Signed ranks need rearrangements that give each row a sign, 1.0 or -1.0."
        )
    return rc.null.LinearStatistic(signed_scores * scheme.observed, scheme)


def require_one_column(design: rc.OneSample | rc.Paired, name: str, instead: str) -> None:
    """Refuse multivariate data, and name the method that takes it."""
    if design.dim > 1:
        raise rc.OptionError(
            f"{name!r} takes one column, but the data have {design.dim}. Use {instead!r}, or "
            "analyse each column on its own with 'each-column'."
        )
