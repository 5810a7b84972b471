"""The matrix of interdirections, as the Gram matrix of a matrix of signs."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

import rankcore as rc
from rankcore.data import warn
from rankcore_interdirection._directions import unit_directions

MOST_ROWS = 5000
_BLOCK_ENTRIES = 2**21


def interdirections(
    x: Any, mu: Any = 0, *, hyperplanes: int | None = None, seed: int = 0
) -> rc.Floats:
    """Return the normalised interdirections, which estimate the angles between rows, over pi.

    ``p_ij = (1 - mean_q sgn(e_q' x_i) sgn(e_q' x_j)) / 2`` and ``p_ii = 0``, where ``e_q`` is normal to
    the hyperplane through ``mu`` and the q-th of the ``C(n, k - 1)`` sets of k - 1 rows. The sign is
    0 for a point on the hyperplane, to within round-off, and for a set that spans no hyperplane.

    Parameters
    ----------
    x : array_like, shape (n, k)
        At most 5000 rows.
    mu : float or array_like of shape (k,)
    hyperplanes : int, optional
        The budget. If there are more hyperplanes, this many are sampled, with a warning. By default
        ``2e11 / (n² + 100 k³)``, but from 10,000 to 200,000.
    seed : int
        The seed of that sample.

    Returns
    -------
    ndarray, shape (n, n)

    References
    ----------
    Randles, R. H. (1989). Journal of the American Statistical Association 84, 1045-1050.

    Hallin, M. and Paindaveine, D. (2002). Annals of Statistics 30, 1103-1133, Section 2.3.

    Examples
    --------
    >>> interdirections([[1, 0], [1, 1], [0, 1], [-2, 1]])[0]
    array([0.  , 0.25, 0.5 , 0.75])
    """
    design = rc.OneSample(x, mu)
    require_room(design.n)
    ranks = rc.SpatialRanks(
        design, rc.Score.resolve("sign"), rc.Scatter.resolve("identity"), keep_zeros=True
    )
    planes = Hyperplanes(design.n, design.dim, hyperplanes, seed)
    for note in planes.warnings:
        warn(note, stacklevel=2)
    places = np.argsort(ranks.rows)
    return planes.interdirections(ranks.points, ranks.round_off)[np.ix_(places, places)]


def require_room(n: int) -> None:
    """Refuse data whose n-by-n matrix is too large."""
    if n > MOST_ROWS:
        raise rc.DataError(
            f"The matrix of interdirections is limited to {MOST_ROWS} rows; found {n}. Use the "
            "'spatial' test, which is asymptotically equivalent."
        )


class Hyperplanes:
    """The hyperplanes through the origin and k - 1 of n points: all, or a seeded sample."""

    def __init__(self, n: int, k: int, budget: int | None, seed: int) -> None:
        if budget is None:
            budget = int(np.clip(2e11 / (n**2 + 100 * k**3), 10_000, 200_000))
        for name, value, least in (("hyperplanes", budget, 1), ("seed", seed, 0)):
            if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
                raise rc.OptionError(f"{name} must be a whole number from {least}, not {value!r}.")
        self._n, self._k, self._seed = n, k, seed
        self.count = min(math.comb(n, k - 1), int(budget))
        self.is_sample = self.count < math.comb(n, k - 1)

    @property
    def warnings(self) -> tuple[str, ...]:
        note = (
            f"The interdirections come from a seeded sample of {self.count} of the "
            f"C({self._n}, {self._k - 1}) hyperplanes. Raise the option hyperplanes to use more."
        )
        return (note,) if self.is_sample else ()

    def interdirections(self, points: rc.Floats, round_off: rc.Floats) -> rc.Floats:
        directions, errors = unit_directions(points, round_off)
        agreement = np.zeros((self._n, self._n))
        for subsets in self._blocks():
            signs = _sides(directions, errors, subsets)
            agreement += signs.T @ signs  # Exact: a block has fewer than 2**24 rows.
        agreement /= -2 * self.count
        agreement += 0.5
        np.fill_diagonal(agreement, 0)
        return agreement

    def _blocks(self) -> Iterator[rc.Integers]:
        n, size = self._n, self._k - 1
        rows = max(1, _BLOCK_ENTRIES // max(n, self._k**2))
        rng, every = np.random.default_rng(self._seed), itertools.combinations(range(n), size)
        for start in range(0, self.count, rows):
            count = min(rows, self.count - start)
            if not self.is_sample:
                yield np.array(list(itertools.islice(every, count)), dtype=np.intp)
                continue
            subsets = np.empty((count, size), dtype=np.intp)
            for column, top in enumerate(range(n - size, n)):  # Floyd's way to a random subset
                drawn = rng.integers(top + 1, size=count)
                is_taken = (subsets[:, :column] == drawn[:, None]).any(axis=1)
                subsets[:, column] = np.where(is_taken, top, drawn)
            yield subsets


def _sides(directions: rc.Floats, errors: rc.Floats, subsets: rc.Integers) -> NDArray[np.float32]:
    """Return the side of each hyperplane that each point is on: +1, -1, or 0 within round-off."""
    size = subsets.shape[1]
    if size == 0:
        return np.sign(directions.T).astype(np.float32)
    basis, triangle = np.linalg.qr(directions[subsets].mT, mode="complete")
    triangle = triangle[:, :size]
    is_flat = np.abs(triangle.diagonal(axis1=1, axis2=2)).min(axis=1) <= errors[subsets].sum(axis=1)
    triangle[is_flat] = np.eye(size)
    # A hyperplane tilts by its points' errors, magnified as they come close to spanning less.
    tilt = (np.linalg.norm(np.linalg.inv(triangle), axis=2) * errors[subsets]).sum(axis=1)
    tilt[is_flat] = np.inf
    heights, margins = basis[:, :, -1] @ directions.T, tilt[:, None] + errors
    return np.asarray(np.subtract(heights > margins, heights < -margins, dtype=np.float32))
