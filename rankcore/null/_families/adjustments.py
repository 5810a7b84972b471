"""Adjustments for multiplicity that need only the members' own p-values."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from rankcore._arrays import Floats, Integers
from rankcore._options import check_choice

JOINT = ("max", "step-down")
MARGINAL = ("holm", "bonferroni", "bh", "none")
ADJUSTMENTS = (*JOINT, *MARGINAL)


def adjust_pvalues(pvalues: ArrayLike, adjust: str) -> Floats:
    """Adjust m p-values for their number.

    Parameters
    ----------
    pvalues : array_like, shape (m,)
    adjust : {"holm", "bonferroni", "bh", "none"}
        Bonferroni's is ``m p``. Holm's multiplies the i-th smallest by ``m - i + 1``, and keeps the
        order. Both hold the chance of any false rejection. ``bh`` holds the expected share of false
        rejections, for p-values that are independent or positively dependent.

    References
    ----------
    Holm, S. (1979). Scandinavian Journal of Statistics 6, 65-70.

    Benjamini, Y. and Hochberg, Y. (1995). Journal of the Royal Statistical Society B 57, 289-300.

    Examples
    --------
    >>> adjust_pvalues([0.01, 0.04, 0.03], "holm")
    array([0.03, 0.06, 0.06])
    """
    check_choice("adjust", adjust, MARGINAL)
    adjusted = np.array(pvalues, dtype=float)
    if adjust == "bh":
        return np.asarray(scipy.stats.false_discovery_control(adjusted))
    if adjust == "holm":
        order = np.argsort(adjusted)
        adjusted[order] = np.maximum.accumulate(adjusted[order] * np.arange(len(order), 0, -1))
    elif adjust == "bonferroni":
        adjusted *= len(adjusted)
    return np.asarray(np.minimum(adjusted, 1.0))


def in_steps(extremities: Floats) -> Integers:
    """Return the members from the most extreme down."""
    return np.argsort(-extremities, kind="stable")
