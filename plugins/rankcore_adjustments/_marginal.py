"""Adjustments that need only the tests' own p-values. Below, ``p_(i)`` is the i-th smallest of m."""

import attrs
import numpy as np
import scipy
from numpy.typing import ArrayLike

import rankcore as rc


@attrs.frozen
class Unadjusted(rc.Adjustment):
    """The p-values as they are."""

    name, citation, holds_the_level = "none", "", False

    def adjust(self, pvalues: rc.Floats) -> rc.Floats:
        return pvalues

    def level_of_each(self, alpha: float, count: int) -> float:
        return alpha


class _WithBonferronisIntervals(rc.Adjustment):
    __slots__ = ()

    def level_of_each(self, alpha: float, count: int) -> float:
        return alpha / count


@attrs.frozen
class Bonferroni(_WithBonferronisIntervals):
    """``m p``. It holds the chance of any false rejection, under any dependence.

    References
    ----------
    Dunn, O. J. (1961). Journal of the American Statistical Association 56, 52-64.
    """

    name, title, citation = "bonferroni", "Bonferroni", "Bonferroni's adjustment"

    def adjust(self, pvalues: rc.Floats) -> rc.Floats:
        return pvalues * len(pvalues)


@attrs.frozen
class Holm(_WithBonferronisIntervals):
    """The largest ``(m - j + 1) p_(j)`` for ``j <= i``. It holds the chance of any false rejection.

    References
    ----------
    Holm, S. (1979). Scandinavian Journal of Statistics 6, 65-70.
    """

    name, title, citation = "holm", "Holm", "adjusted after Holm, 1979"

    def adjust(self, pvalues: rc.Floats) -> rc.Floats:
        order = np.argsort(pvalues)
        pvalues[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
        return pvalues


@attrs.frozen
class Hochberg(_WithBonferronisIntervals):
    """The least ``(m - j + 1) p_(j)`` for ``j >= i``. It is Holm's, stepping up, for positive dependence.

    References
    ----------
    Hochberg, Y. (1988). Biometrika 75, 800-802.
    """

    name, title, citation = "hochberg", "Hochberg", "adjusted after Hochberg, 1988"

    def adjust(self, pvalues: rc.Floats) -> rc.Floats:
        falling = np.argsort(-pvalues)
        pvalues[falling] = np.minimum.accumulate(pvalues[falling] * np.arange(1, len(falling) + 1))
        return pvalues


@attrs.frozen
class BenjaminiHochberg(_WithBonferronisIntervals):
    """The least ``m p_(j) / j`` for ``j >= i``. It holds the false discovery rate, for positive dependence.

    References
    ----------
    Benjamini, Y. and Hochberg, Y. (1995). Journal of the Royal Statistical Society B 57, 289-300.
    """

    name, title, citation = (
        "bh",
        "Benjamini-Hochberg",
        "adjusted after Benjamini and Hochberg, 1995",
    )

    def adjust(self, pvalues: rc.Floats) -> rc.Floats:
        return np.asarray(scipy.stats.false_discovery_control(pvalues))


@attrs.frozen
class BenjaminiYekutieli(rc.Adjustment):
    """``bh`` times ``1 + 1/2 + ... + 1/m``. It holds the false discovery rate, under any dependence.

    References
    ----------
    Benjamini, Y. and Yekutieli, D. (2001). Annals of Statistics 29, 1165-1188.
    """

    name, title, citation = (
        "by",
        "Benjamini-Yekutieli",
        "adjusted after Benjamini and Yekutieli, 2001",
    )

    def adjust(self, pvalues: rc.Floats) -> rc.Floats:
        return np.asarray(scipy.stats.false_discovery_control(pvalues, method="by"))


def adjust_pvalues(pvalues: ArrayLike, adjust: str) -> rc.Floats:
    """Adjust some p-values for their number.

    Parameters
    ----------
    pvalues : array_like, shape (m,)
    adjust : str or Adjustment
        Such as ``"holm"`` or ``"bh"``; any that needs no joint law.

    Examples
    --------
    >>> adjust_pvalues([0.01, 0.04, 0.03], "holm")
    array([0.03, 0.06, 0.06])
    """
    adjustment = rc.Adjustment.resolve(adjust)
    if isinstance(adjustment, rc.JointAdjustment):
        raise rc.OptionError(
            f"The adjustment {adjustment.name!r} needs the tests' joint law. For p-values alone, use "
            f"{adjustment.marginal.name!r}."
        )
    return adjustment(np.asarray(pvalues, dtype=float))
