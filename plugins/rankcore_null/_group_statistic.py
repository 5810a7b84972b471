"""The evaluation of any statistic that is a function of the groups' score sums."""

from collections.abc import Callable
from typing import Any

from rankcore import Floats, Integers
from rankcore.null import Evaluation, Permutations
from rankcore_null._linear.statistic import LinearStatistic


def evaluate_group_sums(
    scores: Floats,
    codes: Integers,
    statistic: Callable[[Floats], Floats],
    *,
    cost: float = 0.0,
    **fields: Any,
) -> Evaluation:
    """Evaluate a function of the groups' score sums, with its exact and Monte Carlo laws.

    Parameters
    ----------
    scores : ndarray, shape (n,)
        With mean 0 and sample variance 1. If they are in the order of the ranks, a seeded p-value
        does not depend on the order of the data.
    codes : ndarray of int, shape (n,)
        The group of each score, from 0 to k - 1.
    statistic : callable
        Takes sums of shape (B, k), and returns the B values of the statistic.
    cost : float
        The work of the statistic for each of those B times k sums.
    **fields
        Further fields of the `Evaluation`, among them ``form``. Give ``rearrangements`` of the codes
        if they are not freely exchangeable; without them, such a design is refused.

    Returns
    -------
    Evaluation
        Its effective size is that of the smallest group, divided by the kurtosis of the scores.
    """
    scheme = fields.pop("rearrangements", None)
    if scheme is None:
        scheme, fields = Permutations(codes), {"exchanged_rows": len(codes)} | fields
    linear = LinearStatistic(scores, scheme)
    return linear.evaluate(lambda sums: statistic(sums[:, :, 0]), cost=cost, **fields)
