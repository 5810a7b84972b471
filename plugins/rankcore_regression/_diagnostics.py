"""What each row does to a fit."""

import numpy as np

import rankcore as rc
from rankcore_regression._fit import Fit


def influence(fit: Fit) -> rc.Floats:
    """Return ``tau a_i Sigma⁻¹ x_i`` for each row, with x centred."""
    basis = fit.design.basis
    return np.asarray(
        fit.n * fit.tau.value * fit.weights[:, None] * (basis.z @ basis.inverse_root.T)
    )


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
