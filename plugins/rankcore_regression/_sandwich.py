"""Covariances that hold where the errors' spread depends on the predictors, or within clusters.

An estimate's error is about the sum of its rows' influences, so its covariance is the sum of their
squares; with clusters, of the squares of the clusters' totals. See Witt, L. D. (1989), Chapter VI, and
Kloke, J. D., McKean, J. W. and Rashid, M. M. (2009), Journal of the American Statistical Association
104, 384-390.
"""

from typing import Any, NamedTuple

import numpy as np

import rankcore as rc
from rankcore_regression._cluster_df import cluster_df, intraclass_correlation
from rankcore_regression._dispersion import spread_of
from rankcore_regression._fit import Fit

_WINDOW = 2.5  # In median absolute residuals, over the fourth root of n.
_MOST_LEVERAGE = 0.8  # It bounds the factor by which an influence is restored.
_NO_LEVERAGE = 0.002
_FEWEST_DF = 5
_FEWEST_CLUSTERS = 15
_ALL = 1 - 1e-6


class Influence(NamedTuple):
    """Each row's influence on the orthonormal slopes; and the predictors' mean at the level's residual."""

    rows: rc.Floats
    centre: rc.Floats


def window(ordered: rc.Floats, round_off: float) -> float:
    """Return the distance within which residuals show how the predictors go with their density."""
    return float(_WINDOW * spread_of(ordered, round_off) / len(ordered) ** 0.25 + round_off)


def jaeckel_influence(fit: Fit, *, symmetric: bool) -> Influence:
    """Return ``tau R⁻¹ (a_i z_i - sum of m_j da_j over j up to i)``.

    ``m_j`` is the predictors' mean near the j-th residual, and ``R`` their scatter about that, weighted
    by the rate at which the scores change there. For independent errors m is 0 and R the identity.
    """
    ranking, n = rc.Ranking(fit.residuals, fit.round_off), fit.n
    order, e, ties = ranking.order, ranking.average(fit.ordered), ranking.tie_sizes
    z, reach = fit.design.basis.z[order], window(e, fit.round_off)
    low, high = np.searchsorted(e, e - reach), np.searchsorted(e, e + reach, side="right")
    running, sizes = np.vstack((np.zeros(fit.p), z.cumsum(axis=0))), high - low
    means = (running[high] - running[low]) / sizes[:, None]
    rates, about = fit.scores[high - 1] - fit.scores[low], z - means
    scatter = (about.T * (rates * sizes / np.maximum(sizes - 1, 1))) @ about / rates.mean()
    scatter += fit.p / n * (np.eye(fit.p) - scatter)  # Few rows cannot tell R from the identity.
    # Tied residuals take their step together, so that the order of their rows does not matter.
    steps = np.add.reduceat(means * np.gradient(fit.scores)[:, None], ties.cumsum() - ties)
    pulls = np.empty_like(z)
    pulls[order] = fit.weights[order, None] * z - (steps.cumsum(axis=0) - steps / 2).repeat(
        ties, axis=0
    )
    pulls -= pulls.mean(axis=0)
    rows = fit.tau.value * np.linalg.solve(scatter, pulls.T).T
    return Influence(rows, rates @ z / rates.sum() if symmetric else means[n // 2])


def sandwich(
    fit: Fit, influence: Influence, of_level: rc.Floats, z: rc.Floats
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Return the fields of a result, and the doubts about them.

    `of_level` is each row's influence on the level if the slopes were known, and `z` has orthonormal
    columns whose leverages say how much of each row's influence the fit has hidden.
    """
    basis, clusters = fit.design.basis, fit.design.clusters
    leverages = np.einsum("ij,ij->i", z, z)
    rows = influence.rows
    if clusters is None:
        df, is_alone = fit.df, leverages.max() + 1 / fit.n > _ALL
        totals = rows * ((1 - fit.p / fit.n) / (1 - np.minimum(leverages, _MOST_LEVERAGE)))[:, None]
    else:
        df, of_level = int(clusters.max()), np.bincount(clusters, of_level).astype(float)
        totals, is_alone = _cluster_totals(rows, z, clusters)
    slopes = totals @ basis.inverse_root.T
    intercept = of_level - totals @ influence.centre - slopes @ basis.means
    errors = np.column_stack((intercept, slopes))
    covariance = errors.T @ errors * len(errors) / (len(errors) - 1)
    if clusters is None:
        df = min(df, _effective_df(slopes))
    notes = []
    if is_alone:
        unit = "row" if clusters is None else "cluster"
        notes.append(f"A coefficient rests on a single {unit}, so its standard error is too small.")
    if clusters is not None and df + 1 < _FEWEST_CLUSTERS:
        notes.append(f"With under {_FEWEST_CLUSTERS} clusters, the standard errors are rough.")
    fields = {"covariance": covariance, "df": df, "influence": rows, "details": {}}
    if clusters is not None:
        correlation = intraclass_correlation(fit.weights, clusters)
        own = [cluster_df(fit.design, row[None], correlation) for row in np.eye(fit.p + 1)]
        fields["details"] = {
            "clusters": df + 1,
            "intraclass_correlation": correlation,
            "effective_df": np.array(own),
        }
        if min(own[1:]) < _FEWEST_DF and not notes:
            notes.append("A slope rests on a few of the clusters, so its standard error is rough.")
    return fields, tuple(notes)


def _effective_df(influences: rc.Floats) -> int:
    """Return Satterthwaite's degrees of freedom, for the slope whose variance rests on fewest rows."""
    sizes = np.abs(influences).max(axis=0)
    squares = (influences[:, sizes > 0] / sizes[sizes > 0]) ** 2
    rows = squares.sum(axis=0) ** 2 / (squares**2).sum(axis=0)
    return int(max(2 * rows.min(initial=len(influences)), _FEWEST_DF))


def _cluster_totals(rows: rc.Floats, z: rc.Floats, clusters: rc.Integers) -> tuple[rc.Floats, bool]:
    """Restore each total by ``(I - H_g)^(-1/2)``, as Bell and McCaffrey (2002) do for least squares."""
    totals = np.column_stack([np.bincount(clusters, column) for column in rows.T]).astype(float)
    traces, is_alone = np.bincount(clusters, np.einsum("ij,ij->i", z, z)), False
    order, stops = np.argsort(clusters), np.bincount(clusters).cumsum()
    for cluster in np.flatnonzero(traces > _NO_LEVERAGE):
        own = z[order[stops[cluster - 1] if cluster else 0 : stops[cluster]]]
        _, roots, axes = np.linalg.svd(own, full_matrices=False)
        is_alone |= bool(roots[0] ** 2 + len(own) / len(z) > _ALL)
        gains = 1 / np.sqrt(1 - np.minimum(roots**2, _MOST_LEVERAGE)) - 1
        totals[cluster] += (axes @ totals[cluster] * gains) @ axes
    return totals, is_alone
