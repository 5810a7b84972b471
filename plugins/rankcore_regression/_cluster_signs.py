"""The score test for rows in clusters."""

import functools

import attrs
import numpy as np
import scipy

import rankcore as rc
from rankcore_regression._cluster_df import df_of_weights, intraclass_correlation

_LEVEL = 0.05
_NO_SIZE = 1e-9  # The terms' squares sum to about 1 where the rows are independent.
_NO_VARIANCE = 1e-12  # As a share of the observed one.


def clustered_test(
    design: rc.Linear, scores: rc.Floats, tested: rc.Floats, others: rc.Floats
) -> rc.null.Evaluation:
    """Return ``(sum u)' (sum u u')⁻¹ (sum u)``, under changes of sign of whole clusters' scores.

    A cluster's term ``u`` is the sum of its rows' scores times their tested columns. For one column the
    statistic is the signed root. After each change of signs the scores are adjusted again for the other
    columns, as the observed ones were; without that, few clusters would reject too often.

    Parameters
    ----------
    design : Linear
    scores : ndarray, shape (n,)
        With a variance of about 1, and adjusted for the intercept and the other columns.
    tested, others : ndarray, shapes (n, q) and (n, p - q)
        Centred columns that are orthonormal together.
    """
    n, q = tested.shape
    members = scipy.sparse.csr_array((np.ones(n), (_numbered_by_rank_sums(design), np.arange(n))))
    terms = members @ (scores[:, None] * tested)
    count = np.count_nonzero(np.linalg.norm(terms, axis=1) > _NO_SIZE)
    if count <= q:
        raise rc.DataError(
            f"A test of {q} coefficient(s) needs more than {q} cluster(s) that bear on them; found {count}."
        )

    @functools.cache
    def cluster_sums() -> tuple[rc.Floats, rc.Floats]:
        """Return those of the other columns times the scores, and times each tested column."""
        nuisance = np.column_stack((np.full(n, n**-0.5), others))
        with_tested = [members @ (nuisance * column[:, None]) for column in tested.T]
        return members @ (nuisance * scores[:, None]), np.stack(with_tested, axis=1)

    def rearranged(signs: rc.Floats) -> rc.Floats:
        with_scores, with_tested = cluster_sums()
        explained = np.tensordot(signs @ with_scores, with_tested, axes=(1, 2))
        adjusted = signs[:, :, None] * terms - explained
        sums = adjusted.sum(axis=1)
        variances = adjusted.mT @ adjusted + _NO_VARIANCE * np.square(terms).sum() * np.eye(q)
        if q == 1:
            return np.asarray(sums[:, 0] / np.sqrt(variances[:, 0, 0]))
        return np.asarray(
            (sums * np.linalg.solve(variances, sums[:, :, None])[:, :, 0]).sum(axis=1)
        )

    of_fixed_terms = rc.null.LinearStatistic(terms, rc.null.SignFlips(len(terms)))
    return attrs.evolve(
        of_fixed_terms.signed() if q == 1 else of_fixed_terms.quadratic(),
        rearranged=rearranged,
        exact=None,
        work=len(terms) * q * (20 + (q + others.shape[1]) / 4),
        details={"clusters": len(terms)},
        warnings=_too_few_clusters(design, scores, tested),
    )


def _too_few_clusters(design: rc.Linear, scores: rc.Floats, tested: rc.Floats) -> tuple[str, ...]:
    """Warn where the effective number of clusters G is so small that ``2 / 2^G`` is above 5%."""
    assert design.clusters is not None
    correlation = intraclass_correlation(scores, design.clusters)
    effective = 1 + df_of_weights(design.clusters, tested, correlation)
    if 2 ** (1 - effective) <= _LEVEL:
        return ()
    return (
        f"The effective number of clusters for this test is only {effective:.1f}, as when few are treated. "
        "It then seldom rejects at 5%, however large the effect.",
    )


def _numbered_by_rank_sums(design: rc.Linear) -> rc.Integers:
    """Number the clusters by their sums of ranks, so that a seeded p-value ignores their labels."""
    assert design.clusters is not None
    columns = (design.values, *design.x.T)
    rank_sums = [np.bincount(design.clusters, rc.Ranking(column).ranks()) for column in columns]
    return np.asarray(np.argsort(np.lexsort(rank_sums))[design.clusters])
