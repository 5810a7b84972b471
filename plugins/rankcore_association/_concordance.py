"""Kendall's count of the concordant pairs less the discordant ones, with ties and within blocks."""

import numpy as np

import rankcore as rc
from rankcore_association._inversions import inversions, larger_before


def pairs_in(sizes: rc.Integers) -> int:
    """Return the number of pairs within some sets."""
    return int(sizes @ (sizes - 1)) // 2


class Concordance:
    """The rows in the order of y, each labelled by its run of ties in x.

    Both orders go by block first, so rows of two blocks are never out of order.

    Attributes
    ----------
    scheme : Permutations
    x_ties, y_ties, sizes : ndarray
        The lengths of the runs of ties, and of the blocks.
    untied : pair of int
        The numbers of pairs within blocks that differ in x, and in y.
    """

    def __init__(self, design: rc.Association, name: str) -> None:
        first, second = design.ranking(design.x), design.ranking(design.y)
        self.order, self.sizes = second.order, second.sizes
        self.x_ties, self.y_ties = first.tie_sizes, second.tie_sizes
        self.scheme = rc.null.Permutations(first.tie_numbers(), design.blocks).take(second.order)
        self._pairs = pairs_in(self.sizes)
        self.untied = self._pairs - pairs_in(self.x_ties), self._pairs - pairs_in(self.y_ties)
        if not all(self.untied):
            raise rc.DataError(f"{name!r} needs a block in which neither variable is constant.")

    def _in_order(self, labels: rc.Integers) -> tuple[rc.Integers, rc.Integers | None]:
        """Sort the labels within each tie of y, and return keys that are equal for rows tied in both."""
        if len(self.y_ties) == labels.shape[1]:
            return labels, None
        offsets = (np.arange(len(self.y_ties)) * len(self.x_ties)).repeat(self.y_ties)
        keys = np.sort(labels + offsets, axis=1)
        return keys - offsets, keys

    def _as_permutations(self, labels: rc.Integers) -> rc.Integers:
        """Break the ties of x by place. The result is the inverse, which has as many inversions."""
        n = labels.shape[1]
        return labels if len(self.x_ties) == n else np.sort(labels * n + np.arange(n), axis=1) % n

    def __call__(self, batch: rc.Integers) -> rc.Floats:
        """Return ``S`` for each rearrangement."""
        labels, keys = self._in_order(batch)
        counts = sum(self.untied) - self._pairs - 2 * inversions(self._as_permutations(labels))
        if keys is not None and len(self.x_ties) < labels.shape[1]:
            places = np.arange(labels.shape[1])
            is_new = np.diff(keys, axis=1, prepend=-1) != 0
            counts += (places - np.maximum.accumulate(places * is_new, axis=1)).sum(axis=1)
        return np.asarray(counts, dtype=float)

    def of_rows(self) -> tuple[rc.Floats, rc.Floats, rc.Floats]:
        """Return each row's part in ``S``, and in the two `untied`; each pair counts for both its rows."""
        labels, n = self.scheme.observed, len(self.order)
        keys = labels + (np.arange(len(self.y_ties)) * len(self.x_ties)).repeat(self.y_ties)
        by_key = np.argsort(keys, kind="stable")
        ranks = np.argsort(np.argsort(labels[by_key], kind="stable"))
        discordant = np.empty(n)
        discordant[by_key] = 2 * larger_before(ranks) + ranks - np.arange(n)
        _, cells, in_both = np.unique(keys, return_inverse=True, return_counts=True)
        others = self.sizes.repeat(self.sizes)
        in_x, in_y = others - self.x_ties[labels], others - self.y_ties.repeat(self.y_ties)
        parts = np.empty((3, n))
        parts[:, self.order] = in_x + in_y - others + in_both[cells] - 2 * discordant, in_x, in_y
        return parts[0], parts[1], parts[2]

    def variance(self) -> float:
        """Return that of ``S`` under permutation, given the ties: Daniels' formula, in each block."""
        n, firsts, terms = self.sizes.astype(float), self.sizes.cumsum() - self.sizes, []
        for ties in (self.x_ties, self.y_ties):
            is_untied, t = len(ties) == len(self.order), ties.astype(float)
            edges = None if is_untied else (ties.cumsum() - ties).searchsorted(firsts)
            squares, cubes = (n if edges is None else np.add.reduceat(t**p, edges) for p in (2, 3))
            pairs = n * n - squares
            terms.append((pairs, (n**3 - cubes) / 3 - pairs))
        (a, of_a), (b, of_b) = terms
        return float(
            np.sum((a * b / 2 + of_a * of_b / np.maximum(n - 2, 1)) / np.maximum(n * (n - 1), 1))
        )

    def exact_law(self, deviation: float) -> rc.null.ExactLaw | None:
        """Return that of ``S / deviation``, where there is one block."""
        if len(self.sizes) > 1:
            return None
        if len(self.order) in (len(self.x_ties), len(self.y_ties)):
            return rc.null.Concordance(min(self.x_ties, self.y_ties, key=len), deviation / 2)
        columns, rows = sorted((self.x_ties, self.y_ties), key=lambda ties: np.log(ties + 1).sum())
        before = rows.cumsum() - rows

        def gain(used: rc.Integers, row: int, column: int) -> rc.Integers:
            """Count 2 for each row above and to the left, and 1 for each above in this column."""
            beside = used.sum(axis=1) - before[row]
            return np.asarray(2 * (used[:, :column].sum(axis=1) - beside) + used[:, column])

        across = self._pairs - pairs_in(rows)
        return rc.null.TableLaw(rows, columns, gain, 2 * across, -across / deviation, 1 / deviation)
