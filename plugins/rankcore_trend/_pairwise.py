"""Trend tests that rank each pair of groups on its own."""

from typing import Any

import attrs
import numpy as np

import rankcore as rc
from rankcore_trend._inputs import as_option, check_spacings, check_weights
from rankcore_trend._jonckheere_law import JonckheereLaw
from rankcore_trend._pair_sums import PairSums
from rankcore_trend._spacings_option import SpacedTest
from rankcore_trend._weights import group_coefficients, optimal_weights

_MOST_GROUPS = 1000


@attrs.frozen
class Jonckheere(rc.Statistic):
    """All pairs of groups, each ranked on its own: the test of Jonckheere and Terpstra, or of Puri.

    ``T = sum_{i<j} b_ij (n_i + n_j) S_ij``, where ``S_ij`` sums group j's centred scores when it is
    ranked with group i. Sign scores give twice Preston's V. For Wilcoxon scores the factor is
    ``n_i + n_j + 1``, which makes each term a centred Mann-Whitney count, and the variance is
    exact, given the ties. For other scores it is the asymptotic one. The statistic is ``T`` over
    its standard deviation.

    Parameters
    ----------
    weights : "all-pairs" or array_like
        The ``b_ij``, as for `efficacy`.

    References
    ----------
    Jonckheere, A. R. (1954). Biometrika 41, 133-145.

    Puri, M. L. (1965). Communications on Pure and Applied Mathematics 18, 51-63.

    Preston, S. R. (1993), Section 1.5.
    """

    name = "jonckheere"
    designs = ("ordered",)
    weights: Any = attrs.field(default="all-pairs", converter=as_option)

    def group_contrast(self, sizes: rc.Floats) -> rc.Floats:
        return group_coefficients(sizes, check_weights(self.weights, len(sizes)))

    def evaluate(self, design: rc.Ordered, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        return _evaluate(design, score, self.weights)


@attrs.frozen
class Adjacent(SpacedTest):
    """Adjacent pairs of groups, weighted to be optimal for the group sizes and the spacings.

    It is `Jonckheere` with the `optimal_weights`.

    Parameters
    ----------
    spacings : str or sequence of float
        The expected gaps between the groups' locations: ``"equal"``, c - 1 numbers, the name of a
        shape, or ``"labels"`` for the gaps between numeric labels.

    References
    ----------
    Preston, S. R. (1993), Theorem 3.4.
    """

    name = "adjacent"

    def evaluate(self, design: rc.Ordered, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        gaps = check_spacings(self.spacings, len(design.sizes), design.labels)
        weights = optimal_weights(design.sizes, gaps)
        evaluation = _evaluate(design, score, weights)
        return attrs.evolve(evaluation, details={"spacings": gaps, "weights": weights})


def _evaluate(design: rc.Ordered, score: rc.Score, given_weights: Any) -> rc.null.Evaluation:
    n, sizes = design.n, design.sizes.astype(float)
    if len(sizes) > _MOST_GROUPS:
        raise rc.DataError(
            f"A pairwise test takes at most {_MOST_GROUPS} groups; found {len(sizes)}. Use 'contrast'."
        )
    weights = check_weights(given_weights, len(sizes))
    scale = np.abs(weights).max()
    weights = weights / scale
    coefficients, pairs = group_coefficients(sizes, weights), np.outer(sizes, sizes)
    ranking = rc.Ranking(design.values)
    joint = ranking.average(score.rank_scores(n))
    kurtosis = np.mean(np.square(np.square(score.standardize(joint))))
    linear = sizes @ coefficients**2
    effective_n = linear**2 / (sizes @ coefficients**4) / kurtosis / 2

    def table(m: int) -> rc.Floats:
        if is_wilcoxon:
            return np.arange(1.0, m + 1) - (m + 1) / 2
        scores = score.rank_scores(m)
        return m * (scores - float(scores.mean()))

    is_wilcoxon, limit_warning = score.name == "wilcoxon", None
    if is_wilcoxon:
        variance = _wilcoxon_variance(
            ranking, (joint - joint.mean()) * (n + 1), linear, (weights**2 * pairs).sum()
        )
    else:
        variance = linear * joint.var()
        # Pairs that share a group are less correlated than in the limit, by about 1 / sqrt(size) at
        # worst. That adds to the variance as far as the limit counts on their terms to cancel.
        pair_sizes = np.add.outer(sizes, sizes)
        terms = weights**2 * pairs * pair_sizes
        drift = abs(terms.sum() / linear - 1) * (terms / np.sqrt(pair_sizes)).sum() / terms.sum()
        effective_n *= drift < 0.04
        if drift > 0.1 and terms.sum() > linear:
            limit_warning = (
                "At these group sizes the asymptotic variance is too small, and so is this "
                "p-value. Use the method 'permutation'."
            )
    spread = np.sqrt(variance)
    sums, codes = (
        PairSums(ranking.tie_sizes, design.sizes, weights, table),
        design.codes[ranking.order],
    )
    total = sums(codes[None])[0]
    details = {}
    if is_wilcoxon:
        details["J"] = scale * (total + (weights * pairs).sum() / 2)
    elif score.name == "sign":
        details["V"] = scale * total / 2
    is_classical = (
        is_wilcoxon
        and len(ranking.tie_sizes) == n
        and weights.sum() == np.tri(len(sizes), k=-1).sum()
    )
    return rc.null.Evaluation(
        value=total / spread,
        form="signed",
        limit=rc.null.Normal(),
        rearranged=lambda labels: sums(labels) / spread,
        rearrangements=rc.null.Permutations(codes),
        exact=JonckheereLaw(design.sizes, spread) if is_classical else None,
        effective_n=effective_n,
        limit_warning=limit_warning,
        work=sums.work,
        details=details,
    )


def _wilcoxon_variance(
    ranking: rc.Ranking, ranks: rc.Floats, linear: float, squares: float
) -> float:
    """Return the exact variance of ``sum b_ij U_ij``, given the centred mid-ranks.

    It is Daniels' (1944) formula for the sum of products of two antisymmetric matrices: here the
    weights of the pairs of observations, and the signs of their differences.
    """
    n, ties = float(len(ranks)), ranking.tie_sizes.astype(float)
    unequal = n * n - ties @ ties
    triples = (4 * ranks @ ranks - unequal) * (linear - 2 * squares) / max(n - 2, 1)
    return float((triples + unequal * squares) / (4 * n * (n - 1)))
