"""Trend tests that rank each pair of groups on its own."""

import functools
from typing import Any, NamedTuple

import attrs
import numpy as np

import rankcore as rc
from rankcore_trend._inputs import as_option, check_spacings, check_weights
from rankcore_trend._pair_sums import PairSums
from rankcore_trend._pairs_in_blocks import evaluate_in_blocks
from rankcore_trend._spacings_option import SpacedTest
from rankcore_trend._weights import group_coefficients, optimal_weights

_MOST_GROUPS = 1000
_HARMLESS_DRIFT, _MISLEADING_DRIFT = 0.04, 0.1  # Relative errors of the asymptotic variance.


@attrs.frozen
class Jonckheere(rc.Statistic):
    """All pairs of groups, each ranked on its own: the test of Jonckheere and Terpstra, or of Puri.

    ``T = sum_{i<j} b_ij (n_i + n_j) S_ij``, where ``S_ij`` sums group j's centred scores when it is
    ranked with group i. Sign scores give twice Preston's V. For linear (Wilcoxon) scores the factor is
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
    reference = "Jonckheere, 1954"
    handles = ("blocks",)
    familiar = (rc.Familiar("jonckheere", "Jonckheere-Terpstra test", "ordered"),)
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
    reference = "Preston, 1993"
    handles = ("blocks",)

    def evaluate(self, design: rc.Ordered, score: rc.Score, alternative: str) -> rc.null.Evaluation:
        gaps = check_spacings(self.spacings, len(design.sizes), design.labels)
        weights = optimal_weights(design.sizes, gaps)
        evaluation = _evaluate(design, score, weights)
        return attrs.evolve(
            evaluation, details={"spacings": gaps, "weights": weights, **design.block_details()}
        )


class _Spread(NamedTuple):
    """The variance of ``T``, and how far the normal law with it can be trusted."""

    variance: float
    is_trusted: bool = True
    warning: str | None = None


def _evaluate(design: rc.Ordered, score: rc.Score, given_weights: Any) -> rc.null.Evaluation:
    if len(design.sizes) > _MOST_GROUPS:
        raise rc.DataError(
            f"A pairwise test takes at most {_MOST_GROUPS} groups; found {len(design.sizes)}. "
            "Use 'contrast'."
        )
    sizes, weights = design.sizes.astype(float), check_weights(given_weights, len(design.sizes))
    scale = np.abs(weights).max()
    weights = weights / scale
    if design.blocks is not None:
        return evaluate_in_blocks(design, score, weights, functools.partial(_pair_scores, score))
    ranking = rc.Ranking(design.values)
    joint, codes = ranking.average(score.rank_scores(design.n)), design.codes[ranking.order]
    effective_n = _effective_n(score.standardize(joint), sizes, weights)
    if score.is_linear():
        spread = _Spread(_wilcoxon_variance(ranking, sizes, weights))
    else:
        spread = _limit_variance(joint, sizes, weights)
    deviation = np.sqrt(spread.variance)
    sums = PairSums(
        ranking.tie_sizes, design.sizes, weights, functools.partial(_pair_scores, score)
    )
    total = sums(codes[None])[0]
    is_untied, are_all_pairs = (
        len(ranking.tie_sizes) == design.n,
        (np.triu(weights - 1, 1) == 0).all(),
    )
    is_classical = score.is_linear() and is_untied and are_all_pairs
    return rc.null.Evaluation(
        value=total / deviation,
        form="signed",
        limit=rc.null.Normal(),
        rearranged=lambda labels: sums(labels) / deviation,
        rearrangements=rc.null.Permutations(codes),
        exact=rc.null.Concordance(design.sizes, deviation) if is_classical else None,
        effective_n=effective_n if spread.is_trusted else 0.0,
        limit_warning=spread.warning,
        work=sums.work,
        details=_classical_forms(score, scale * total, scale * weights, sizes),
    )


def _pair_scores(score: rc.Score, size: int) -> rc.Floats:
    """Return the centred scores of a pair of groups, times the factor in ``T``."""
    if score.is_linear():
        return np.arange(1.0, size + 1) - (size + 1) / 2
    scores = score.rank_scores(size)
    return size * (scores - float(scores.mean()))


def _effective_n(standardised: rc.Floats, sizes: rc.Floats, weights: rc.Floats) -> float:
    squares = group_coefficients(sizes, weights) ** 2
    kurtosis = np.mean(np.square(np.square(standardised)))
    return float((sizes @ squares) ** 2 / (sizes @ squares**2) / kurtosis / 2)


def _classical_forms(
    score: rc.Score, total: float, weights: rc.Floats, sizes: rc.Floats
) -> dict[str, float]:
    """Return Jonckheere's J for scores that are the ranks, or Preston's V for those that are signs."""
    if score.is_linear():
        return {"J": total + float(sizes @ weights @ sizes) / 2}
    n = int(sizes.sum())
    are_signs = np.array_equal(score.rank_scores(n), np.sign(2 * np.arange(n) + 1 - n))
    return {"V": total / 2} if are_signs else {}


def _limit_variance(joint: rc.Floats, sizes: rc.Floats, weights: rc.Floats) -> _Spread:
    """Return the asymptotic variance, from the scores of all observations ranked together."""
    linear = sizes @ group_coefficients(sizes, weights) ** 2
    # Pairs that share a group are less correlated than in the limit, by about 1 / sqrt(size) at
    # worst. That adds to the variance as far as the limit counts on their terms to cancel.
    pair_sizes = np.add.outer(sizes, sizes)
    terms = weights**2 * np.outer(sizes, sizes) * pair_sizes
    drift = abs(terms.sum() / linear - 1) * (terms / np.sqrt(pair_sizes)).sum() / terms.sum()
    warning = None
    if drift > _MISLEADING_DRIFT and terms.sum() > linear:
        warning = (
            "At these group sizes the asymptotic variance is too small, and so is this "
            "p-value. Use the method 'permutation'."
        )
    return _Spread(float(linear * joint.var()), bool(drift < _HARMLESS_DRIFT), warning)


def _wilcoxon_variance(ranking: rc.Ranking, sizes: rc.Floats, weights: rc.Floats) -> float:
    """Return the exact variance of ``sum b_ij U_ij``, given the ties.

    It is Daniels' (1944) formula for the sum of products of two antisymmetric matrices: here the
    weights of the pairs of observations, and the signs of their differences.
    """
    n, ties = float(sizes.sum()), ranking.tie_sizes.astype(float)
    ranks = ranking.average(np.arange(1.0, n + 1)) - (n + 1) / 2
    linear, squares = sizes @ group_coefficients(sizes, weights) ** 2, sizes @ weights**2 @ sizes
    unequal = n * n - ties @ ties
    triples = (4 * ranks @ ranks - unequal) * (linear - 2 * squares) / max(n - 2, 1)
    return float((triples + unequal * squares) / (4 * n * (n - 1)))
