"""Integrals over (0, 1) of functions that may jump, or be unbounded at the ends."""

import itertools
import math
from collections.abc import Callable

import numpy as np
import scipy

from rankcore._arrays import Floats
from rankcore._errors import ConvergenceError
from rankcore._numerics import extrapolation

# In log-odds. Past the last edge, u can no longer be told from 1.
_EDGES = np.array([-34.0, -30.0, -12.0, -6.0, -3.0, -1.5, 0.0, 1.5, 3.0, 6.0, 12.0, 30.0, 34.0])
_TOLERANCE = 1e-10
_SLOW_TOLERANCE = 1e-4


def integrate_unit(
    function: Callable[[Floats], Floats], what: str = "the function", *, may_diverge: bool = False
) -> float:
    """Integrate over (0, 1) a function that may jump, or be unbounded at the ends.

    The quadrature is adaptive in the log-odds of u, to a relative 1e-10 or so. Where much of the
    integral lies within 1e-11 of an end, that part is extrapolated as a power of u and of
    ``log u``, to a relative 1e-4 or so.

    Parameters
    ----------
    function : callable
        Takes an array of u.
    what : str
        Its name, for the error.
    may_diverge : bool
        Whether an integral that diverges at an end is infinite, or an error.

    Raises
    ------
    ConvergenceError
        If the integral diverges, or converges too slowly to tell.
    """

    def integrand(points: Floats) -> Floats:
        t = points[:, 0]
        u = scipy.special.expit(t)
        return np.asarray(function(u) * u * scipy.special.expit(-t))

    with np.errstate(all="ignore"):
        grid, step = np.linspace(_EDGES[0], _EDGES[-1], 273, retstep=True)
        heights = np.abs(integrand(grid[:, None])) * step
        size, ends = heights.sum(), heights[np.abs(grid) > _EDGES[-2]].sum()
        value = math.nan
        if not ends <= 1e-8 * size < math.inf:
            value = _with_tails(
                function, integrand, heights[np.abs(grid) < extrapolation.START].sum()
            )
        if math.isnan(value) and ends <= _SLOW_TOLERANCE * size < math.inf:
            value = _adaptive(integrand, _EDGES, _TOLERANCE * size, 1e-6 * size)
    if math.isfinite(value) or (may_diverge and math.isinf(value)):
        return value
    if may_diverge:
        raise ConvergenceError(
            f"The integral of {what} over (0, 1) is too slow or too rough to compute."
        )
    raise ConvergenceError(
        f"The integral of {what} over (0, 1) does not converge. A score must be finite and "
        "square-integrable."
    )


def _with_tails(
    function: Callable[[Floats], Floats], integrand: Callable[[Floats], Floats], size: float
) -> float:
    """Integrate the middle, and extrapolate the ends. The result is NaN if that is not accurate."""
    low, high = extrapolation.tail(function, upper=False), extrapolation.tail(function, upper=True)
    ends = low.value + high.value
    allowed = _SLOW_TOLERANCE * (size + abs(low.value) + abs(high.value))
    if not (math.isfinite(size) and low.error + high.error <= allowed):
        return math.nan
    if not math.isfinite(ends):
        return math.nan if math.inf in (low.error, high.error) else ends
    edges = np.array([-extrapolation.START, *_EDGES[2:-2], extrapolation.START])
    return ends + _adaptive(integrand, edges, 100 * _TOLERANCE * size, allowed)


def _adaptive(
    integrand: Callable[[Floats], Floats], edges: Floats, aim: float, allowed: float
) -> float:
    """Integrate between each two edges. The result is NaN if the error is more than is allowed."""
    value = error = 0.0
    for a, b in itertools.pairwise(edges):
        for most, atol in ((200, aim), (3000, allowed / 20)):  # The second try is for many jumps.
            piece = scipy.integrate.cubature(
                integrand, [a], [b], rtol=0, atol=atol, max_subdivisions=most
            )
            if not piece.error > allowed / 4:
                break
        value, error = value + float(piece.estimate), error + float(piece.error)
        if not error <= allowed:
            return math.nan
    return value
