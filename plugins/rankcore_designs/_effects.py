"""Reading a planned study's effects and sizes, for power and for simulation."""

import math
from typing import Any

import numpy as np

import rankcore as rc


def one_size(sizes: Any, design: str) -> Any:
    """Return the number of rows of a design that has no groups."""
    if len(sizes) > 1:
        raise rc.OptionError(f"A list of sizes is for groups, not for {design}.")
    return sizes[0]


def group_locations(effect: rc.Floats, sizes: Any) -> tuple[rc.Floats, Any]:
    """Return a location and a size for each group."""
    if len(effect) < 2 or len(sizes) not in (1, len(effect)):
        raise rc.OptionError(
            f"The effect must give the location of each group; found {len(effect)} location(s) "
            f"and {len(sizes)} size(s)."
        )
    return effect, np.broadcast_to(sizes, effect.shape)


def about_their_mean(values: rc.Floats, sizes: rc.Floats) -> rc.Floats:
    """Centre the groups' values over all rows; equal ones become exact zeros."""
    from_first = values - values[0]
    return np.asarray(from_first - np.average(from_first, weights=sizes))


def signed_length(effect: rc.Floats, covariance: Any, *, is_inverse: bool) -> float:
    """Return the length of an effect in the metric of a covariance, with its first entry's sign."""
    k = len(effect)
    try:
        matrix = np.eye(k) if covariance is None else np.array(covariance, dtype=float, ndmin=2)
        is_valid = (
            matrix.shape == (k, k) and np.isfinite(matrix).all() and np.allclose(matrix, matrix.T)
        )
    except (TypeError, ValueError):
        is_valid = False
    if not is_valid or np.linalg.eigvalsh(matrix)[0] <= 0:
        raise rc.OptionError(f"covariance must be a positive definite {k} by {k} matrix.")
    square = effect @ (np.linalg.solve(matrix, effect) if is_inverse else matrix @ effect)
    return math.copysign(math.sqrt(square), effect[0])


def centred_errors(
    density: rc.Density, rng: np.random.Generator, n: int, effect: rc.Floats
) -> rc.Floats:
    """Draw rows about an effect, with errors that are centred at their median."""
    rows = effect + density.sample(rng, n, len(effect))
    if not isinstance(density, rc.SphericalDensity):
        rows -= density.quantile(np.array([0.5]))
    return rows
