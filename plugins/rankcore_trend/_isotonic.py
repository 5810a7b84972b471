"""The isotonic (chi-bar-square) test."""

import attrs
import numpy as np

import rankcore as rc
from rankcore_trend._fit import isotonic_fit, pooled_groups
from rankcore_trend._levels import MOST_GROUPS, ChiBarSquare

_ROUND_OFF = 1e-12
_DIRECTIONS = {"increasing": (1,), "decreasing": (-1,), "two-sided": (1, -1)}


@attrs.frozen
class IsotonicTest(rc.Statistic):
    """The chi-bar-square test, which has power against a monotone trend of any shape.

    ``sum n_g (m*_g - m)² / s²``, where ``m*`` is the isotonic regression of the groups' mean scores,
    and ``m`` and ``s²`` are the mean and the sample variance of all the scores. It tends to a
    mixture of chi-square laws, weighted by the `level_probabilities`. The two-sided statistic is
    the larger of those of the two directions, and its asymptotic p-value is twice the one-sided.

    References
    ----------
    Bartholomew, D. J. (1959). Biometrika 46, 36-48.

    Preston, S. R. (1993), Sections 1.1.4 and 4.2.
    """

    name = "isotonic"
    designs = ("ordered",)

    def evaluate(self, design: rc.Ordered, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        sizes, directions = design.sizes, _DIRECTIONS[alternative]
        if len(sizes) > MOST_GROUPS:
            raise rc.DataError(
                f"The isotonic test takes at most {MOST_GROUPS} groups; found {len(sizes)}. "
                "Use 'contrast'."
            )
        ranking = rc.Ranking(design.values)
        raw, codes = ranking.average(score.rank_scores(design.n)), design.codes[ranking.order]
        scores = score.standardize(raw)

        def one_way(sums: rc.Floats, sign: int) -> rc.Floats:
            values = isotonic_fit(sign * sums / sizes, sizes) ** 2 @ sizes
            return np.where(values > _ROUND_OFF, values, 0.0)

        observed = rc.null.sum_by_group(codes[None], scores, len(sizes))
        sign = max(directions, key=lambda sign: one_way(observed, sign)[0])
        means = np.bincount(codes, raw) / sizes
        fit = sign * isotonic_fit(sign * means[None], sizes)[0]
        return rc.null.evaluate_group_sums(
            scores,
            codes,
            lambda sums: np.max([one_way(sums, sign) for sign in directions], axis=0),
            cost=8.0 * len(sizes) * len(directions),
            form="directed",
            limit=ChiBarSquare(tuple(sizes.tolist()), len(directions)),
            details={
                "direction": "increasing" if sign > 0 else "decreasing",
                "mean_scores": means,
                "isotonic_fit": fit,
                "pooled": pooled_groups(fit, design.labels, _ROUND_OFF * np.abs(raw).max()),
            },
        )
