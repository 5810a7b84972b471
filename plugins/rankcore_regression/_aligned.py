"""The aligned rank test of some terms, which fits the others and needs no tau."""

import math
from collections.abc import Sequence

import numpy as np

import rankcore as rc
from rankcore_regression._fit import Fit, split
from rankcore_regression._terms import constraints, direction_of

_NO_VARIANCE = 1e-12  # The scores have a variance of about 1.


class _NeedsResiduals:
    """Stands for this test where a design asks what it handles: neither ratings nor infinity."""

    kind, name, handles = "statistic", "score(drop=...)", ()


def aligned_test(design: rc.Linear, score: rc.Score, drop: Sequence[str]) -> rc.null.Evaluation:
    """Regress the scores of the smaller model's residuals on the dropped columns."""
    design.admit(_NeedsResiduals())
    tested, kept = split(constraints(design, drop))
    others, q = design.basis.z @ kept, tested.shape[1]
    smaller = Fit.minimising(rc.Linear(design.values, others), score)
    a = smaller.weights - others @ (smaller.weights @ others)
    variance = a @ a / smaller.df
    if variance < _NO_VARIANCE:
        raise rc.DataError(
            f"The model without {', '.join(drop)} fits perfectly: nothing is left to test."
        )
    sums = a @ design.basis.z @ tested / math.sqrt(variance)
    if q > 1:
        return rc.null.Evaluation(value=sums @ sums, form="omnibus", limit=rc.null.ChiSquare(q))
    sign = np.sign(direction_of(design, drop[0]) @ tested[:, 0]) or 1.0
    return rc.null.Evaluation(value=sign * sums[0], form="signed", limit=rc.null.Normal())
