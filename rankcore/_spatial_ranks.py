"""Standardised directions and ranked distances: what multivariate signed-rank methods share."""

from collections.abc import Callable

import numpy as np

from rankcore._arrays import Floats
from rankcore._contracts.scatter import Scatter
from rankcore._contracts.score import Score
from rankcore._data.collinearity import require_full_rank
from rankcore._designs.one_sample import OneSample, Paired
from rankcore._errors import ConvergenceError, DataError
from rankcore._ranking import Ranking

# Distances are tied within the accuracy of an iterated scatter.
_DISTANCE_ROUND_OFF = 1e-10


class SpatialRanks:
    """The directions of points from ``mu``, and the scores of their ranked distances.

    With ``z_i = S^(-1/2) (x_i - mu)`` for the scatter ``S``, the direction is ``U_i = z_i / |z_i|``
    (0 at ``mu``), and the score is ``a_i = J(R_i / (n + 1))`` for the rank ``R_i`` of ``|z_i|``.

    Parameters
    ----------
    design : OneSample or Paired
    score : Score
    scatter : Scatter
    keep_zeros : bool
        Whether rows equal to ``mu`` are ranked, or left out.

    Attributes
    ----------
    points, round_off : ndarray, shape (n, k)
        The design's ``centered`` and ``round_off``. The rows are sorted, so that a seeded p-value
        does not depend on their order.
    directions : ndarray, shape (n, k)
    scores : ndarray, shape (n,)
    zeros : int
        The number of rows equal to ``mu``.
    variance : float
        ``A``, the integral of ``J²`` divided by k: the limit variance in ``a_i U_i``.
    effective_n : float
        For `rankcore.null.Evaluation`. It is 0 where ties or the sample size leave the scores'
        mean square far from its integral, since the limit law is then off in its scale.

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, Section 1.
    """

    def __init__(
        self,
        design: OneSample | Paired,
        score: Score,
        scatter: Scatter,
        *,
        keep_zeros: bool = False,
    ) -> None:
        x, round_off = design.nonzero()
        self.zeros = design.n - len(x)
        if keep_zeros:
            x, round_off = design.centered, design.round_off
        n, k = len(x), design.dim
        x, round_off = x.reshape(n, k), round_off.reshape(n, k)
        require_full_rank(x, design.names)
        order = np.argsort(x[:, 0])
        if (np.diff(x[order, 0]) == 0).any():
            order = np.lexsort(x.T[::-1])
        x, round_off = x[order], round_off[order]
        self.points, self.round_off, self._scatter = x, round_off, scatter
        self._table = score.signed_rank_scores(n, k)
        self.directions, self.scores = self._fit(x)
        self.variance = score.J_squared_integral(k) / k
        squares = self.scores[x.any(axis=1)] ** 2
        if not squares.any():
            raise DataError(f"The score {score.spec} is zero at every rank of these data.")
        is_to_scale = abs(squares.sum() / (n * k * self.variance) - 1) < 0.03
        self.effective_n = float(is_to_scale * squares.sum() ** 2 / (squares @ squares) / k)

    def _fit(self, x: Floats) -> tuple[Floats, Floats]:
        whitening = self._scatter.fit(x, np.zeros(x.shape[1])).inverse_root()
        z = x @ whitening
        distances = row_norms(z)
        slack = _DISTANCE_ROUND_OFF * distances
        if self.round_off.any():
            slack += row_norms(self.round_off @ np.abs(whitening))
        directions = z / np.where(distances > 0, distances, 1.0)[:, None]
        return directions, Ranking(distances, slack).assign(self._table)

    def flip_work(self, fixed: float) -> float:
        """Return the work of one sign flip: `fixed`, and that of a fit if one is needed."""
        n, k = self.points.shape
        refit = (
            0.0 if self._scatter.sign_invariant else self._scatter.work(n, k) + 2e5 + 100 * n * k
        )
        return fixed + refit

    def refit(self, flips: Floats, statistic: Callable[[Floats, Floats, Floats], float]) -> Floats:
        """Compute a statistic for each sign flip, fitting the scatter anew for each.

        Parameters
        ----------
        flips : ndarray, shape (B, n)
        statistic : callable
            Takes one row of `flips`, and the directions and the scores of the flipped data.

        Returns
        -------
        ndarray, shape (B,)
            Infinite for a flip at which the scatter does not exist.
        """
        values = np.full(len(flips), np.inf)
        for row, signs in enumerate(flips):
            try:
                directions, scores = self._fit(self.points * signs[:, None])
            except (DataError, ConvergenceError):
                continue
            values[row] = statistic(signs, directions, scores)
        return values


def row_norms(z: Floats) -> Floats:
    """Return the Euclidean length of each row, also where its square is out of range."""
    with np.errstate(over="ignore"):
        norms = np.sqrt(np.einsum("ij,ij->i", z, z))
    extreme = (norms < 1e-150) | (norms > 1e150)
    if extreme.any():
        norms[extreme] = np.hypot.reduce(np.abs(z[extreme]), axis=1)
    return np.asarray(norms)
