"""Minimising a sum of rank-weighted distances.

The sum has a kink wherever two distances are equal, and its minimum usually lies on several.
Steepest descent jams there. Shor's r-algorithm does not, because it stretches space along each
change of the gradient. It needs only gradients, so a gross outlier costs no accuracy.
"""

import numpy as np

import rankcore as rc

_TOLERANCE = 1e-12
_NOISE = 1e-7  # Along a kink, round-off in the distances can keep the steps this long.
_CONTRACTION = 1 / 3


class Dispersion:
    """``D(m) = sum_i a(R_i) |z_i - m|``, for rows ``z_i`` and scores ``a``."""

    def __init__(self, z: rc.Floats, scores: rc.Floats) -> None:
        self.points = np.array(z.T, order="C")
        self._scores, self._is_flat = scores, np.ptp(scores) == 0
        sizes = np.abs(self.points).max(axis=0)
        self.points[:, sizes > 1e100] *= 1e100 / sizes[sizes > 1e100]  # Squares must not overflow.

    def polar(self, m: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
        """Return the directions of the points from m, as columns, and their distances."""
        offsets, distances = self._offsets(m)
        return offsets / np.where(distances > 0, distances, 1.0), distances

    def gradient(self, m: rc.Floats, round_off: rc.Floats | None = None) -> rc.Floats:
        """Return the subgradient that is shortest with respect to the points at m itself.

        Distances within `round_off` of each other, or of 0, are tied.
        """
        offsets, distances = self._offsets(m)
        weights = (
            self._scores if self._is_flat else rc.Ranking(distances, round_off).assign(self._scores)
        )
        is_at_m = distances <= (0 if round_off is None else round_off)
        distances[is_at_m] = np.inf
        pull = offsets @ (weights / distances)
        hold = weights[is_at_m].sum()
        # A data point is the minimum if its own weight holds the pull of the rest (their 6.2).
        return np.asarray(
            -pull * (1 - hold / max(np.linalg.norm(pull), hold)) if hold > 0 else -pull
        )

    def _offsets(self, m: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
        offsets = self.points - m[:, None]
        return offsets, np.sqrt(np.einsum("ij,ij->j", offsets, offsets))


def minimise(dispersion: Dispersion, start: rc.Floats, *, is_convex: bool = True) -> rc.Floats:
    """Return the minimum, or with a dispersion that is not convex, a local one near the start."""
    k, n = dispersion.points.shape
    if k == 1 and is_convex:
        return _middle_of_minimum(dispersion)
    distances = dispersion.polar(start)[1]
    spread = float(np.median(distances[distances > 0]))
    m = _descend(dispersion, start, spread / np.sqrt(n) / 4, spread)
    distances = dispersion.polar(m)[1]
    nearest, gap = dispersion.points[:, distances.argmin()], distances.min() / spread
    is_minimum = gap < 100 * _TOLERANCE or (gap < _NOISE and not dispersion.gradient(nearest).any())
    return nearest if is_minimum else m


def _descend(dispersion: Dispersion, m: rc.Floats, step: float, spread: float) -> rc.Floats:
    """Run the r-algorithm (Shor, 1985, Minimization Methods for Non-Differentiable Functions)."""
    k = len(m)
    stretch, gradient = np.eye(k), dispersion.gradient(m)
    moves: list[float] = []
    for _ in range(2000 + 300 * k):
        downhill = -stretch.T @ gradient
        if not downhill.any():
            return m
        direction = stretch @ downhill / np.linalg.norm(downhill)
        start, new_gradient = m, gradient
        for count in range(1000):
            m = m + step * direction
            new_gradient = dispersion.gradient(m)
            if new_gradient @ direction >= 0:
                break
            step *= 1.5 if count > 12 else 1.15 if count % 3 == 2 else 1.0
        step *= 0.9 if count == 0 else 1.0
        moves.append(float(np.linalg.norm(m - start) / (spread + np.linalg.norm(m))))
        if max(moves[-k - 1 :]) < _TOLERANCE or max(moves[-15 * k :]) < _NOISE:
            return m
        change = stretch.T @ (new_gradient - gradient)
        if change.any():
            change /= np.linalg.norm(change)
            stretch += (_CONTRACTION - 1) * np.outer(stretch @ change, change)
        size = np.abs(stretch).max()
        stretch, step, gradient = stretch / size, step * size, new_gradient
    raise rc.ConvergenceError(
        "The spatial estimate did not converge. Try another score, or the scatter 'tyler'."
    )


def _middle_of_minimum(dispersion: Dispersion) -> rc.Floats:
    """Bisect for each end of the minimum, which on a line can be an interval."""
    points = dispersion.points[0]
    size = np.median(np.abs(points[points != 0]))
    round_off = 1e-14 * np.abs(dispersion.gradient(points.min(keepdims=True) - size))[0]
    ends = []
    for level in (-round_off, round_off):
        low, high = points.min(), points.max()
        while high - low > 1e-15 * size and low < (middle := (low + high) / 2) < high:
            is_before = dispersion.gradient(np.array([middle]))[0] < level
            low, high = (middle, high) if is_before else (low, middle)
        ends.append((low + high) / 2)
    middle = sum(ends) / 2
    nearest = points[np.abs(points - middle).argmin()]
    return np.array([nearest if abs(nearest - middle) <= _TOLERANCE * size else middle])
