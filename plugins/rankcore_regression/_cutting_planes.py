"""Cutting planes, for the exact finish of a fit."""

import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._dispersion import Dispersion, Point

NOT_CONVERGED = (
    "The rank fit did not converge. Try fewer predictors, or the estimator 'linearized'."
)


class Planes:
    """The latest planes that were found to touch the dispersion from below.

    Each is held as its slope and its gap below the dispersion at one point, the base. Near the
    minimum those gaps are small numbers, which keeps them accurate.
    """

    def __init__(self, dispersion: Dispersion, base: Point) -> None:
        self._dispersion, self._most = dispersion, 40 + 5 * len(base.at)
        self._base, self._descents, self._gaps = base, base.descent[None], np.zeros(1)

    def add(self, point: Point, kept: rc.Floats | None = None) -> None:
        """Add the plane that touches at a point, and drop old ones with no weight in `kept`."""
        recent = np.arange(len(self._gaps)) >= len(self._gaps) - self._most
        stay = recent if kept is None else recent | (kept > 0)
        gap = (self._base.weights - point.weights) @ self._base.residuals
        self._descents = np.vstack((self._descents[stay], point.descent))
        self._gaps = np.append(self._gaps[stay], gap)

    def move_base(self, point: Point) -> None:
        """Measure the gaps at another point."""
        gaps = self._gaps + point.above(self._base) + self._descents @ (point.at - self._base.at)
        self._base, self._gaps = point, np.maximum(gaps, 0)

    def project(self, anchor: rc.Floats, depth: float) -> Point:
        """Project a point that lies far below the anchor onto the graph of the dispersion.

        If it is deep enough, the projection is the minimum nearest to the anchor. Each round
        projects onto the planes at hand, and adds the plane at the result, until the result is on
        the dispersion itself. That becomes the base.
        """
        base, p = self._base, len(anchor)
        one_swap = 1 / len(self._dispersion.steps) / np.sqrt(len(base.weights))
        slope = max(float(np.median(np.linalg.norm(self._descents[-p - 5 :], axis=1))), one_swap)
        for _ in range(500 + 50 * p):
            move, weights = self._nearest(anchor - base.at, depth, slope)
            point = self._dispersion(base.at + move)
            excess = point.above(base) - (-self._gaps - self._descents @ move).max()
            changed = np.abs(point.weights - base.weights) @ (
                np.abs(self._dispersion.y) + np.abs(point.residuals)
            )
            is_known = (np.abs(self._descents - point.descent).max(axis=1) <= 1e-9 * slope).any()
            self.add(point, weights)
            if is_known or excess <= 1e-16 * (slope * depth + 4 * changed):
                self.move_base(point)
                return point
        raise rc.ConvergenceError(NOT_CONVERGED)

    def _nearest(
        self, anchor: rc.Floats, depth: float, slope: float
    ) -> tuple[rc.Floats, rc.Floats]:
        """Solve the projection onto the planes, as a least-distance programme; also give its duals.

        See Lawson and Hanson (1974), Solving Least Squares Problems, chapter 23.
        """
        descents, gaps = self._descents / slope, self._gaps / slope
        heights = -gaps - descents @ anchor
        system = np.vstack((descents.T, np.ones(len(gaps)), 1 + (heights - heights.max()) / depth))
        weights = _nonnegative_fit(system, np.eye(len(system))[-1])
        move = anchor + depth * (weights @ descents) / (1 - system[-1] @ weights)
        # The depth magnifies round-off, so level the active planes again.
        active = descents[weights > 0]
        heights = -gaps[weights > 0] - active @ move
        left, values, right = np.linalg.svd(active - active[0], full_matrices=False)
        is_real = values > 1e-8  # Planes that differ only by round-off are one plane.
        move += ((heights - heights[0]) @ left[:, is_real] / values[is_real]) @ right[is_real]
        return move, weights


def _nonnegative_fit(system: rc.Floats, target: rc.Floats) -> rc.Floats:
    """Solve non-negative least squares. scipy's quick solver can err in silence on equal columns."""

    def is_optimal(weights: rc.Floats) -> bool:
        pull = (target - system @ weights) @ system
        tolerance = 1e-8 * (1 + np.abs(system) @ weights) @ np.abs(system)
        return bool((np.where(weights > 0, np.abs(pull), pull) <= tolerance).all())

    weights: rc.Floats = scipy.optimize.nnls(system, target, maxiter=50 * system.shape[1])[0]
    if not is_optimal(weights):
        fit = scipy.optimize.lsq_linear(system, target, (0, np.inf), method="bvls", tol=1e-15)
        weights = np.where(fit.active_mask == 0, fit.x, 0.0)
        if not is_optimal(weights):
            raise rc.ConvergenceError(NOT_CONVERGED)
    return weights
