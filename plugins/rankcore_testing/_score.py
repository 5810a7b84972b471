"""The checks of a score."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from rankcore import (
    Design,
    Groups,
    OneSample,
    OptionError,
    Score,
    Statistic,
    evaluate,
    rank_estimate,
    registry,
)
from rankcore_testing._shared import NotCheckedError, Ranks, agree, examples_of, expect, require_own

_U = np.array([0.013, 0.171, 0.337, 0.463, 0.619, 0.853, 0.991])
_ADAPTED_ROWS = 40
_TOLERANCE_AT = {10: 0.5, 1000: 0.03}  # For each n, the distance between two tables of length 1.


def _dimensions(score: Score) -> list[int]:
    """A score may refuse signed ranks, or several dimensions, with an `OptionError`."""
    taken = []
    for dim in (1, 3):
        with contextlib.suppress(OptionError):
            score.J(_U.copy(), dim)
            taken.append(dim)
    return taken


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
    require_own(score, Score, "derivative")
    declared, found = score.derivative(_U.copy()), Score.derivative(score, _U.copy())
    expect(
        np.shape(declared) == _U.shape and agree(declared, found, 1e-3),
        f"derivative gives {np.round(declared, 4)}, but the slope of phi is {found.round(4)}. "
        "Mend it, or delete it.",
    )


def moments_are_true(score: Score) -> None:
    require_own(score, Score, "mean", "variance", "J_squared_integral")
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
    require_own(score, Score, "is_monotone")
    for dim in sorted({1, *_dimensions(score)}):
        declared = score.is_monotone(dim)
        expect(
            declared == Score.is_monotone(score, dim),
            f"is_monotone({dim}) says {declared}, which the score's values contradict.",
        )


def tables_follow_the_function(score: Score) -> None:
    """They may differ as expected scores do: a little in small samples, and at the ends."""
    require_own(score, Score, "rank_scores", "signed_rank_scores")
    for n, tolerance in _TOLERANCE_AT.items():
        inner = slice(n // 100, n - n // 100)
        pairs = {"rank_scores": (score.rank_scores(n), Score.rank_scores(score, n))}
        if _dimensions(score):
            pairs["signed_rank_scores"] = (
                score.signed_rank_scores(n),
                Score.signed_rank_scores(score, n),
            )
        for name, tables in pairs.items():
            centred = [t[inner] - t[inner].mean() * (name == "rank_scores") for t in tables]
            own, derived = (table / (np.linalg.norm(table) or 1) for table in centred)
            expect(
                np.linalg.norm(own - derived) <= tolerance,
                f"{name}({n}) contradicts the score function at i / (n + 1), so tests and "
                "efficiencies would be of two different scores.",
            )


def works_in_each_design(score: Score) -> None:
    """Try it wherever the kit's own score works. A method may refuse it with an `OptionError`."""
    tried = False
    for design in _installed_examples():
        for kind in ("statistic", "estimator"):
            methods = [
                m for m in _methods(kind, design) if _works(kind, m, design, Ranks(), Exception)
            ]
            tried |= any(_works(kind, method, design, score, OptionError) for method in methods)
    if not tried:
        raise NotCheckedError("no installed design has a method that takes it")


def _installed_examples() -> Iterator[Design]:
    for design in registry.components("design"):
        with contextlib.suppress(Exception):  # The design's own checks say what is wrong with it.
            yield from [example.build() for example in examples_of(cast(type[Design], design))]


def _methods(kind: str, design: Design) -> list[str]:
    """Name the default, and one more to try where that refuses the score."""
    names = [method.name for method in registry.components(kind, design=type(design))]
    default = getattr(design, f"default_{kind}")
    return sorted(names, key=lambda name: name != default)[:2]


def _works(kind: str, method: str, design: Design, score: Score, excused: type[Exception]) -> bool:
    try:
        if kind == "estimator":
            rank_estimate(design, method, scores=score)
        else:
            statistic = cast(Statistic, registry.resolve(kind, method, design=type(design)))
            evaluate(statistic, design, score, design.alternatives[0])
    except excused:
        return False
    return True


def adapts_only_to_what_is_unchanged(score: Score) -> None:
    require_own(score, Score, "adapted")
    rng, groups = np.random.default_rng(0), np.arange(_ADAPTED_ROWS) % 2
    laws: list[Any] = [rng.normal, rng.uniform, rng.exponential, rng.laplace, rng.standard_cauchy]
    for draw in laws * 6:
        y = draw(size=_ADAPTED_ROWS) + rng.choice([0, 3]) * groups
        rearranged: dict[str, list[Design]] = {
            "the groups' labels are permuted": [
                Groups(y, g) for g in (groups, rng.permutation(groups))
            ],
            "signs are flipped": [OneSample(y * s) for s in (1, rng.choice([-1, 1], len(y)))],
        }
        for change, designs in rearranged.items():
            with contextlib.suppress(OptionError):  # It may take only some designs.
                first, second = (score.adapted(design).spec for design in designs)
                expect(
                    first == second,
                    f"It chooses {first}, but {second} once {change}, so its tests would not hold their "
                    "level. Look only at what the rearrangements leave unchanged, or raise an OptionError.",
                )


CHECKS = (
    finite_and_vectorised,
    square_integrable,
    derivative_is_true,
    moments_are_true,
    monotonicity_is_true,
    tables_follow_the_function,
    works_in_each_design,
    adapts_only_to_what_is_unchanged,
)
