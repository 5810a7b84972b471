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
    n, z, tau, tau_s = fit.n, fit.design.basis.z, fit.tau.value, fit.tau_of_median
    centred = np.einsum("ij,ij->i", z, z)
    leverage = np.minimum(1 / n + centred, 1.0)
    variance = (1.4826 * np.median(np.abs(fit.ordered))) ** 2
    # The first-order variance of a rank residual. Where an outlier makes its estimate negative,
    # that of a least-squares residual stands in.
    of_level = tau_s * (2 * np.abs(fit.ordered).sum() / (n - fit.p) - tau_s)
    of_slopes = tau * (2 * fit.dispersion / (n - fit.p) - tau)
    first_order = variance - of_level / n - of_slopes * centred
    variances = np.where(first_order > 0, first_order, variance * (1 - leverage))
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
