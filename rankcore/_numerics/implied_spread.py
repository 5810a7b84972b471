"""The distribution for which a score function is optimal."""

from collections.abc import Callable

import numpy as np
import scipy

from rankcore._arrays import Floats

_REACH, _CELLS = 32.0, 2**16  # in the log-odds of u


def implied_spread(phi: Callable[[Floats], Floats], measure: str) -> float:
    """Return the interquartile range or the standard deviation of the law with the score phi.

    Its density at the quantile u is the integral of the centred phi from u to 1. The result is NaN
    where that is not positive, and infinite where the law has no variance.
    """
    edges = np.linspace(-_REACH, _REACH, _CELLS + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    masses = _logistic_density(middles) * (edges[1] - edges[0])
    terms = phi(scipy.special.expit(middles)) * masses
    terms -= masses * terms.sum() / masses.sum()
    t = edges[1:-1]
    density = np.where(t < 0, -np.cumsum(terms)[:-1], np.cumsum(terms[::-1])[::-1][1:])
    inner = np.abs(t) < _REACH - 4  # Further out, the cut-off tail distorts the density.
    t, density = t[inner], density[inner]
    if not (density > 0).all():
        return np.nan
    quantiles = scipy.integrate.cumulative_trapezoid(_logistic_density(t) / density, t, initial=0)
    quantiles -= np.interp(0, t, quantiles)
    if measure == "iqr":
        return float(np.diff(np.interp(np.log([1 / 3, 3]), t, quantiles))[0])
    weights = _logistic_density(t) / _logistic_density(t).sum()
    squares = weights * (quantiles - weights @ quantiles) ** 2
    return (
        float(np.sqrt(squares.sum()))
        if squares[np.abs(t) > 24].sum() < 0.01 * squares.sum()
        else np.inf
    )


def _logistic_density(t: Floats) -> Floats:
    return np.asarray(scipy.special.expit(t) * scipy.special.expit(-t))
