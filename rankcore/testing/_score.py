"""The checks of a score."""

import contextlib
import itertools
from typing import cast

import numpy as np

from rankcore._analysis import rank_estimate, rank_test
from rankcore._contracts.design import Design
from rankcore._contracts.score import Score
from rankcore._errors import OptionError
from rankcore._plugins.registry import registry
from rankcore.testing._shared import agree, examples_of, expect

_U = np.array([0.013, 0.171, 0.337, 0.463, 0.619, 0.853, 0.991])


def _dimensions(score: Score) -> list[int]:
    """A score may refuse several dimensions, with an `OptionError`."""
    with contextlib.suppress(OptionError):
        score.J(_U.copy(), 3)
        return [1, 3]
    return [1]


def finite_and_vectorised(score: Score) -> None:
    for n in (1, 7, 10_000):
        score.rank_scores(n)
    for n, dim in itertools.product((1, 7, 10_000), _dimensions(score)):
        score.signed_rank_scores(n, dim)
    u = _U.copy()
    together = np.array(score.phi(u), dtype=float)
    expect(
        u == _U, "phi changes its argument. Work on a copy, as u - 0.5 does and u -= 0.5 does not."
    )
    apart = [score.phi(np.array([v]))[0] for v in _U]
    expect(
        agree(apart, together),
        "phi(u) depends on the other entries of u. Do not centre or scale it yourself.",
    )
    expect(np.ptp(score.rank_scores(1000)) > 0, "phi is constant, so it cannot tell ranks apart.")


def square_integrable(score: Score) -> None:
    Score.variance(score)
    for dim in _dimensions(score):
        Score.J_squared_integral(score, dim)


def derivative_is_true(score: Score) -> None:
    declared, found = score.derivative(_U.copy()), Score.derivative(score, _U.copy())
    expect(
        np.shape(declared) == _U.shape and agree(declared, found, 1e-3),
        f"derivative gives {np.round(declared, 4)}, but the slope of phi is {found.round(4)}. "
        "Mend it, or delete it.",
    )


def moments_are_true(score: Score) -> None:
    pairs = [
        ("mean()", score.mean(), Score.mean(score)),
        ("variance()", score.variance(), Score.variance(score)),
    ]
    pairs += (
        (
            f"J_squared_integral({dim})",
            score.J_squared_integral(dim),
            Score.J_squared_integral(score, dim),
        )
        for dim in _dimensions(score)
    )
    for name, declared, found in pairs:
        expect(
            agree(declared, found),
            f"{name} gives {declared:.6g}, but the integral is {found:.6g}. Mend it, or delete it.",
        )


def monotonicity_is_true(score: Score) -> None:
    for dim in _dimensions(score):
        declared = score.is_monotone(dim)
        expect(
            declared == Score.is_monotone(score, dim),
            f"is_monotone({dim}) says {declared}, which the score's values contradict.",
        )


def works_in_each_design(score: Score) -> None:
    for name in ("one-sample", "groups", "ordered", "signal", "linear"):
        for example in examples_of(cast(type[Design], registry.find("design", name))):
            design = example.build()
            if getattr(design, "dim", 1) > max(_dimensions(score)):
                continue
            statistic = "wald" if name == "linear" else None
            rank_test(design, statistic, scores=score, method="asymptotic")
            has_no_shift = name == "groups" and len(getattr(design, "sizes", ())) > 2
            if score.is_monotone() and design.default_estimator and not has_no_shift:
                rank_estimate(design, scores=score)


CHECKS = (
    finite_and_vectorised,
    square_integrable,
    derivative_is_true,
    moments_are_true,
    monotonicity_is_true,
    works_in_each_design,
)
