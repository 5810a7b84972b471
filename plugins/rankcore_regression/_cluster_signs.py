"""The score test for rows in clusters."""

import numpy as np

import rankcore as rc

_NO_SIZE = 1e-9  # The terms' squares sum to about 1 where the rows are independent.


def clustered_test(design: rc.Linear, scores: rc.Floats, tested: rc.Floats) -> rc.null.Evaluation:
    """Return ``(sum u)' (sum u u')⁻¹ (sum u)``, under changes of sign of the clusters' terms ``u``.

    A cluster's term is the sum of its rows' scores times their tested columns. For one column the
    statistic is the signed root.

    Parameters
    ----------
    design : Linear
    scores : ndarray, shape (n,)
        With a variance of about 1, and adjusted for the intercept and the columns that are not tested.
    tested : ndarray, shape (n, q)
        Orthonormal columns, likewise adjusted.
    """
    clusters = _numbered_by_content(design)
    terms = np.column_stack([np.bincount(clusters, scores * column) for column in tested.T])
    count, q = np.count_nonzero(np.linalg.norm(terms, axis=1) > _NO_SIZE), tested.shape[1]
    if count <= q:
        raise rc.DataError(
            f"A test of {q} coefficient(s) needs more than {q} cluster(s) that bear on them; found {count}."
        )
    sums = rc.null.LinearStatistic(terms, rc.null.SignFlips(len(terms)))
    return (sums.signed if q == 1 else sums.quadratic)(details={"clusters": len(terms)})


def _numbered_by_content(design: rc.Linear) -> rc.Integers:
    """Number the clusters by their sums of ranks, so that a seeded p-value ignores their labels."""
    assert design.clusters is not None
    columns = (design.values, *design.x.T)
    rank_sums = [np.bincount(design.clusters, rc.Ranking(column).ranks()) for column in columns]
    return np.asarray(np.argsort(np.lexsort(rank_sums))[design.clusters])
