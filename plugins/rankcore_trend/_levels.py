"""Level probabilities, and the chi-bar-square law."""

import functools
from typing import Any

import attrs
import numpy as np
import scipy
from numpy.polynomial import legendre

import rankcore as rc
from rankcore_trend._inputs import check_sizes

MOST_GROUPS = 200
_NODES = 14
_PANEL = 0.25


def level_probabilities(sizes: Any) -> rc.Floats:
    """Return the null probability that an isotonic fit has 1, ..., c distinct levels.

    The fit has a given run of blocks when each block, fitted alone, has one level, and the blocks'
    means increase. Those events are independent, so the sum over all runs is a recursion of
    one-dimensional integrals over the last block's mean. The error is below 1e-10.

    Parameters
    ----------
    sizes : array_like, shape (c,)
        The sizes of at most 200 groups, or their shares.

    Returns
    -------
    ndarray, shape (c,)

    References
    ----------
    Miwa, T., Hayter, A. J. and Liu, W. (2000). Computational Statistics and Data Analysis 34, 17-32.

    Examples
    --------
    >>> 6 * level_probabilities([5, 5, 5])
    array([2., 3., 1.])
    """
    shares = check_sizes(sizes)
    if len(shares) > MOST_GROUPS:
        raise rc.OptionError(f"There can be at most {MOST_GROUPS} groups; found {len(shares)}.")
    return _recursion(tuple(shares.tolist())).copy()


@functools.lru_cache(maxsize=64)
def _recursion(shares: tuple[float, ...]) -> rc.Floats:
    c, line = len(shares), _Line(min(shares))

    def blocks_ending_at(stop: int) -> rc.Floats:
        """Return the density of the mean of each block of groups [start, stop)."""
        precision = np.cumsum(shares[:stop][::-1])[::-1, None]
        return np.asarray(np.sqrt(precision / (2 * np.pi)) * np.exp(-precision * line.x**2 / 2))

    # by_start[s, e] and by_levels[l, e] are the chances that the groups [s, e), or the first e in
    # l blocks, are fitted with a last level below x.
    by_start, by_levels = np.zeros((2, c + 1, c + 1, len(line.x)))
    by_levels[0, 0] = 1
    for stop in range(1, c + 1):
        last_block = blocks_ending_at(stop)
        for start in range(stop - 1, -1, -1):
            later = slice(start + 1, stop)
            several = np.einsum("ex,ex->x", by_start[start, later], last_block[later])
            last_block[start] *= max(0.0, 1 - line.integral(several)[-1])  # the chance of one level
            by_start[start, stop] = line.integral(several + last_block[start])
        densities = np.einsum("lex,ex->lx", by_levels[:stop, :stop], last_block)
        by_levels[1 : stop + 1, stop] = line.integral(densities)
    return np.asarray(np.maximum(by_levels[1:, c, -1], 0))


class _Line:
    """Gauss-Legendre panels in ``asinh(x)``, which suit normal densities of very unequal widths."""

    def __init__(self, least_precision: float) -> None:
        panels = 2 * int(np.ceil(np.arcsinh(9 / np.sqrt(least_precision)) / _PANEL))
        nodes, self._weights = legendre.leggauss(_NODES)
        t = _PANEL * ((np.arange(panels) - panels / 2)[:, None] + (nodes + 1) / 2).ravel()
        self.x, self._jacobian = np.sinh(t), np.cosh(t) * _PANEL / 2
        antiderivatives = legendre.legint(
            np.linalg.inv(legendre.legvander(nodes, _NODES - 1)), lbnd=-1
        )
        self._partial = legendre.legval(nodes, antiderivatives)

    def integral(self, density: rc.Floats) -> rc.Floats:
        """Integrate along the last axis, from minus infinity to each node."""
        panels = (density * self._jacobian).reshape(*density.shape[:-1], -1, _NODES)
        whole = panels @ self._weights
        before = np.cumsum(whole, axis=-1) - whole
        return np.asarray(panels @ self._partial + before[..., None]).reshape(density.shape)


@attrs.frozen
class ChiBarSquare(rc.null.LimitLaw):
    """A mixture of chi-square laws; for two directions, twice its tail bounds that of the larger."""

    sizes: tuple[float, ...]
    directions: int

    def sf(self, t: float) -> float:
        if t <= 0:
            return 1.0
        tails = scipy.special.chdtrc(np.arange(1, len(self.sizes)), t)
        return min(1.0, self.directions * float(level_probabilities(self.sizes)[1:] @ tails))
