"""A pairwise trend statistic, added up over blocks (Skillings and Wolfe, 1978)."""

import math
from collections.abc import Callable

import numpy as np

import rankcore as rc

_ROWS_DRAWN, _FEWEST_DRAWS, _MOST_DRAWS = 2e6, 100, 20_000
_BATCH_ROWS = 2**18
_NO_VARIANCE = 1e-18
_ENOUGH_SQUARES = 20_000  # Their mean then has a relative error of 1%.


def evaluate_in_blocks(
    design: rc.Ordered, score: rc.Score, weights: rc.Floats, table: Callable[[int], rc.Floats]
) -> rc.null.Evaluation:
    """Standardise by the exact variance for ranks, and else by that of seeded rearrangements."""
    # A simulated variance must not depend on the blocks' labels.
    ranks = (design if score.is_linear() else design.with_sorted_blocks()).pair_ranks(table)
    pairs = np.argwhere(weights).tolist()

    def by_block(batch: rc.Integers) -> rc.Floats:
        return np.asarray(sum(weights[i, j] * ranks(batch, j, i).sums for i, j in pairs))

    is_precise = True
    if score.is_linear():
        variance = _wilcoxon_variance(design, weights)
    else:
        draws = int(np.clip(_ROWS_DRAWN / design.n / len(pairs), _FEWEST_DRAWS, _MOST_DRAWS))
        rng, size = np.random.default_rng(0), min(draws, max(1, _BATCH_ROWS // design.n))
        batches = (ranks.rearrangements.sample(rng, size) for _ in range(math.ceil(draws / size)))
        variance = float(np.mean([np.square(by_block(b)).sum(axis=1).mean() for b in batches]))
        is_precise = draws * len(design.cell_counts()) >= _ENOUGH_SQUARES
    if not variance > _NO_VARIANCE:
        raise rc.DataError("The statistic is the same under every rearrangement within the blocks.")
    deviation = math.sqrt(variance)
    rough = (
        "The variance is itself simulated, and rough for these data. Use the method 'permutation'."
    )
    return rc.null.Evaluation(
        value=by_block(ranks.rearrangements.observed[None]).sum() / deviation,
        form="signed",
        limit=rc.null.Normal(),
        rearranged=lambda batch: by_block(batch).sum(axis=1) / deviation,
        rearrangements=ranks.rearrangements,
        effective_n=design.linear(score).signed(np.arange(len(weights))).effective_n,
        limit_warning=None if is_precise else rough,
        work=ranks.work * len(pairs),
        details=design.block_details(),
    )


def _wilcoxon_variance(design: rc.Ordered, weights: rc.Floats) -> float:
    """Add up Daniels' (1944) variance, given the ties, over the blocks."""
    blocks, counts = design.blocks, design.cell_counts().astype(float)
    assert blocks is not None
    n = counts.sum(axis=1)
    ranks = np.rint(2 * (design.scores() - 0.5) * (n + 1)[blocks]).astype(
        np.intp
    )  # Twice the centred.
    _, ties, sizes = np.unique(
        blocks * 2 * design.n + ranks, return_inverse=True, return_counts=True
    )
    unequal = n * n - np.bincount(blocks, sizes[ties])
    linear = (counts * (counts @ (weights - weights.T)) ** 2).sum(axis=1)
    squares = (counts @ weights**2 * counts).sum(axis=1)
    triples = (
        (np.bincount(blocks, ranks**2.0) - unequal) * (linear - 2 * squares) / np.maximum(n - 2, 1)
    )
    return float(((triples + unequal * squares) / np.maximum(4 * n * (n - 1), 1)).sum())
