"""The asymptotic theory of weighted pairwise tests, which is the same for every score."""

from typing import Any

import numpy as np

import rankcore as rc
from rankcore_trend._inputs import check_sizes, check_spacings, check_weights


def group_coefficients(sizes: rc.Floats, weights: rc.Floats) -> rc.Floats:
    """Return ``c_g = sum_i b_ig n_i - sum_j b_gj n_j``.

    In large samples a pairwise statistic is the contrast ``sum c_g S_g`` of the groups' score sums.
    """
    coefficients = sizes @ weights - weights @ sizes
    if np.abs(coefficients).max() <= 1e-12 * np.abs(weights).max() * sizes.sum():
        raise rc.OptionError("These weights cancel, so the test would not respond to any shift.")
    return coefficients


def centred_positions(sizes: rc.Floats, gaps: rc.Floats) -> rc.Floats:
    """Return locations with these gaps, and mean zero over the observations."""
    positions = np.append(0, np.cumsum(gaps))
    return np.asarray(positions - np.average(positions, weights=sizes))


def _adjacent(shares: rc.Floats, coefficients: rc.Floats) -> rc.Floats:
    """Return the weights of adjacent pairs that have these group coefficients."""
    return -np.cumsum(shares * coefficients)[:-1] / (shares[:-1] * shares[1:])


def optimal_weights(sizes: Any, spacings: Any = "equal") -> rc.Floats:
    """Return the weights of the adjacent pairs that are most efficient against some spacings.

    ``b = Lambda⁻¹ Gamma⁻¹ delta``, scaled so that the first is 1. The weight of the pair (i, i + 1)
    is thus proportional to ``sum_{g <= i} n_g (mean(theta) - theta_g) / (n_i n_{i+1})``, for
    locations ``theta`` with these spacings and their mean over all observations.

    Parameters
    ----------
    sizes : array_like, shape (c,)
        The sizes of the groups, or their shares.
    spacings : array_like of shape (c - 1,), or str
        The gaps between adjacent groups, or the name of a shape.

    Returns
    -------
    ndarray, shape (c - 1,)

    References
    ----------
    Preston, S. R. (1993). Sign-Scored Methods for Testing Order Restricted Models in the c-Sample
    Design. Thesis, Pennsylvania State University, Theorem 3.4.

    Examples
    --------
    >>> optimal_weights([40, 10, 10])
    array([1., 3.])
    """
    shares = check_sizes(sizes)
    weights = _adjacent(shares, centred_positions(shares, check_spacings(spacings, len(shares))))
    return weights / float(weights[0])


def efficacy(sizes: Any, spacings: Any, weights: Any) -> float:
    """Return the efficacy of a weighted pairwise test. A ratio of two is a relative efficiency.

    ``(sum_{i<j} b_ij l_i l_j (theta_j - theta_i))² / (b' Sigma b)``, for the groups' shares ``l``
    and the null covariance ``Sigma`` of the pairwise Mood statistics. It leaves out the factor
    that depends on the score and the errors, which for sign scores is the squared density at the
    median.

    Parameters
    ----------
    sizes, spacings
        As for `optimal_weights`. The spacings are used as given, not scaled to sum to 1.
    weights : array_like or "all-pairs"
        c - 1 numbers for the adjacent pairs; ``c (c - 1) / 2`` for the pairs (1, 2), (1, 3), ...,
        (c - 1, c); or a matrix with ``b_ij`` above its diagonal. ``"all-pairs"`` is 1 for each.

    Returns
    -------
    float

    References
    ----------
    Preston, S. R. (1993), Section 3.4.
    """
    shares = check_sizes(sizes)
    locations = centred_positions(shares, check_spacings(spacings, len(shares)))
    coefficients = group_coefficients(shares, check_weights(weights, len(shares)))
    return float(4 * (shares @ (coefficients * locations)) ** 2 / (shares @ coefficients**2))


def adjacent_equivalent(sizes: Any, weights: Any = "all-pairs") -> rc.Floats:
    """Return the weights of adjacent pairs that give an asymptotically equivalent test.

    ``b*_k = sum_{m <= k} l_m (sum_{j > m} b_mj l_j - sum_{i < m} b_im l_i) / (l_k l_{k+1})``.

    Parameters
    ----------
    sizes, weights
        As for `efficacy`.

    Returns
    -------
    ndarray, shape (c - 1,)

    References
    ----------
    Preston, S. R. (1993), formula (3.12).
    """
    shares = check_sizes(sizes)
    return _adjacent(shares, group_coefficients(shares, check_weights(weights, len(shares))))


def optimal_spacings(sizes: Any, weights: Any = "all-pairs") -> rc.Floats:
    """Return the spacings against which a weighted pairwise test is the most efficient.

    ``delta = Gamma Lambda b``, for the adjacent equivalent ``b``, scaled so that the absolute values
    sum to 1. A negative one means that the test is best against no increasing trend.

    Parameters
    ----------
    sizes, weights
        As for `efficacy`.

    Returns
    -------
    ndarray, shape (c - 1,)

    References
    ----------
    Preston, S. R. (1993), Section 3.6.
    """
    shares = check_sizes(sizes)
    gaps = np.diff(group_coefficients(shares, check_weights(weights, len(shares))))
    return gaps / float(np.abs(gaps).sum())
