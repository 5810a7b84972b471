"""The fit without the rows that lie far out in the predictors, and whether those rows pull the fit."""

import attrs
import numpy as np
from numpy.typing import NDArray

import rankcore as rc
from rankcore.data import listing
from rankcore_regression._fit import Fit
from rankcore_regression._high_breakdown.result import HighBreakdownFit

_LEVEL = 0.05
_NO_SHARE = 1e-13  # Of the sum of squares of an orthonormal column.


def rows_to_omit(design: rc.Linear, is_distant: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the distant rows but for those without which some slope would be unknown.

    Those are such as all the rows of one level of a factor. Its own coefficient takes up their offset.
    """
    columns = np.column_stack((np.full(design.n, design.n**-0.5), design.basis.z))
    shares, directions = np.linalg.eigh(columns[~is_distant].T @ columns[~is_distant])
    in_lost_directions = np.square(columns @ directions[:, shares < _NO_SHARE]).sum(axis=1)
    return np.asarray(is_distant & (in_lost_directions < _NO_SHARE))


def design_without(design: rc.Linear, is_omitted: NDArray[np.bool_]) -> rc.Linear:
    """Return the other rows, if they still determine every slope."""
    kept = ~is_omitted
    clusters = None if design.clusters is None else design.clusters[kept]
    near = rc.Linear(design.values[kept], design.x[kept], clusters=clusters)
    if near.aliased:
        lost = listing(np.delete(design.names, near.basis.kept))
        raise rc.DataError(f"Without the distant rows, nothing is known of the slope of {lost}.")
    return near


def pull_warning(whole: HighBreakdownFit, near: HighBreakdownFit) -> tuple[str, ...]:
    """Warn of a slope outside the simultaneous 95% intervals of the fit without the distant rows."""
    low, high = near.confidence_interval(1 - _LEVEL / (len(whole.names) - 1))
    pulled = 1 + np.flatnonzero(((whole.estimate < low) | (whole.estimate > high))[1:])
    if not len(pulled):
        return ()
    slopes = listing(
        f"{whole.names[j]} is {near.estimate[j]:.3g}, not {whole.estimate[j]:.3g}" for j in pulled
    )
    return (
        f"{len(whole.residuals) - len(near.residuals)} row(s) lie far out in the predictors and pull this "
        f"fit: without them, the slope of {slopes}. The diagnostics mark them as distant, and "
        "high-breakdown(omit_distant=true) leaves them out.",
    )


def on_all_rows(
    whole: HighBreakdownFit, near: HighBreakdownFit, is_omitted: NDArray[np.bool_]
) -> HighBreakdownFit:
    """Return the fit without the distant rows, with residuals for them too, and the weight 0."""
    design, kept = whole._fit.design, ~is_omitted
    intercept, slopes = near.estimate[0], near.estimate[1:]
    fit = Fit.at(design, near._fit.score, np.linalg.solve(design.basis.inverse_root, slopes))
    weights, influence = np.zeros(design.n), np.zeros(design.x.shape)
    weights[kept] = near._weights
    of_slopes = near._influences() / near._fit.n
    influence[kept] = np.linalg.solve(design.basis.inverse_root, of_slopes.T).T
    return attrs.evolve(
        near,
        names=whole.names,
        n=near._fit.n,
        residuals=design.values - intercept - design.x @ slopes,
        fit=fit,
        level=float(intercept + design.basis.means @ slopes),
        influence=influence,
        distances=whole._distances,
        weights=weights,
        rows_fitted=near._fit.design,
        details={**near.details, "distant_rows_omitted": design.n - near._fit.n},
    )
