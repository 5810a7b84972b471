"""The biweight S-estimator of location and scatter."""

import functools
import math
from typing import NamedTuple, Self

import attrs
import numpy as np
import scipy

import rankcore as rc

_SCREENING_ROWS = 400
_SCREENING_STEPS = 2
_FINALISTS = 10
_BLOCK_ENTRIES = 2**17
_MOST_STEPS = 5000
_TOLERANCE = 1e-11
_SINGULAR = 1e-13


@attrs.frozen
class SEstimator(rc.Scatter):
    """The biweight S-estimator, which withstands almost half of the rows being outliers.

    It minimises ``det(V)`` over centres ``m`` and matrices ``V`` subject to ``mean(rho(d_i)) = 1/2``,
    for the Mahalanobis distances ``d_i`` and ``rho(d) = 1 - (1 - min(d / c, 1)²)³``. The constant
    ``c`` makes ``V`` consistent for the covariance of normal data. It is always about its own
    centre. The search refines the best of many starts from k + 1 random rows, so it can in
    principle miss the least determinant.

    Parameters
    ----------
    starts : int
        The number of starts.
    seed : int
        Their seed.

    References
    ----------
    Davies, P. L. (1987). Annals of Statistics 15, 1269-1292.

    Salibian-Barrera, M. and Yohai, V. J. (2006). Journal of Computational and Graphical
    Statistics 15, 414-427.
    """

    name = "s-estimator"
    starts: int = attrs.field(default=500, validator=rc.between(0, 1e6, whole=True))
    seed: int = attrs.field(default=0, validator=rc.between(-1, whole=True))

    def fit(self, x: rc.Floats, center: rc.Floats | None) -> rc.ScatterResult:
        n, k = x.shape
        if n <= 2 * k:
            raise rc.DataError(
                f"The S-estimate needs more than twice as many rows as columns; found {n} and {k}."
            )
        origin = np.median(x, axis=0)
        scales = np.median(np.abs(x - origin), axis=0)
        if not scales.all():
            raise _does_not_exist()
        points = _in_invariant_order(np.clip(x - origin, -1e50 * scales, 1e50 * scales) / scales)
        best = _refine(self._finalists(points), points)
        root = np.linalg.inv(best.whitening[0]) * scales[:, None]
        return rc.ScatterResult(center=origin + scales * best.center[0], matrix=root @ root.T)

    def _finalists(self, points: rc.Floats) -> "_Fits":
        """Take a few steps from each start, on a sample of the rows, and keep the best."""
        k, n = points.shape
        rng = np.random.default_rng(self.seed)
        rows = max(_SCREENING_ROWS, 20 * k)
        sample = points[:, rng.choice(n, rows, replace=False)] if n > rows else points
        block, kept = max(1, _BLOCK_ENTRIES // sample.size), []
        for start in range(0, self.starts, block):
            keys = rng.random((min(block, self.starts - start), sample.shape[1]))
            chosen = keys <= np.partition(keys, k, axis=1)[:, k, None]
            fits = _Fits.weighted(sample, chosen.astype(float))
            for _ in range(_SCREENING_STEPS):
                fits = fits.step(sample)
            kept.append(fits.rescaled(sample)[0].best(_FINALISTS))
        return _Fits(*map(np.concatenate, zip(*kept, strict=True))).best(_FINALISTS)


class _Fits(NamedTuple):
    """Several candidates. ``|whitening (x - center)|`` is a distance, and `log_size` the objective."""

    center: rc.Floats
    whitening: rc.Floats
    log_size: rc.Floats
    is_singular: rc.Floats

    @classmethod
    def weighted(cls, points: rc.Floats, weights: rc.Floats) -> Self:
        """Return the mean and the covariance of the columns of `points`, for each row of weights."""
        weights = weights / weights.sum(axis=1, keepdims=True)
        center = weights @ points.T
        deviations = points - center[:, :, None]
        values, vectors = np.linalg.eigh((deviations * weights[:, None]) @ deviations.mT)
        # A singular candidate goes on, barely inflated: it wins only if it fits most rows exactly.
        floor = _SINGULAR * np.maximum(values[:, -1:], _SINGULAR)
        is_singular = (values[:, 0] <= floor[:, 0]).astype(np.float64)
        values = np.maximum(values, floor)
        whitening = vectors.mT / np.sqrt(values)[:, :, None]
        return cls(center, whitening, np.log(values).mean(axis=1), is_singular)

    def rescaled(self, points: rc.Floats) -> tuple[Self, rc.Floats]:
        """Scale each matrix to meet the constraint, and return it with ``1 - min(d / c, 1)²``."""
        z = self.whitening @ (points - self.center[:, :, None])
        squares = np.einsum("ckn,ckn->cn", z, z) / _tuning(len(points))
        scale, slack = _m_scale(squares)
        whitening = self.whitening / np.sqrt(scale)[:, None, None]
        return self._replace(whitening=whitening, log_size=self.log_size + np.log(scale)), slack

    def step(self, points: rc.Floats) -> Self:
        """Reweight by ``rho'(d) / d``, which never raises the determinant."""
        return self.weighted(points, self.rescaled(points)[1] ** 2)

    def best(self, count: int) -> Self:
        return self.select(np.argsort(self.log_size, kind="stable")[:count])

    def select(self, which: rc.Integers) -> Self:
        return type(self)(*(field[which] for field in self))


def _m_scale(squares: rc.Floats) -> tuple[rc.Floats, rc.Floats]:
    """Solve ``mean((1 - min(squares / s, 1))³) = 1/2`` for s, in each row.

    The left side is convex and decreasing in 1/s, which suits Newton's method.
    """
    half = squares.shape[1] // 2
    inverse = 0.2 / np.maximum(np.partition(squares, half, axis=1)[:, half], 1e-200)
    for _ in range(100):
        slack = np.maximum(1 - squares * inverse[:, None], 0)
        weights = slack * slack
        cubes = np.einsum("cn,cn->c", weights, slack)
        change = (cubes - squares.shape[1] / 2) / np.maximum(
            3 * (weights.sum(axis=1) - cubes), 1e-9
        )
        if np.abs(change).max() < 1e-13:
            break
        inverse = np.minimum(inverse * (1 + np.clip(change, -0.5, 4)), 1e200)
    return 1 / inverse, slack


def _refine(fits: _Fits, points: rc.Floats) -> _Fits:
    """Iterate to convergence, dropping the candidates that fall behind."""
    fits, slack = fits.rescaled(points)
    for count in range(_MOST_STEPS):
        moved, new_slack = _Fits.weighted(points, slack**2).rescaled(points)
        changes, gains = np.abs(new_slack - slack).max(axis=1), fits.log_size - moved.log_size
        leader = moved.log_size.argmin()
        if moved.is_singular[leader]:
            raise _does_not_exist()
        # Round-off in the distances grows with the condition of the matrix.
        tolerance = _TOLERANCE + 1e-15 * np.linalg.cond(moved.whitening[leader]) ** 2
        is_twin = np.abs(new_slack - new_slack[leader]).max(axis=1) < 0.02
        can_win = moved.log_size - 200 * np.abs(gains) < moved.log_size[leader]
        kept = (can_win | (count < 3)) & ~is_twin
        kept[leader] = True
        if changes[kept].max() < tolerance:
            return moved.best(1)
        fits, slack = moved.select(np.flatnonzero(kept)), new_slack[kept]
    raise rc.ConvergenceError(
        f"The S-estimate did not converge in {_MOST_STEPS} steps. About half of the points may lie "
        "in one hyperplane. Use the scatter 'tyler'."
    )


def _in_invariant_order(x: rc.Floats) -> rc.Floats:
    """Sort the rows by leverage, so that neither their order nor the axes affect the starts."""
    basis, _ = np.linalg.qr(np.column_stack((np.ones(len(x)), x)))
    leverage = (np.einsum("ij,ij->i", basis, basis) * len(x)).round(9)
    order = np.argsort(leverage)
    if not np.diff(leverage[order]).all():
        order = np.lexsort((*x.T, leverage))
    return np.ascontiguousarray(x[order].T)


@functools.cache
def _tuning(k: int) -> float:
    """Return ``c²``, at which ``E (1 - min(d² / c², 1))³ = 1/2`` for a chi-square ``d²``."""

    def excess(c2: float) -> float:
        moments = (1, k, k * (k + 2), k * (k + 2) * (k + 4))
        terms = (
            math.comb(3, j) * moment * scipy.special.chdtr(k + 2 * j, c2) / (-c2) ** j
            for j, moment in enumerate(moments)
        )
        return float(sum(terms) - 0.5)

    return float(scipy.optimize.brentq(excess, k, 10 * k, xtol=1e-14))


def _does_not_exist() -> rc.DataError:
    return rc.DataError(
        "The S-estimate does not exist for these data: more than half of the points lie in one "
        "hyperplane, as when a column has one value in most rows. Use the scatter 'moments'."
    )


@rc.hookimpl
def rankcore_scatters() -> list[type[rc.Scatter]]:
    return [SEstimator]
