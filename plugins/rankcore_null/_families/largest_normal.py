"""The upper tail of the largest of some correlated standard normals, to a small relative error.

The correlations may be singular, as those of all pairs of groups are. Both estimates below average
over one fixed set of Sobol points, so they are smooth in the threshold, and the same in every run.

- Where the tail is large: given its direction, a normal vector has a chi-distributed length.
- Where it is small: draw given that one member exceeds the threshold, and weigh each draw by one
  over the number that do (Owen, Maximov and Chertkov, 2019, Electronic Journal of Statistics 13).
"""

import functools
import math

import numpy as np
import scipy

from rankcore import Floats
from rankcore.null import LimitLaw

_CELLS = 2**22  # Draws times members.
_FEWEST_DRAWS, _MOST_DRAWS = 2**10, 2**15
_MOST_STEP_DOWN_CELLS = 2e8
_FEWEST_STEP_DOWN_DRAWS = 256
_NODE_SPACING = 0.25
_FARTHEST = 37.0  # Past it, the tail of one member is below what a float holds.
_MOST_REMEMBERED = 2**19


def _points(rank: int, bits: int) -> tuple[Floats, Floats, Floats]:
    """Return two uniform columns, and standard normals."""
    points = scipy.stats.qmc.Sobol(rank + 2, rng=0).random_base2(bits) + 2.0**-31  # None is 0.
    return points[:, 0], points[:, 1], scipy.special.ndtri(points[:, 2:])


_remembered_points = functools.lru_cache(maxsize=8)(_points)


class LargestNormal(LimitLaw):
    """The law of ``max Z_j``, or with two sides of ``max |Z_j|``.

    Parameters
    ----------
    loadings : ndarray, shape (m, r)
        ``Z`` is this times independent standard normals, with each row scaled to length 1.
    sides : int
    """

    def __init__(self, loadings: Floats, sides: int) -> None:
        self._rows = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
        self._sides, (m, self._rank) = sides, loadings.shape
        draws = min(max(_CELLS // m, _FEWEST_DRAWS), _MOST_DRAWS)
        points = _remembered_points if draws * self._rank <= _MOST_REMEMBERED else _points
        self._picks, self._depths, normals = points(self._rank, draws.bit_length() - 1)
        self._z = normals @ self._rows.T
        self._lengths = np.linalg.norm(normals, axis=1)
        self._log_ratio = functools.cache(self._log_ratio_at)

    def sf(self, t: float) -> float:
        """Interpolate the ratio to one member's tail, by a cubic through the four nearest nodes."""
        single = self._single(t)
        if single >= 1 or len(self._rows) == 1:
            return min(single, 1.0)
        place = min(max(t, -_FARTHEST), _FARTHEST) / _NODE_SPACING
        nodes = max(math.floor(place) - 1, 0 if self._sides == 2 else -math.inf) + np.arange(4)
        weights = [math.prod((place - b) / (a - b) for b in nodes if b != a) for a in nodes]
        ratio = math.exp(
            sum(w * self._log_ratio(int(a)) for w, a in zip(weights, nodes, strict=True))
        )
        return min(single * min(max(ratio, 1.0), len(self._rows)), 1.0)

    def step_down(self, thresholds: Floats) -> Floats:
        """Return for each j the chance that the largest of the members from j on passes its threshold."""
        m = len(thresholds)
        affordable = max(int(_MOST_STEP_DOWN_CELLS / m**2), _FEWEST_STEP_DOWN_DRAWS)
        draws = 2 ** (min(affordable, len(self._z)).bit_length() - 1)
        reaches = np.maximum.accumulate(self._turned(self._z)[:, ::-1], axis=1)[:, ::-1]
        return np.array(
            [self._tail(t, j, reaches[:, j], draws) for j, t in enumerate(thresholds.tolist())]
        )

    def _turned(self, z: Floats) -> Floats:
        return np.abs(z) if self._sides == 2 else z

    def _single(self, t: float) -> float:
        return float(self._sides * scipy.special.ndtr(-t))

    @functools.cached_property
    def _reach(self) -> Floats:
        return np.asarray(self._turned(self._z).max(axis=1))

    def _log_ratio_at(self, node: int) -> float:
        t = node * _NODE_SPACING
        return math.log(self._tail(t, 0, self._reach, len(self._z)) / self._single(t))

    def _tail(self, t: float, first: int, reach: Floats, draws: int) -> float:
        single, count = self._single(t), len(self._rows) - first
        if single >= 1 or single == 0 or count == 1:
            return min(single, 1.0)
        if count * single < 1:
            return count * single * self._share_of_the_bound(t, first, draws)
        return max(single, self._by_directions(t, reach))

    def _by_directions(self, t: float, reach: Floats) -> float:
        with np.errstate(divide="ignore"):
            needed = t * self._lengths / reach
        beyond = scipy.special.chdtrc(self._rank, needed**2)
        if t > 0:
            return float(np.where(reach > 0, beyond, 0.0).mean())
        return float(np.where(reach >= 0, 1.0, 1 - beyond).mean())

    def _share_of_the_bound(self, t: float, first: int, draws: int) -> float:
        rows, z = self._rows[first:], self._z[:draws, first:]
        chosen = (self._picks[:draws] * len(rows)).astype(np.intp)
        beyond = -scipy.special.ndtri_exp(np.log(self._depths[:draws]) + scipy.special.log_ndtr(-t))
        moves = (beyond - z[np.arange(draws), chosen])[:, None] * rows[chosen]
        exceeding = np.count_nonzero(self._turned(z + moves @ rows.T) >= t, axis=1)
        return float(np.mean(1 / np.maximum(exceeding, 1)))
