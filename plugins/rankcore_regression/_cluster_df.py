"""The degrees of freedom of a sandwich over clusters, which are few where a few clusters decide.

They are Satterthwaite's, for least squares with one correlation within all clusters. For one
coefficient that is the effective number of clusters of Carter, Schnepel and Steigerwald (2017), Review
of Economics and Statistics 99, 698-709, less one.
"""

import numpy as np
import scipy

import rankcore as rc

_MOST_CORRELATION = 0.99


def intraclass_correlation(scores: rc.Floats, clusters: rc.Integers) -> float:
    """Return the mean product of two centred scores of one cluster, over their mean square."""
    sizes, squares = np.bincount(clusters), float(scores @ scores)
    products = np.square(np.bincount(clusters, scores)).sum() - squares
    correlation = products / max(sizes @ (sizes - 1), 1) / (squares / len(scores))
    return float(np.clip(correlation, 0, _MOST_CORRELATION))


def cluster_df(design: rc.Linear, rows: rc.Floats, correlation: float) -> float:
    """Return them for some linear functions of the intercept and the slopes, taken together.

    With each cluster's share ``B`` of their covariance, that is ``q (q + 1) / sum(tr B² + tr² B) - 1``.
    """
    assert design.clusters is not None
    basis = design.basis
    of_slopes = (rows[:, 1:] - rows[:, :1] * basis.means) @ basis.inverse_root
    weights = np.linalg.qr(basis.z @ of_slopes.T + rows[:, 0] / design.n)[0]
    return df_of_weights(design.clusters, weights, correlation)


def df_of_weights(clusters: rc.Integers, weights: rc.Floats, correlation: float) -> float:
    """Return them for sums of the rows' errors with these orthonormal columns of weights."""
    n, q = weights.shape
    members = scipy.sparse.csr_array((np.ones(n), (clusters, np.arange(n))))
    totals = members @ weights
    covariance = correlation * totals.T @ totals + (1 - correlation) * np.eye(q)
    root = np.linalg.inv(np.linalg.cholesky(covariance)).T
    weights, totals, spread, traces = weights @ root, totals @ root, 0.0, 0.0
    for j in range(q):
        shares = correlation * totals * totals[:, [j]]
        shares += (1 - correlation) * (members @ (weights * weights[:, [j]]))
        spread, traces = spread + np.square(shares).sum(), traces + shares[:, j]
    effective = q * (q + 1) / (spread + np.square(traces).sum())
    return float(np.clip(effective - 1, 1, len(totals) - 1))
