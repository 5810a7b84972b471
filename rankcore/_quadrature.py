"""Integrals over (0, 1) of functions that may jump, or be unbounded at the ends."""

import itertools
from collections.abc import Callable

import numpy as np
import scipy

from rankcore._arrays import Floats
from rankcore._errors import ConvergenceError

# In log-odds. Past the last edge, u can no longer be told from 1.
_EDGES = np.array([-34.0, -30.0, -12.0, -6.0, -3.0, -1.5, 0.0, 1.5, 3.0, 6.0, 12.0, 30.0, 34.0])
_TOLERANCE = 1e-10
_LARGEST_SHARE_OF_THE_ENDS = 1e-4


def integrate_unit(function: Callable[[Floats], Floats], what: str = "the function") -> float:
    """Integrate over (0, 1) a function that may jump, or be unbounded at the ends.

    The quadrature is adaptive in the log-odds of u, to a relative 1e-10 or so.

    Parameters
    ----------
    function : callable
        Takes an array of u.
    what : str
        Its name, for the error.

    Raises
    ------
    ConvergenceError
        If the integral diverges, or converges too slowly to tell.
    """

    def integrand(points: Floats) -> Floats:
        t = points[:, 0]
        u = scipy.special.expit(t)
        return np.asarray(function(u) * u * scipy.special.expit(-t))

    grid = np.linspace(_EDGES[0], _EDGES[-1], 273)
    heights = np.abs(integrand(grid[:, None]))
    size = heights.sum() * (grid[1] - grid[0])
    ends = heights[np.abs(grid) > _EDGES[-2]].sum()
    if np.isfinite(size) and ends <= _LARGEST_SHARE_OF_THE_ENDS * heights.sum():
        pieces = [
            scipy.integrate.cubature(
                integrand, [a], [b], rtol=0, atol=_TOLERANCE * size, max_subdivisions=200
            )
            for a, b in itertools.pairwise(_EDGES)
        ]
        if sum(piece.error for piece in pieces) <= 1e-6 * size:
            return float(sum(piece.estimate for piece in pieces))
    raise ConvergenceError(
        f"The integral of {what} over (0, 1) does not converge. A score must be finite and "
        "square-integrable."
    )
