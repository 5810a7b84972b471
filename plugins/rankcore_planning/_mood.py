"""The power of the pairwise Mood tests at a fixed alternative."""

from typing import Any

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._efficacy import density_at


def mood_power(
    locations: Any, n: Any, *, weights: Any = None, density: Any = "normal", alpha: float = 0.05
) -> float:
    """Return the large-sample power of ``V = sum b_ij (n_i + n_j)(M_ij - n_i / 2)`` against a rise.

    ``M_ij`` counts the members of group i up to the median of groups i and j. Unlike `power`, this
    uses the mean and the variance of V at the alternative itself, so the shifts may be large.

    Parameters
    ----------
    locations : array_like, shape (c,)
    n : int or array_like of shape (c,)
        The size of each group.
    weights : array_like, optional
        The ``b_ij``: c - 1 numbers for the adjacent pairs, or the upper triangle of a matrix. By
        default 1 for every pair.
    density : Density, str or scipy distribution
    alpha : float

    Returns
    -------
    float

    References
    ----------
    Preston, S. R. (1993). Sign-Scored Methods for Testing Order Restricted Models in the c-Sample
    Design. Thesis, Pennsylvania State University, Theorem 2.3.
    """
    check.number("alpha", alpha, 0, 1)
    law = rc.Density.resolve(density)
    theta, sizes = check.numbers("locations", locations), check.numbers("n", n, positive=True)
    if len(theta) < 2 or len(sizes) not in (1, len(theta)):
        raise rc.OptionError(
            f"It needs the location of each group; found {len(theta)} location(s) and {len(sizes)} size(s)."
        )
    sizes = np.broadcast_to(sizes, theta.shape)
    b = _weights(weights, len(sizes))
    pairs = np.argwhere(b)
    # For each group and pair: its distribution function at the pair's median, and its coefficient.
    shares, coefficients, mean = *np.zeros((2, len(sizes), len(pairs))), 0.0
    for pair, (i, j) in enumerate(pairs):
        u = shares[[i, j], pair] = _at_the_median(law, theta[j] - theta[i], sizes[i], sizes[j])
        masses = sizes[[i, j]] * density_at(law, u)
        factor = b[i, j] * (sizes[i] + sizes[j])
        coefficients[[i, j], pair] = factor * masses[::-1] / masses.sum() * [1, -1]
        mean += factor * sizes[i] * (u[0] - 0.5)
    variance = sum(
        size * c @ (np.minimum.outer(u, u) - np.outer(u, u)) @ c
        for size, c, u in zip(sizes, coefficients, shares, strict=True)
    )
    null_spread = np.sqrt(sizes @ (sizes @ b - b @ sizes) ** 2 / 4)
    if null_spread <= 1e-12 * np.abs(b).max() * sizes.sum() ** 1.5:
        raise rc.OptionError("These weights cancel, so the test would not respond to any shift.")
    critical = -scipy.special.ndtri(alpha) * null_spread
    return float(scipy.special.ndtr((mean - critical) / np.sqrt(max(variance, 1e-300))))


def _weights(weights: Any, c: int) -> rc.Floats:
    if weights is None:
        return np.triu(np.ones((c, c)), 1)
    given = check.numbers("weights", weights, ndim=2)
    pairs = np.triu(given, 1) if given.shape == (c, c) else np.diag(given[0], 1)
    if given.shape not in ((1, c - 1), (c, c)) or not pairs.any():
        raise rc.OptionError(
            f"weights must be {c - 1} numbers, or those above the diagonal of a {c} by {c} matrix; "
            "not all zero."
        )
    return pairs


def _at_the_median(law: rc.Density, gap: float, first: float, second: float) -> rc.Floats:
    """Return the two groups' distribution functions at the median of their mixture."""
    offsets = min(first, second) / np.array([first, -second])

    def excess(t: float) -> float:
        own, other = law.quantile(0.5 + t * offsets)
        return float(own - other - gap)

    edge = 0.5 - 1e-9
    if excess(-edge) * excess(edge) > 0:  # The smaller group lies wholly on one side.
        return np.asarray(0.5 + np.copysign(edge, gap) * offsets)
    return np.asarray(0.5 + scipy.optimize.brentq(excess, -edge, edge, xtol=1e-14) * offsets)
