"""With ties, the interval of a shift can hold a value that the test rejects."""

from collections.abc import Callable
from typing import Any

import numpy as np

import rankcore as rc

_MOST_STEPS = 12  # A response with no more distinct values is a rating scale.
_NEAR_REJECTION = 0.2  # An asymptotic p-value above this is not worth an exact one.


def rejected_within(
    interval: tuple[float, float],
    null_value: float,
    values: rc.Floats,
    shifted: Callable[[float], rc.Design],
    score: rc.Score,
    alpha: float,
) -> list[str]:
    """Test the null value, and on a coarse scale the ends too, and name those that are rejected.

    The interval is closed, and its statistic jumps at a tie, so the ends are where that happens.
    """
    ordered = np.sort(values)
    distinct, (low, high) = 1 + np.count_nonzero(ordered[1:] != ordered[:-1]), interval
    if distinct == len(values) and null_value not in interval:
        return []
    is_coarse = distinct <= min(_MOST_STEPS, len(values) / 2)
    tried = dict.fromkeys([null_value, *(interval if is_coarse else ())])
    rejected = [
        f"{shift:g}"
        for shift in tried
        if np.isfinite(shift) and low <= shift <= high and _rejects(shifted, shift, score, alpha)
    ]
    note = (
        f"The interval holds {' and '.join(rejected)}, which the test rejects: with so many ties, "
        "the data fall on one side or the other of such a value. Go by the test."
    )
    return [note] if rejected else []


def _rejects(
    shifted: Callable[[float], rc.Design], shift: float, score: rc.Score, alpha: float
) -> bool:
    try:
        design = shifted(shift)
        test: Any = rc.registry.resolve("statistic", design.default_statistic, design=type(design))
        evaluation = rc.evaluate(test, design, score, "two-sided")
    except rc.DataError:  # Nothing differs from that value.
        return False
    except rc.OptionError:  # The design has rearrangements that the test cannot follow.
        return False
    is_far = evaluation.limit and 2 * evaluation.limit.sf(abs(evaluation.value)) > _NEAR_REJECTION
    return not is_far and rc.null.pvalue(evaluation, refine_below=0) <= alpha


def shifted_apart(x: rc.Floats, y: rc.Floats, shift: float) -> tuple[rc.Floats, rc.Floats]:
    """Return the ranks of ``x - shift`` and of ``y``, tied where only round-off parts them."""
    values = np.append(x - shift, y)
    round_off = 2 * np.spacing(np.abs(np.append(x, y)) + abs(shift)) if shift else None
    ranks = rc.Ranking(values, round_off).ranks()
    return ranks[: len(x)], ranks[len(x) :]
