"""The joint limit law of the comparisons of pairs: that of the same contrasts of normal means."""

import math
from collections.abc import Callable

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_comparisons._pairs import Pairs

_STEP = 0.125  # Of the trapezoidal rule, whose error for so smooth an integrand is below round-off.
_NODES = np.arange(-9, 9 + _STEP, _STEP)  # About the integrand's peak.
_NO_RANK = 1e-12
_MOST_CELLS = 2e7


def loadings_of(pairs: Pairs) -> Callable[[], rc.Floats] | None:
    """Return a function for a square root of the pairs' covariance; None if that would take too much memory.

    A pair's statistic adds up its differences of means in the blocks that hold both groups, each over its
    variance. Blocks with the same sizes of groups are taken together.
    """
    layouts, repeats = np.unique(pairs.counts, axis=0, return_counts=True)
    if len(layouts) > 1 and len(pairs) * np.count_nonzero(layouts) > _MOST_CELLS:
        return None

    def loadings() -> rc.Floats:
        tested = np.array(pairs.tested)
        if len(layouts) == 1:
            return _differences_of_means(pairs.counts, tested)
        root = np.hstack(
            [
                _weighted_differences(sizes * count, tested)
                for sizes, count in zip(layouts, repeats, strict=True)
            ]
        )
        return np.asarray(np.linalg.qr(root.T, mode="r")).T

    return loadings


def _weighted_differences(sizes: rc.Integers, pairs: rc.Integers) -> rc.Floats:
    """Return ``n_i n_j / (n_i + n_j)`` times each pair's difference of means, in independent normals."""
    is_present = sizes > 0
    means = np.eye(len(sizes))[:, is_present] / np.sqrt(sizes[is_present])
    first, second = sizes[pairs.T]
    weights = first * second / np.maximum(first + second, 1)
    return np.asarray(weights[:, None] * (means[pairs[:, 0]] - means[pairs[:, 1]]))


def _differences_of_means(counts: rc.Integers, pairs: rc.Integers) -> rc.Floats:
    """Return a root of the covariance of the differences between means, in blocks that are alike."""
    information = np.diag(counts.sum(axis=0)) - (counts.T / counts.sum(axis=1)) @ counts
    values, vectors = np.linalg.eigh(information)
    kept = values > _NO_RANK * values[-1]
    root = vectors[:, kept] / np.sqrt(values[kept])
    return np.asarray(root[pairs[:, 0]] - root[pairs[:, 1]])


@attrs.frozen
class LargestOfAllPairs(rc.null.LimitLaw):
    """The range of k standard normal variables, over the root of 2."""

    k: int

    def sf(self, t: float) -> float:
        if t <= 0:
            return 1.0
        width = t * math.sqrt(2)
        top = width / 2 + _NODES
        below, far_below = scipy.special.ndtr(top), scipy.special.ndtr(top - width)
        share_far = np.minimum(far_below / below, 1.0)  # Round-off can take it past 1.
        with np.errstate(divide="ignore"):
            some_far = -np.expm1((self.k - 1) * np.log1p(-share_far))
        density = self.k * np.exp(-top * top / 2) / math.sqrt(2 * math.pi) * below ** (self.k - 1)
        return min(_STEP * float(density @ some_far), 1.0)
