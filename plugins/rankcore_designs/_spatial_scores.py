"""The spatial scores of rows about their pooled centre."""

from typing import Any

import numpy as np

import rankcore as rc
from rankcore_designs._spatial_ranks import DISTANCE_ROUND_OFF, row_norms

_LARGEST_BY_MEAN = 3  # Rows of a block. Among so few, no centre resists an outlier.
_MOST = 0.9  # The quantile that sets the scale of round-off; outliers do not reach it.
_ROUNDS, _STEPS = 2, 10
_NEAR = 1.0  # Of the median distance. Nearer rows weigh no more, so a centre never sticks to one.


class SpatialScores:
    """``a_i U_i``: the direction of each standardised row, times the score of the rank of its length.

    With blocks, each block's centre is taken off first. That is its mean, moved towards its spatial
    median. Nothing here depends on the rows' order within a block, so the scores can be permuted.

    Parameters
    ----------
    x : ndarray, shape (n, k)
    names : tuple of str
    score : Score
    scatter : Scatter
    blocks : ndarray of int, optional
        Numbered from 0. A block of one row gets the scores 0, and has no part in the scatter.

    Attributes
    ----------
    scores, standardised : ndarray, shape (n, k)
    whitening : ndarray, shape (k, k)
    order : ndarray, shape (n,)
        Of the lengths. With rows in this order, a seeded p-value does not depend on that of the data.

    References
    ----------
    Oja, H. (2010). Multivariate Nonparametric Methods with R. Springer, Chapters 10 to 12.
    """

    def __init__(
        self,
        x: rc.Floats,
        names: tuple[str, ...],
        score: rc.Score,
        scatter: rc.Scatter,
        blocks: rc.Integers | None = None,
    ) -> None:
        x, self._rows = np.asarray(x, dtype=float).reshape(len(x), -1), np.ones(len(x), dtype=bool)
        if not np.isfinite(x).all():
            raise rc.DataError("Infinite values have no direction or distance. Use their ranks.")
        self._blocks = blocks if blocks is not None and blocks.any() else None
        if blocks is not None and self._blocks is not None:
            self._rows = np.bincount(blocks)[blocks] > 1
            x = _aligned(x, names, scatter, blocks, self._rows)
        self._table = score.signed_rank_scores(int(self._rows.sum()), x.shape[1])
        rc.require_full_rank(x[self._rows], names)
        fit = scatter.fit(x[self._rows], None)
        self.whitening = fit.inverse_root()
        self.standardised = (x - fit.center) @ self.whitening
        self.scores, ranking = self._scored(self.standardised)
        self.order = np.append(
            np.flatnonzero(self._rows)[ranking.order], np.flatnonzero(~self._rows)
        )

    def typical_length(self) -> float:
        """Return the median length of the standardised rows that are ranked, and off the centre."""
        return _typical(row_norms(self.standardised[self._rows]))

    def of(self, standardised: rc.Floats) -> rc.Floats:
        """Return the scores that other standardised rows would have, about their blocks' centres."""
        if self._blocks is not None:
            offset = self.standardised - _settled(
                self.standardised, np.eye(len(self.whitening)), self._blocks
            )
            standardised = (
                _settled(standardised, np.eye(len(self.whitening)), self._blocks) + offset
            )
        return self._scored(standardised)[0]

    def _scored(self, z: rc.Floats) -> tuple[rc.Floats, rc.Ranking]:
        lengths, weights = row_norms(z[self._rows]), np.zeros(len(z))
        lengths[lengths < DISTANCE_ROUND_OFF * np.median(lengths)] = 0.0
        ranking = rc.Ranking(lengths, DISTANCE_ROUND_OFF * lengths)
        weights[self._rows] = ranking.assign(self._table) / np.where(lengths > 0, lengths, np.inf)
        return z * weights[:, None], ranking


def _aligned(
    x: rc.Floats, names: tuple[str, ...], scatter: rc.Scatter, blocks: rc.Integers, rows: Any
) -> rc.Floats:
    x = _centred(x, np.ones(len(x)), blocks)
    for _ in range(_ROUNDS * bool(np.bincount(blocks).max() > _LARGEST_BY_MEAN)):
        rc.require_full_rank(x[rows], names)
        x = _settled(x, scatter.fit(x[rows], None).inverse_root(), blocks)
    return x


def _typical(lengths: rc.Floats) -> float:
    """Return the median of the lengths that are more than round-off."""
    return float(np.median(lengths[lengths > DISTANCE_ROUND_OFF * np.quantile(lengths, _MOST)]))


def _centred(x: rc.Floats, weights: rc.Floats, blocks: rc.Integers) -> rc.Floats:
    totals = np.column_stack([np.bincount(blocks, column * weights) for column in x.T])
    return np.asarray(x - (totals / np.bincount(blocks, weights)[:, None])[blocks])


def _settled(x: rc.Floats, whitening: rc.Floats, blocks: rc.Integers) -> rc.Floats:
    """Take some of Weiszfeld's steps in each block that is large enough."""
    is_large = np.bincount(blocks)[blocks] > _LARGEST_BY_MEAN
    for _ in range(_STEPS):
        lengths = row_norms(x @ whitening)
        nearest = _NEAR * _typical(lengths)
        x = _centred(x, np.where(is_large, nearest / np.maximum(lengths, nearest), 1.0), blocks)
    return x
