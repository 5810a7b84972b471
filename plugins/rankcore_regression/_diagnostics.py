"""What each row does to a fit."""

import numpy as np

import rankcore as rc
from rankcore.data import place
from rankcore_regression._fit import Fit

_DECISIVE_SHARE = 0.8  # Of the information on a slope: four times that of all the other rows.


def is_numeric(column: rc.Floats) -> bool:
    """Say whether a predictor has more values than an indicator has."""
    return bool(((column > column.min()) & (column < column.max())).any())


def leverage_warning(design: rc.Linear) -> tuple[str, ...]:
    """Name a row that holds nearly all that is known of the slope of a numeric predictor."""
    z, root = design.basis.z, design.basis.inverse_root
    rows = np.flatnonzero(np.einsum("ij,ij->i", z, z) > _DECISIVE_SHARE)
    shares = (z[rows] @ root.T / np.linalg.norm(root, axis=1)) ** 2
    for i, j in np.argwhere(shares > _DECISIVE_SHARE):
        if is_numeric(design.x[:, j]):
            return (
                f"The slope of {design.names[j]} is decided by {place(kept_rows(design)[rows[i]])}, where "
                f"it is {design.x[rows[i], j]:g}: this fit does not resist an outlier in a predictor. "
                "Check that row, or use the estimator 'high-breakdown'.",
            )
    return ()


def kept_rows(design: rc.Linear) -> rc.Integers:
    """Return the places of a design's rows in the user's data."""
    return np.delete(np.arange(design.n + len(design.omitted)), design.omitted)


def diagnostics(fit: Fit, residuals: rc.Floats) -> dict[str, rc.Floats]:
    """Return the residuals, plain and studentized, the leverages and the influence on the test."""
    n, z = fit.n, fit.design.basis.z
    centred = np.einsum("ij,ij->i", z, z)
    leverage = np.minimum(1 / n + centred, 1.0)
    # Up to p residuals are small only because the fit went through them.
    variances = (1.4826 * np.median(np.sort(np.abs(fit.ordered))[fit.p :])) ** 2 * (1 - leverage)
    with np.errstate(divide="ignore", invalid="ignore"):
        studentized = np.where(
            np.abs(residuals) > fit.round_off, residuals / np.sqrt(variances), 0.0
        )
    return {
        "residual": residuals,
        "studentized": studentized,
        "leverage": leverage,
        "test_influence": np.abs(fit.weights) * np.sqrt(n * centred),
    }
