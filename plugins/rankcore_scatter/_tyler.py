"""Tyler's M-estimator of shape."""

import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np

import rankcore as rc

_TOLERANCE = 1e-12
_NOISE = 1e-9  # An iteration that stops improving below this has met round-off.
_MOST_STEPS = 20_000
_STEPS_PER_REVIEW = 50
_STEPS_PER_FORECAST = 500
_WORST_CONDITION = 1e7

# The whitening matrix, the centre, and how far they are from solving the equations.
_Iterate = tuple[rc.Floats, rc.Floats, float]


@attrs.frozen
class Tyler(rc.Scatter):
    """Tyler's shape matrix, which needs no moments. It has determinant 1.

    ``V`` solves ``k mean(U_i U_i') = I``, where ``U_i`` is the direction of
    ``V^(-1/2) (x_i - center)``. Points at a given centre have no direction and are left out. With
    no centre given, it also solves ``mean(U_i) = 0``; points at that centre take the vector
    within the unit ball that solves it.

    ``V`` exists when each subspace of ``q < k`` dimensions through the centre holds less than
    the share ``q / k`` of the points.

    References
    ----------
    Tyler, D. E. (1987). Annals of Statistics 15, 234-251.

    Hettmansperger, T. P. and Randles, R. H. (2002). Biometrika 89, 851-860.
    """

    name = "tyler"
    sign_invariant = True

    def fit(self, x: rc.Floats, center: rc.Floats | None) -> rc.ScatterResult:
        k = x.shape[1]
        if center is None and len(x) < k + 2 and k > 1:
            raise rc.DataError(f"Tyler's scatter and its centre need at least {k + 2} rows.")
        origin = np.median(x, axis=0) if center is None else center
        if k == 1:
            return rc.ScatterResult(center=origin, matrix=np.ones((1, 1)))
        points = np.ascontiguousarray((x - origin).T)
        scales = np.array([_typical_size(row) for row in points])
        points /= scales[:, None]
        iterates = _jointly(points) if center is None else _about_zero(points)
        whitening, shift, _ = _converge(iterates, min(_MOST_STEPS, 300 + 10**9 // x.size))
        # Points that are linked within a sample are linked within the whole.
        samples = points[:, :: 1 + len(x) // (100 * k)], points
        if all(_splits(whitening @ (sample - shift[:, None])) for sample in samples):
            raise _does_not_exist()
        root = np.linalg.inv(whitening)
        log_size = np.linalg.slogdet(root)[1] / k + np.log(scales).mean()
        root *= np.exp(np.log(scales) - log_size)[:, None]
        return rc.ScatterResult(center=origin + scales * shift, matrix=root @ root.T)


def _typical_size(row: rc.Floats) -> float:
    sizes = np.abs(row[row != 0])
    return float(np.median(sizes[:: 1 + len(sizes) // 2000])) if sizes.size else 1.0


def _about_zero(points: rc.Floats) -> Iterator[_Iterate]:
    """Run Tyler's fixed-point iteration. Each column of `points` is one observation."""
    sizes = np.abs(points).max(axis=0)
    points = (
        points / sizes
        if sizes.all()
        else np.ascontiguousarray(points[:, sizes > 0] / sizes[sizes > 0])
    )
    k = len(points)
    whitening = np.eye(k)
    while True:
        z = whitening @ points
        z *= 1 / np.sqrt(np.einsum("ij,ij->j", z, z))
        step, error = _shape_step(z)
        yield whitening, np.zeros(k), error
        whitening = step @ whitening


def _jointly(points: rc.Floats) -> Iterator[_Iterate]:
    """Alternate Tyler's step with a step toward the spatial median.

    That step is Weiszfeld's, but keeps the distance to the nearest point exact. So it lands on
    a data point where that is the median, and does not crawl when the median is close to one.
    """
    k, n = points.shape
    whitening, center = np.eye(k), np.zeros(k)
    while True:
        z = whitening @ (points - center[:, None])
        distances = np.hypot.reduce(z, axis=0)
        nearest = points[:, distances.argmin()]
        is_nearest = (points == nearest[:, None]).all(axis=0)
        weights = np.divide(1, distances, out=np.zeros(n), where=~is_nearest)
        pull = whitening @ ((points - nearest[:, None]) @ weights)
        hold, strength = is_nearest.sum(), np.linalg.norm(pull)
        directions = z * weights
        directions[:, is_nearest] = -pull[:, None] / max(strength, hold)
        step, error = _shape_step(directions)
        move = np.linalg.solve(whitening, pull) * (1 - hold / max(strength, hold)) / weights.sum()
        travel = np.linalg.norm(whitening @ (nearest + move - center)) * weights.sum() / n
        yield whitening, center, max(error, float(travel))
        whitening, center = step @ whitening, nearest + move


def _shape_step(directions: rc.Floats) -> tuple[rc.Floats, float]:
    """Return the matrix that makes the directions' moments spherical, and how far they were."""
    values, vectors = np.linalg.eigh(directions @ directions.T)
    values /= values.mean()
    if not values[0] > _WORST_CONDITION**-2:
        raise _does_not_exist()
    error, k = float(np.abs(values - 1).max()), len(values)
    # For elliptical data a plain step goes k / (k + 2) of the way, so near the end go further.
    stretch = min((k + 2) / k, 1.95) if error < 0.2 else 1.0
    return (vectors / values ** (stretch / 2)) @ vectors.T, error


def _converge(iterates: Iterator[_Iterate], steps: int) -> _Iterate:
    reviewed = earlier = math.inf
    for count, iterate in enumerate(itertools.islice(iterates, steps), 1):
        whitening, _, error = iterate
        if (count % 10 == 0 or error < _TOLERANCE) and np.linalg.cond(whitening) > _WORST_CONDITION:
            raise _does_not_exist()
        if error < _TOLERANCE:
            return iterate
        if count % _STEPS_PER_REVIEW == 0:
            if _NOISE > error >= reviewed:
                return iterate
            reviewed = error
        if count % _STEPS_PER_FORECAST == 0:
            # Where the matrix only just fails to exist, the error falls as 1 / count. Stop once
            # even the present rate would not do in the steps that are left.
            if error * min(1, error / earlier) ** ((steps - count) / _STEPS_PER_FORECAST) > _NOISE:
                break
            earlier = error
    raise rc.ConvergenceError(
        "Tyler's scatter does not converge. It does not exist, or only just, when "
        "a line or a plane through the centre holds too many of the points. Use the scatter "
        "'moments', or more rows."
    )


def _splits(z: rc.Floats) -> bool:
    """Say whether the points lie in two orthogonal subspaces, whose relative scale is then free."""
    sizes = np.abs(z).max(axis=0)
    z = z[:, sizes > 0] / sizes[sizes > 0]
    span = z[:, :1]
    while span.shape[1] < len(z):
        linked = z[:, (np.abs(span.T @ z) > 1e-8).any(axis=0)]
        values, vectors = np.linalg.eigh(linked @ linked.T)
        if (values > 1e-10).sum() <= span.shape[1]:
            return True
        span = vectors[:, values > 1e-10]
    return False


def _does_not_exist() -> rc.DataError:
    return rc.DataError(
        "Tyler's scatter does not exist for these data: too many points lie in one subspace "
        "through the centre (a line must hold less than 1/k of them, a plane less than 2/k). "
        "Check that the centre is near the data; else use the scatter 'moments', or more rows."
    )


@rc.hookimpl
def rankcore_scatters() -> list[type[rc.Scatter]]:
    return [Tyler]
