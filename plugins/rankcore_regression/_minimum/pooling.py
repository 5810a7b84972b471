"""The smoothed dispersion: Moreau's envelope ``min_u D(u) + |u - v|² / (2 mu)``.

Its gradient is the projection of ``v / mu`` on the convex hull of the orderings of the scores, which
is an isotonic regression. Rows that this pools share out their scores; every other has its own.
"""

from typing import NamedTuple

import numpy as np
import scipy

import rankcore as rc


class Pools(NamedTuple):
    """Some sets of rows: the rows a set at a time, and where each set starts among them, and its size."""

    rows: rc.Integers
    starts: rc.Integers
    sizes: rc.Integers

    @classmethod
    def of(cls, rows: rc.Integers, sizes: rc.Integers) -> "Pools":
        """Cut the rows into sets of these sizes."""
        return cls(rows, sizes.cumsum() - sizes, sizes)

    def means(self, values: rc.Floats) -> rc.Floats:
        """Give each of the rows' values, or each of their rows of a matrix, the mean of its set."""
        sums = np.add.reduceat(values, self.starts)
        sums /= self.sizes if values.ndim == 1 else self.sizes[:, None]
        return sums.repeat(self.sizes, axis=0)

    def centred(self, values: rc.Floats) -> rc.Floats:
        """Return the pooled rows of a vector or a matrix, less the means of their sets."""
        own = values.take(self.rows, axis=0)
        return own - self.means(own) if len(own) else own


def pool(values: rc.Floats, scores: rc.Floats, mu: float) -> tuple[rc.Floats, Pools]:
    """Return the envelope's gradient at some values, and the rows that are pooled."""
    order = values.argsort()
    ordered = values[order]
    edges = scipy.optimize.isotonic_regression(ordered - mu * scores).blocks
    sizes = edges[1:] - edges[:-1]
    is_pool = (
        scores[edges[1:] - 1] > scores[edges[:-1]]
    )  # Ties in a flat part have nothing to share.
    places = is_pool.repeat(sizes).nonzero()[0]
    pools, weights = Pools.of(order[places], sizes[is_pool]), np.empty(len(values))
    weights[order] = scores
    if len(places):
        pooled = ordered[places]  # Subtracting each pool's lowest first loses no digits.
        lifted = (pooled - pooled[pools.starts].repeat(pools.sizes)) / mu
        weights[pools.rows] = lifted - pools.means(lifted - scores[places])
    return weights, pools


def pool_near_steps(
    values: rc.Floats, scores: rc.Floats, mu: float, steps: rc.Integers
) -> tuple[rc.Floats, Pools]:
    """Do the same with no full sort, for scores that rise only after the ranks `steps`.

    A row is pooled only if it lies within mu times the scores' range of the rows where they rise.
    """
    ends, reach = [steps[0], steps[-1] + 1], mu * (scores[-1] - scores[0])
    lowest, highest = np.partition(values, ends)[ends]
    is_below = values < lowest - reach
    near = np.flatnonzero(~is_below & (values <= highest + reach))
    weights, first = np.where(is_below, scores[0], scores[-1]), np.count_nonzero(is_below)
    weights[near], pools = pool(values[near], scores[first : first + len(near)], mu)
    return weights, pools._replace(rows=near[pools.rows])
