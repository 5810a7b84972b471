"""Breakdown points."""

from typing import Any

import numpy as np
import scipy

import rankcore as rc
from rankcore_planning import _checks as check


def breakdown_point(scores: Any, dim: int = 1, n: int | None = None) -> float:
    """Return the least share of outliers that can carry a signed-rank estimate arbitrarily far.

    For n observations it is ``j / n``, for the least j whose j highest scores sum to at least the
    rest. In the limit, it is the ``e`` for which ``J`` has equal integrals below and above ``1 - e``.
    An estimate with a scatter breaks down earlier if its scatter does.

    Parameters
    ----------
    scores : Score or str
        A monotone score.
    dim : int
    n : int, optional
        By default, the limit.

    Returns
    -------
    float

    References
    ----------
    Hössjer, O. and Croux, C. (1995). Journal of Nonparametric Statistics 4, 293-308, (3.2), (3.4).

    Examples
    --------
    >>> round(breakdown_point("wilcoxon"), 4)
    0.2929
    """
    check.number("dim", dim, 0, whole=True)
    score = rc.Score.resolve(scores)
    if not score.is_monotone(dim):
        raise rc.OptionError(
            f"The breakdown point is known only for a monotone score, and {score.spec} is not: its "
            "estimate is a local minimum, which depends on the start."
        )
    if n is not None:
        check.number("n", n, 0, 1e8, whole=True)
        highest = np.cumsum(score.signed_rank_scores(n, dim)[::-1])
        return int(np.searchsorted(highest, highest[-1] / 2 * (1 - 1e-12)) + 1) / n
    edges = scipy.special.expit(np.linspace(-24, 24, 2**16 + 1))
    running = np.cumsum(score.J((edges[:-1] + edges[1:]) / 2, dim) * np.diff(edges))
    return float(1 - np.interp(running[-1] / 2, running, edges[1:]))
