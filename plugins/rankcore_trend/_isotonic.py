"""The isotonic (chi-bar-square) test."""

from typing import Any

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

    With blocks, ``n_g s²`` becomes the sum over the group's rows of their block's variance of scores.

    References
    ----------
    Bartholomew, D. J. (1959). Biometrika 46, 36-48.

    Preston, S. R. (1993), Sections 1.1.4 and 4.2.
    """

    name = "isotonic"
    designs = ("ordered",)
    reference = "Bartholomew, 1959"
    handles = ("blocks",)

    def evaluate(self, design: rc.Ordered, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        sizes, directions = design.sizes, _DIRECTIONS[alternative]
        if len(sizes) > MOST_GROUPS:
            raise rc.DataError(
                f"The isotonic test takes at most {MOST_GROUPS} groups; found {len(sizes)}. "
                "Use 'contrast'."
            )
        if design.blocks is not None:
            return _in_blocks(design, design.blocks, score, directions)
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
            lambda sums: np.array([one_way(sums, sign) for sign in directions]).max(axis=0),
            cost=8.0 * len(sizes) * len(directions),
            form="directed",
            symbol="chi-bar-square",
            limit=ChiBarSquare(tuple(sizes.tolist()), len(directions)),
            details={
                "direction": "increasing" if sign > 0 else "decreasing",
                "mean_scores": means,
                "isotonic_fit": fit,
                "pooled": pooled_groups(fit, design.labels, _ROUND_OFF * np.abs(raw).max()),
            },
        )


def _in_blocks(
    design: rc.Ordered, blocks: rc.Integers, score: rc.Score, directions: tuple[int, ...]
) -> rc.null.Evaluation:
    counts, scores = design.cell_counts(), design.scores(score)
    sizes, is_mixed = counts.sum(axis=1), (counts > 0).sum(axis=1) > 1
    centred = scores - (np.bincount(blocks, scores) / sizes)[blocks]
    weights = (is_mixed * np.bincount(blocks, centred**2) / np.maximum(sizes - 1, 1)) @ counts
    if weights.min() <= _ROUND_OFF * np.ptp(scores) ** 2:
        label = design.labels[int(weights.argmin())]
        raise rc.DataError(
            f"The values are all equal in every block that compares the group {label!r}."
        )

    def one_way(sums: rc.Floats, sign: int) -> rc.Floats:
        values = isotonic_fit(sign * sums[:, :, 0] / weights, weights) ** 2 @ weights
        return np.where(values > _ROUND_OFF, values, 0.0)

    linear, mixed = design.linear(score), counts[is_mixed]
    sign = max(directions, key=lambda sign: one_way(linear.value[None], sign)[0])
    fields: dict[str, Any] = {}
    if not np.array_equal(mixed * mixed[0].sum(), np.outer(mixed.sum(axis=1), mixed[0])):
        fields["effective_n"] = 0.0
        fields["limit_warning"] = (
            "The blocks do not hold the groups in one proportion, so the limit law is only a guide. "
            "Use the method 'permutation', or the test 'contrast'."
        )
    fit = sign * isotonic_fit(sign * linear.value.T / weights, weights)[0]
    return linear.evaluate(
        lambda sums: np.array([one_way(sums, sign) for sign in directions]).max(axis=0),
        cost=8.0 * len(weights) * len(directions),
        form="directed",
        symbol="chi-bar-square",
        limit=ChiBarSquare(tuple((weights / weights.min()).round(9).tolist()), len(directions)),
        details={
            "direction": "increasing" if sign > 0 else "decreasing",
            "pooled": pooled_groups(fit, design.labels, _ROUND_OFF * np.abs(fit).max()),
            **design.block_details(),
        },
        **fields,
    )
