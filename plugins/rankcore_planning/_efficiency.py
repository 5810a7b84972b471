"""Asymptotic relative efficiencies, and Witt's population coefficients of determination."""

import math
from typing import Any

import numpy as np

import rankcore as rc
from rankcore_planning import _checks as check
from rankcore_planning._efficacy import LEAST_SQUARES, density_at, efficacy, information, slope


def efficiency(
    scores: Any,
    density: Any,
    dim: int = 1,
    relative_to: Any = LEAST_SQUARES,
    *,
    signed: bool = False,
) -> float:
    """Return the asymptotic relative efficiency of a score's tests and estimates.

    It is the ratio of two efficacies. In k dimensions that of a score is
    ``(integral of J J_f)² / (k integral of J²)``, for the optimal score ``J_f`` of the density; in one,
    ``(integral of phi phi_f)² / var(phi)``, which holds for skewed densities too. That of least
    squares is one over the variance, and the optimal one is Fisher's information.

    Parameters
    ----------
    scores : Score or str
    density : Density, str or scipy distribution
    dim : int
    relative_to : "least-squares", "optimal", or a score
        Least squares is the t, F or Hotelling test.
    signed : bool
        In one dimension, use the signed-rank form. It differs only for a score that is not odd.

    Returns
    -------
    float
        Infinite against least squares if the density has no variance.

    References
    ----------
    Hallin, M. and Paindaveine, D. (2002). Annals of Statistics 30, 1103-1133, Proposition 5.

    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, (5.3).

    Examples
    --------
    >>> round(efficiency("wilcoxon", "normal"), 4)
    0.9549
    """
    law = rc.Density.resolve(density)
    return _relative(efficacy(scores, law, dim, signed=signed), relative_to, law, dim, signed)


def _relative(own: float, relative_to: Any, law: rc.Density, dim: int, signed: bool) -> float:
    is_optimal = isinstance(relative_to, str) and relative_to == "optimal"
    other = information(law, dim) if is_optimal else efficacy(relative_to, law, dim, signed=signed)
    if own == other and own in (0, math.inf):
        raise rc.OptionError(
            f"Under {law.spec} both efficacies are {own:g}, so they have no ratio."
        )
    return own / other if other else math.inf


def wilcoxon_efficiency_bound(dim: int) -> float:
    """Return the least efficiency of Wilcoxon scores against Hotelling's test, over all densities.

    ``81 (sqrt(2k - 1) + 1)^5 / (500 k² (sqrt(2k - 1) + 5))``, which is 0.864 for k = 1.

    Parameters
    ----------
    dim : int

    References
    ----------
    Hallin, M. and Paindaveine, D. (2002), Proposition 7.
    """
    check.number("dim", dim, 0, whole=True)
    root = math.sqrt(2 * dim - 1)
    return 81 * (root + 1) ** 5 / (500 * dim**2 * (root + 5))


def linearized_efficiency(
    scores: Any,
    density: Any,
    relative_to: Any = LEAST_SQUARES,
    *,
    start: str = LEAST_SQUARES,
    scale: str = "iqr",
) -> float:
    """Return the asymptotic relative efficiency of a linearized rank estimate.

    Its variance is ``m² V + 2 m s C + s²``. Here ``s`` is the length of the step for phi scaled to
    variance 1, ``m = 1 - s gamma`` is the share of the start's error that is left, ``V`` is the start's
    variance, and ``C`` the covariance of the start's influence with phi.

    Parameters
    ----------
    scores, density, relative_to
        As for `efficiency`.
    start : {"least-squares", "medians"}
    scale : {"iqr", "sd"}

    Returns
    -------
    float

    References
    ----------
    Kraft, C. H. and van Eeden, C. (1970). Linearized rank estimates and signed-rank estimates for
    the general linear hypothesis. Séminaire de probabilités et statistiques, Rennes, (2;2).
    """
    check.choice("start", start, LEAST_SQUARES, "medians")
    check.choice("scale", scale, "iqr", "sd")
    score, law = rc.Score.resolve(scores), rc.Density.resolve(density)
    if (start == LEAST_SQUARES or scale == "sd") and law.variance() == math.inf:
        raise rc.OptionError(
            f"The density {law.spec} has no variance, so it needs start='medians' and scale='iqr'."
        )
    spread = (
        math.sqrt(law.variance()) if scale == "sd" else np.ptp(law.quantile(np.array([0.25, 0.75])))
    )
    step = spread / score.implied_spread(scale) / math.sqrt(score.variance())
    left = 1 - step * slope(score, law)
    if start == LEAST_SQUARES:
        variance, covariance = law.variance(), _covariance(score, law.quantile)
    else:
        tau = 1 / (2 * density_at(law, np.array([0.5]))[0])
        variance, covariance = tau**2, tau * _covariance(score, lambda u: np.sign(u - 0.5))
    own = 1 / (left * (left * variance + 2 * step * covariance) + step**2)
    return _relative(float(own), relative_to, law, 1, False)


def determination(scores: Any, r_squared: float, density: Any = "normal") -> tuple[float, float]:
    """Return the population values of Witt's R1 and R2.

    ``R1 = 1 - sqrt(1 - R²)`` and ``R2 = R1 / (R1 + (1 - R1) tau / (2 I))``, where ``I`` is the integral
    of ``phi F⁻¹`` and ``tau = 1 / gamma``, for phi scaled to variance 1. The response and the errors
    must have distributions of one shape, as they do when the predictors and errors are normal.

    Parameters
    ----------
    scores : Score or str
        A monotone score.
    r_squared : float
        The population R², from 0 to 1.
    density : Density or str

    Returns
    -------
    r1, r2 : float

    References
    ----------
    Witt, L. D. (1989). Coefficients of Multiple Determination Based on Rank Estimates. Dissertation,
    Western Michigan University, Theorem 3.6.
    """
    if np.ndim(r_squared) or r_squared not in (0, 1):
        check.number("r_squared", r_squared, 0, 1)
    score, law = rc.Score.resolve(scores), rc.Density.resolve(density)
    if not score.is_monotone():
        raise rc.OptionError(f"R1 and R2 need a monotone score, and {score.spec} is not.")
    if law.variance() == math.inf:
        raise rc.OptionError(f"The density {law.spec} has no variance, so there is no R².")
    r1 = 1 - math.sqrt(1 - r_squared)
    if r1 in (0, 1):
        return r1, r1
    return r1, r1 / (r1 + (1 - r1) / (2 * slope(score, law) * _covariance(score, law.quantile)))


def _covariance(score: rc.Score, function: Any) -> float:
    """Return the covariance of a function of u with phi scaled to variance 1."""
    mean, middle = score.mean(), function(np.array([0.5]))[0]
    product = rc.integrate_unit(lambda u: (score.phi(u) - mean) * (function(u) - middle))
    return product / math.sqrt(score.variance())
