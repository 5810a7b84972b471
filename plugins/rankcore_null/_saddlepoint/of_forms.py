"""From the description of a linear statistic to a sum whose cumulants are known."""

import numpy as np

from rankcore import Floats, Integers
from rankcore.null import ExactLaw, LinearForm
from rankcore_null._exact_laws.group_sums import GroupSums
from rankcore_null._exact_laws.tables import law_of_products
from rankcore_null._saddlepoint.independent import Independent, Listed
from rankcore_null._saddlepoint.many_groups import ManyGroups, Side
from rankcore_null._saddlepoint.random_sum import RandomSum
from rankcore_null._saddlepoint.signs import Signs
from rankcore_null._saddlepoint.two_groups import TwoGroups, distinct_rows

_MOST_DISTINCT, _MOST_LARGE = 400, 6  # Strata.
_WORK = 1e9


def random_sum(form: LinearForm) -> RandomSum | None:
    """Return the sum under free sign flips, or under permutations within strata; else None."""
    scheme = form.rearrangements
    if form.coefficients is None:
        return Signs(form.scores) if scheme.flips_freely() else None
    if scheme.permutes_freely():
        return permuted_sum(form.scores, scheme.observed, form.coefficients, None)
    strata = scheme.plain_strata()
    return (
        None
        if strata is None
        else permuted_sum(form.scores, scheme.observed, form.coefficients, strata)
    )


def permuted_sum(
    scores: Floats, labels: Integers, coefficients: Floats, strata: Integers | None
) -> RandomSum | None:
    """Return ``sum scores * coefficients[labels]``; None for strata that are too many and too varied."""
    rows = coefficients[labels]
    for values, other in ((rows, scores), (scores, rows)):
        low, high = values.min(), values.max()
        if ((values == low) | (values == high)).all():
            is_high = values == high
            picked = is_high.sum(keepdims=True) if strata is None else np.bincount(strata, is_high)
            return TwoGroups((high - low) * other, strata, picked.astype(np.intp))
    if strata is None:
        return ManyGroups(Side.of(scores), Side.of(rows))
    return _of_strata(scores, rows, strata)


def _of_strata(scores: Floats, coefficients: Floats, strata: Integers) -> RandomSum | None:
    """List the law of each distinct stratum that is small; a few large ones are approximated."""
    sizes = np.bincount(strata)
    distinct: list[tuple[Floats, float]] = []
    sides = [values[np.lexsort((values, strata))] for values in (scores, coefficients)]
    for size in np.unique(sizes[sizes > 1]).tolist():
        a, c = (side[(sizes == size).repeat(sizes)].reshape(-1, size) for side in sides)
        varies = (a[:, 0] < a[:, -1]) & (c[:, 0] < c[:, -1])
        if varies.any():
            distinct += zip(*distinct_rows(np.hstack((a, c))[varies]), strict=True)
    if len(distinct) > _MOST_DISTINCT:
        return None
    parts: list[RandomSum] = []
    large = 0
    for row, copies in distinct:
        a, c = (half - half.mean() for half in np.split(row, 2))
        values, counts = np.unique(c, return_counts=True)
        laws = GroupSums(a, counts, lambda sums, w=values: sums @ w), law_of_products(a, c)  # type: ignore[misc]
        law: ExactLaw = min(filter(None, laws), key=lambda law: law.work)
        if law.work <= _WORK / len(distinct) and (table := law.tabulated()):
            parts.append(Listed(*table, int(copies)))
        elif (large := large + int(copies)) <= _MOST_LARGE:
            parts += [ManyGroups(Side.of(a), Side.of(c))] * int(copies)
        else:
            return None
    return Independent(parts)
