"""The aligned rank test of some terms, which fits the others and needs no tau."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

import rankcore as rc
from rankcore_regression._cluster_signs import clustered_test
from rankcore_regression._fit import Fit, split
from rankcore_regression._terms import constraints, direction_of

_NO_VARIANCE = 1e-12  # The scores have a variance of about 1.
_CLEAR, _TRIFLE = (
    2.0,
    0.05,
)  # An excess of variance counts past so many standard errors, and this share.


def aligned_test(design: rc.Linear, score: rc.Score, drop: Sequence[str]) -> rc.null.Evaluation:
    """Regress the scores of the smaller model's residuals on the dropped columns."""
    if not design.has_distances:
        raise rc.DataError(
            f"To test only some terms, the others are fitted. That needs distances, and {design.response!r} "
            "has ordered categories or infinite values. Give it finite numbers, or leave drop out."
        )
    tested, kept = split(constraints(design, drop))
    others, q = design.basis.z @ kept, tested.shape[1]
    smaller = Fit.minimising(rc.Linear(design.values, others), score)
    a = smaller.weights - others @ (smaller.weights @ others)
    variance = a @ a / smaller.df
    if variance < _NO_VARIANCE:
        raise rc.DataError(
            f"The model without {', '.join(drop)} fits perfectly: nothing is left to test."
        )
    columns = design.basis.z @ tested
    if q == 1:
        columns *= np.sign(direction_of(design, drop[0]) @ tested[:, 0]) or 1.0
    if design.clusters is not None:
        return clustered_test(design, a / math.sqrt(variance), columns, others)
    sums, ratio = a @ columns / math.sqrt(variance), _spread_ratio(a, columns, others)
    limit = rc.null.ChiSquare(q) if q > 1 else rc.null.Normal()
    corrected = _Widened(limit, ratio if q > 1 else math.sqrt(ratio)) if ratio > 1 else None
    value, form = (sums @ sums, "omnibus") if q > 1 else (sums[0], "signed")
    return rc.null.Evaluation(value=value, form=form, limit=limit, corrected_limit=corrected)


def _spread_ratio(a: rc.Floats, tested: rc.Floats, others: rc.Floats) -> float:
    """Return the scores' variance in the rows that carry the test, over that in all; 1 if within noise.

    Their squares are smoothed over the other predictors. In a balanced design the ratio is 1.
    """
    leverages = np.einsum("ij,ij->i", tested, tested) / tested.shape[1]
    lean, squares = leverages @ others, a * a / np.mean(a * a)
    excess = float(lean @ (squares @ others))
    noise = float(np.linalg.norm(lean) * squares.std())
    return 1 + excess if excess > max(_CLEAR * noise, _TRIFLE) else 1.0


@attrs.frozen
class _Widened(rc.null.LimitLaw):
    """The law of a multiple."""

    law: rc.null.LimitLaw
    factor: float

    def sf(self, t: float) -> float:
        return self.law.sf(t / self.factor)
