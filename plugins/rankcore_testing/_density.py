"""The checks of a density."""

from collections.abc import Callable

import numpy as np

from rankcore import ConvergenceError, Density, Floats, SphericalDensity
from rankcore_testing._shared import NotCheckedError, agree, expect, require_own

_U = np.array([0.03, 0.21, 0.43, 0.67, 0.94])


def quantiles_rise(density: Density) -> None:
    x = density.quantile(np.array([1e-9, *_U, 1 - 1e-9]))
    expect(
        np.isfinite(x).all() and (np.diff(x) > 0).all(),
        "quantile must be finite and increasing on (0, 1).",
    )


def _log_slope(quantile: Callable[[Floats], Floats], h: float = 1e-3) -> Floats:
    """Return -g'/g at the quantiles of a density g, which is ``Q'' / Q'²``."""
    below, at, above = (quantile(_U + step) for step in (-h, 0, h))
    return (above - 2 * at + below) / ((above - below) / 2) ** 2


def score_matches_the_quantiles(density: Density) -> None:
    declared = density.location_score(density.quantile(_U))
    expect(
        agree(declared, _log_slope(density.quantile), 0.01),
        "location_score is not -f'/f for the density of quantile.",
    )
    if isinstance(density, SphericalDensity):
        r = density.radial_quantile(_U, 3)
        found = _log_slope(lambda u: density.radial_quantile(u, 3)) + 2 / r
        expect(
            agree(density.radial_score(r, 3), found, 0.01),
            "radial_score is not -f'/f for the density of radial_quantile.",
        )


def samples_match_the_quantiles(density: Density) -> None:
    require_own(density, Density, "sample")
    x = density.sample(np.random.default_rng(0), 5000)
    expect(x.shape == (5000, 1), "sample must return the shape (n, dim).")
    expect(
        np.abs((x <= density.quantile(_U)).mean(axis=0) - _U) < 0.03,
        "sample does not draw from the distribution of quantile.",
    )


def variance_is_true(density: Density) -> None:
    try:
        found = Density.variance(density)
    except ConvergenceError:
        found = np.inf
    if found == np.inf:
        raise NotCheckedError("its tails are too heavy to integrate")
    require_own(density, Density, "variance")
    expect(
        agree(density.variance(), found, 1e-3),
        f"variance() is not {found:.6g}, that of quantile.",
    )


CHECKS = (
    quantiles_rise,
    score_matches_the_quantiles,
    samples_match_the_quantiles,
    variance_is_true,
)
