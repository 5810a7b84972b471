"""The checks of a p-value method."""

import contextlib
from collections.abc import Callable

import numpy as np

import rankcore as rc
from rankcore_testing._level import expect_the_level
from rankcore_testing._shared import NotCheckedError, expect

_ROWS, _REPLICATES, _RESAMPLES = 24, 200, 199
_FAR = 2.5  # A z.

Draw = Callable[[np.random.Generator], rc.null.Evaluation]


def _of_two_groups(rng: np.random.Generator) -> rc.null.Evaluation:
    scheme = rc.null.Permutations(rng.permutation(np.arange(_ROWS) % 2))
    return rc.null.LinearStatistic(np.arange(_ROWS), scheme).signed()


def _of_signs(rng: np.random.Generator) -> rc.null.Evaluation:
    scheme = rc.null.SignFlips(_ROWS, rng.choice([-1.0, 1.0], _ROWS))
    return rc.null.LinearStatistic(np.arange(1, _ROWS + 1), scheme).signed()


def _of_three_groups(rng: np.random.Generator) -> rc.null.Evaluation:
    scheme = rc.null.Permutations(rng.permutation(np.arange(_ROWS // 2) % 3))
    return rc.null.LinearStatistic(np.arange(_ROWS // 2), scheme).quadratic()


def _pvalue(
    method: rc.PValueMethod, evaluation: rc.null.Evaluation, alternative: str, seed: int = 0
) -> float:
    return rc.null.pvalue(evaluation, alternative, method=method, n_resamples=_RESAMPLES, rng=seed)


def _cases(method: rc.PValueMethod) -> list[tuple[Draw, str]]:
    """List the kinds of statistic, and the alternatives, to which it applies."""
    cases: list[tuple[Draw, str]] = []
    for draw in (_of_two_groups, _of_signs, _of_three_groups):
        evaluation = draw(np.random.default_rng(0))
        for alternative in ("two-sided", "greater", "less")[
            : 3 if evaluation.form == "signed" else 1
        ]:
            with contextlib.suppress(rc.MethodError):
                _pvalue(method, evaluation, alternative)
                cases.append((draw, alternative))
    if not cases:
        raise NotCheckedError("it applies to none of the kit's statistics")
    return cases


def pvalues_fall_towards_the_alternative(method: rc.PValueMethod) -> None:
    for draw, alternative in _cases(method):
        evaluation = draw(np.random.default_rng(0))
        far = (
            _FAR * (rc.null.Tail.of(alternative).sign or 1)
            if evaluation.form == "signed"
            else _FAR**2
        )
        near, beyond = (
            rc.null.pvalues(evaluation, [v], alternative, rc.null.Way(method))[0] for v in (0, far)
        )
        expect(
            beyond.value < near.value,
            f"Under {alternative!r} it gives {near.value:.3g} for a statistic of 0, and {beyond.value:.3g} "
            f"for {far:g}. Take the statistic from evaluation.value, and the tail from the alternative.",
        )


def null_pvalues_hold_their_level(method: rc.PValueMethod) -> None:
    cases, rng = _cases(method), np.random.default_rng(0)
    for draw in dict.fromkeys(draw for draw, _ in cases):
        alternatives = [alternative for own, alternative in cases if own is draw]
        pvalues = (
            _pvalue(method, draw(rng), alternatives[i % len(alternatives)], i)
            for i in range(_REPLICATES)
        )
        expect_the_level(
            pvalues, "it", "Count the data among the rearrangements, and ties as extreme."
        )


CHECKS = (pvalues_fall_towards_the_alternative, null_pvalues_hold_their_level)
