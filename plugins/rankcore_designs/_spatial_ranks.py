"""Standardised directions and ranked distances: what multivariate signed-rank methods share."""

import copy
from collections.abc import Callable

import numpy as np

from rankcore import ConvergenceError, DataError, Floats, Ranking, Scatter, Score, require_full_rank
from rankcore_designs._one_sample import Symmetric

# Distances are tied within the accuracy of an iterated scatter.
DISTANCE_ROUND_OFF = 1e-10


class SpatialRanks:
    """The directions of points from ``mu``, and the scores of their ranked distances.

    With ``z_i = S^(-1/2) (x_i - mu)`` for the scatter ``S``, the direction is ``U_i = z_i / |z_i|``
    (0 at ``mu``), and the score is ``a_i = J(R_i / (n + 1))`` for the rank ``R_i`` of ``|z_i|``.

    Parameters
    ----------
    design : OneSample, Paired or Signal
    score : Score
    scatter : Scatter
    keep_zeros : bool
        Whether rows equal to ``mu`` are ranked, or left out.
    full_rank : bool
        Whether to refuse collinear columns also where the scatter could do with them.

    Attributes
    ----------
    rows : ndarray of int, shape (n,)
        The design's rows in order of distance, which is the order of the arrays below. So a seeded
        p-value does not depend on the order of the data.
    points, round_off : ndarray, shape (n, k)
        The design's ``centered`` and ``round_off``.
    whitening : ndarray, shape (k, k)
        ``points @ whitening`` is ``z``.
    directions : ndarray, shape (n, k)
    scores : ndarray, shape (n,)
    zeros : int
        The number of rows equal to ``mu``.
    variance : float
        ``A``, the integral of ``J²`` divided by k: the limit variance in ``a_i U_i``.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, Section 1.
    """

    def __init__(
        self,
        design: Symmetric,
        score: Score,
        scatter: Scatter,
        *,
        keep_zeros: bool = False,
        full_rank: bool = True,
    ) -> None:
        if np.isinf(design.centered).any():
            raise DataError("Infinite values have no direction or distance. Use 'signed-rank'.")
        self.zeros = design.n - len(design.nonzero()[0])
        k = design.dim
        x, round_off = design.centered.reshape(-1, k), design.round_off.reshape(-1, k)
        rows = np.arange(design.n)
        if self.zeros and not keep_zeros:
            rows = np.flatnonzero(x.any(axis=1))
            x, round_off = x[rows], round_off[rows]
        if full_rank or scatter.needs_full_rank:
            require_full_rank(x, design.names)
        n = len(x)
        self._scatter, self._table = scatter, score.signed_rank_scores(n, k)
        self.whitening, directions, ranking = self._fit(x, round_off)
        order = ranking.order
        if len(ranking.tie_sizes) < n:  # Tied rows get an order of their own.
            order, is_tied = order.copy(), np.repeat(ranking.tie_sizes > 1, ranking.tie_sizes)
            tied = order[is_tied]
            order[is_tied] = tied[np.lexsort((*x[tied].T, ranking.ranks()[tied]))]
        self.rows, self.points, self.directions = rows[order], x[order], directions[order]
        self.round_off = round_off[order] if round_off.any() else round_off
        self.scores = ranking.average(self._table)
        self.variance = score.J_squared_integral(k) / k
        if not self.scores[self.zeros * keep_zeros :].any():
            raise DataError(f"The score {score.spec} is zero at every rank of these data.")

    @property
    def effective_n(self) -> float:
        """For `rankcore.null.Evaluation`; 0 where the limit law is off in its scale or shape.

        That is where the covariance of ``sum a_i U_i`` under sign flips is not close to ``n A I``:
        with few rows, heavy ties, or data that the scatter does not make spherical.
        """
        terms = self.scores[:, None] * self.directions
        n, k = terms.shape
        excess = np.linalg.eigvalsh(terms.T @ terms / (n * self.variance)) - 1
        if abs(excess.mean()) > 0.03 or excess @ excess / k > 0.05:
            return 0.0
        squares = np.einsum("ij,ij->i", terms, terms)
        return float(squares.sum() ** 2 / (squares @ squares) / k)

    def _fit(self, x: Floats, round_off: Floats) -> tuple[Floats, Floats, Ranking]:
        whitening = self._scatter.fit(x, np.zeros(x.shape[1])).inverse_root()
        z = x @ whitening
        distances = row_norms(z)
        slack = DISTANCE_ROUND_OFF * distances
        if round_off.any():
            slack += row_norms(round_off @ np.abs(whitening))
        z /= np.where(distances > 0, distances, 1.0)[:, None]
        return whitening, z, Ranking(distances, slack)

    def flip_work(self, fixed: float) -> float:
        """Return the work of one sign flip: `fixed`, and that of a fit if one is needed."""
        n, k = self.points.shape
        refit = (
            0.0 if self._scatter.sign_invariant else self._scatter.work(n, k) + 2e5 + 100 * n * k
        )
        return fixed + refit

    def refit(self, flips: Floats, statistic: Callable[[Floats, "SpatialRanks"], float]) -> Floats:
        """Compute a statistic for each sign flip, fitting the scatter anew for each.

        Parameters
        ----------
        flips : ndarray, shape (B, n)
        statistic : callable
            Takes one row of `flips`, and the spatial ranks of the flipped rows, in the same order.

        Returns
        -------
        ndarray, shape (B,)
            Infinite for a flip at which the scatter does not exist.
        """
        values, flipped = np.full(len(flips), np.inf), copy.copy(self)
        for row, signs in enumerate(flips):
            flipped.points = self.points * signs[:, None]
            try:
                fitted = self._fit(flipped.points, self.round_off)
            except (DataError, ConvergenceError):
                continue
            flipped.whitening, flipped.directions, ranking = fitted
            flipped.scores = ranking.assign(self._table)
            values[row] = statistic(signs, flipped)
        return values


def row_norms(z: Floats) -> Floats:
    """Return the Euclidean length of each row, also where its square is out of range."""
    with np.errstate(over="ignore"):
        norms = np.sqrt(np.einsum("ij,ij->i", z, z))
    extreme = (norms < 1e-150) | (norms > 1e150)
    if extreme.any():
        norms[extreme] = np.hypot.reduce(np.abs(z[extreme]), axis=1)
    return np.asarray(norms)
