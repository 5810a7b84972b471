"""The choice among several minima: that nearest to least squares, after pulling in gross outliers.

So the choice is equivariant, and ignores the order of the rows. The weights that prove one minimum
describe them all: rows that share out their scores must stay tied, and the others must keep their order.
"""

import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._dispersion import Dispersion, Point
from rankcore_regression._minimum.multipliers import MARGIN, NO_RANK, Solution
from rankcore_regression._minimum.newton import ROUND_OFF
from rankcore_regression._minimum.pooling import Pools
from rankcore_regression._minimum.projection import project

FAR_OUT = 20  # In spreads of the residuals: one beyond this is a gross outlier.

_LEAST_SCALE = 1e-4  # Of the response's spread; a perfect fit has none of its own.
_SETTLED = 1e-9  # A move this small, in spreads of the residuals, ends the pulling in.
_MOST_PULLS = 50


def nearest_minimum(dispersion: Dispersion, solution: Solution, start: Point) -> Point:
    """Move from any minimum to the chosen one, by way of that nearest to a start."""
    minima, point = _Minima(dispersion, solution), solution.point
    if not minima.directions.size:
        return point
    n, p = dispersion.z.shape
    point = dispersion(
        point.at + minima.nearest_move(point.residuals, point.residuals - start.residuals)
    )
    for _ in range(_MOST_PULLS):
        residuals = point.residuals - np.median(point.residuals)
        middle = (n + p) // 2  # A fit can make p + 1 residuals zero.
        scale = max(
            float(np.partition(np.abs(residuals), middle)[middle]), _LEAST_SCALE * dispersion.spread
        )
        inliers = np.clip(residuals, -FAR_OUT * scale, FAR_OUT * scale)
        move = minima.nearest_move(residuals, inliers)
        point = dispersion(point.at + move)
        if np.linalg.norm(move) < _SETTLED * scale:
            break
    return point


class _Minima:
    """The set of all minima, as classes of rows whose residuals must rise from class to class.

    Attributes
    ----------
    directions : ndarray, shape (p, d)
        An orthonormal basis of the moves that keep the pools tied.
    """

    def __init__(self, dispersion: Dispersion, solution: Solution) -> None:
        scores, self._error = dispersion.scores, MARGIN * solution.residuals_error
        self._order = np.argsort(solution.weights)
        # The lowest k weights sum to at least the lowest k scores; where to no more, a pool ends.
        excess = np.cumsum(solution.weights[self._order] - scores)
        least_step = np.diff(scores)[dispersion.steps].mean()
        is_end = excess <= min(MARGIN * solution.weights_error, least_step / MARGIN**2) + abs(
            excess[-1]
        )
        stops = np.flatnonzero(is_end) + 1
        sizes = np.diff(stops, prepend=0)
        pools = Pools.of(self._order[np.repeat(sizes > 1, sizes)], sizes[sizes > 1])
        self.directions = _null_space(pools.centred(dispersion.z))
        self._moves = dispersion.z @ self.directions
        starts = stops - sizes
        has_new_score = np.append(True, scores[stops[1:] - 1] > scores[starts[:-1]])
        self._starts = starts[has_new_score]

    def nearest_move(self, residuals: rc.Floats, target: rc.Floats) -> rc.Floats:
        """Return the move to the minimum whose fit is nearest to the present one plus a target."""
        ordered, moves = residuals[self._order], self._moves[self._order]
        stops = np.append(self._starts[1:], len(ordered))
        wanted = target @ self._moves
        error = self._error + ROUND_OFF * float(np.linalg.norm(wanted))

        def most_broken(move: rc.Floats) -> tuple[rc.Floats, float] | None:
            moved = ordered - moves @ move
            tops, bottoms = (f.reduceat(moved, self._starts) for f in (np.maximum, np.minimum))
            k = int(np.argmax(overlaps := tops[:-1] - bottoms[1:])) if len(tops) > 1 else None
            if k is None or overlaps[k] <= error:
                return None
            below = self._starts[k] + moved[self._starts[k] : stops[k]].argmax()
            above = stops[k] + moved[stops[k] : stops[k + 1]].argmin()
            return moves[above] - moves[below], max(float(ordered[above] - ordered[below]), 0.0)

        return self.directions @ project(wanted, most_broken)


def _null_space(rows: rc.Floats) -> rc.Floats:
    p = rows.shape[1]
    if not len(rows):
        return np.eye(p)
    if len(rows) > p and np.linalg.eigvalsh(rows.T @ rows)[0] > NO_RANK:  # The usual case, quickly.
        return np.zeros((p, 0))
    _, values, right = scipy.linalg.svd(np.linalg.qr(rows, mode="r"), lapack_driver="gesvd")
    return np.asarray(right[np.count_nonzero(values > NO_RANK) :].T)
