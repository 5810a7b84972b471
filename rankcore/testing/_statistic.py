"""The checks of a statistic."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from rankcore._analysis import rank_test
from rankcore._arrays import Floats
from rankcore._contracts.design import Design
from rankcore._contracts.statistic import Statistic
from rankcore._errors import DataError, MethodError
from rankcore._evaluating import evaluate
from rankcore.null._evaluation import Evaluation
from rankcore.null._families.family import Family
from rankcore.null._rearrangements import Rearrangements
from rankcore.testing._scheme import check_schemes
from rankcore.testing._shared import (
    Example,
    NotCheckedError,
    Ranks,
    agree,
    expect,
    fitting_examples,
)

_REPLICATES = 300
_DRAWS = 2000
_WAYS = {  # The size at which each is tried, and what is likely to be wrong if it fails.
    "permutation": (24, "rearranged must redo all that depends on the rearrangement."),
    "asymptotic": (240, "Check the statistic's variance, and the limit law's degrees of freedom."),
}
_LEVEL = 0.1
_MOST_REJECTED = _LEVEL + 3.3 * math.sqrt(_LEVEL * (1 - _LEVEL) / _REPLICATES)


def _evaluate(statistic: Statistic, design: Design) -> Evaluation:
    return evaluate(statistic, design, Ranks(), design.alternatives[0])


def _observed(evaluation: Evaluation) -> Floats:
    return (
        evaluation.values[~evaluation.void]
        if isinstance(evaluation, Family)
        else np.array(evaluation.value)
    )


def _examples(statistic: Statistic) -> Iterator[Example]:
    return fitting_examples(statistic, lambda design: _evaluate(statistic, design))


def _resampled(statistic: Statistic) -> list[Example]:
    examples = [e for e in _examples(statistic) if _evaluate(statistic, e.build()).rearranged]
    if not examples:
        raise NotCheckedError("it offers no rearranged")
    return examples


def batch_form_agrees(statistic: Statistic) -> None:
    for example in _resampled(statistic):
        evaluation = _evaluate(statistic, example.build(n=12))
        rearranged, scheme = evaluation.rearranged, evaluation.rearrangements
        assert rearranged
        assert scheme
        batch = np.vstack((scheme.observed, scheme.sample(np.random.default_rng(0), _DRAWS)))
        values, observed = rearranged(batch), _observed(evaluation)
        expect(
            np.shape(values) == (len(batch), *np.shape(getattr(evaluation, "values", 0))),
            "rearranged must return one value, or one for each member, for each row of its batch.",
        )
        expect(
            agree(rearranged(batch[5:7]), values[5:7]),
            "rearranged mixes the rows of its batch. Check each axis.",
        )
        values = values[:, ~evaluation.void] if isinstance(evaluation, Family) else values
        expect(
            agree(values[0], observed),
            f"value is {np.round(observed, 6)}, but rearranged gives {values[0].round(6)} for the data "
            "as observed. Compute both with one function.",
        )
        _check_law(evaluation, values)


def _check_law(evaluation: Evaluation, values: Floats) -> None:
    if evaluation.exact and evaluation.exact.work < 1e9:
        t = float(np.quantile(values, 0.75, method="lower")) - 1e-9
        expect(
            abs(evaluation.exact.upper(t) - np.mean(values >= t)) < 0.05,
            "The exact law is not that of rearranged.",
        )
    if evaluation.form == "signed":
        finite = np.where(np.isfinite(values), values, 0.0)
        expect(
            np.abs(finite.mean(axis=0)) < 0.1 * finite.std(axis=0),
            "A signed statistic must have the null mean 0. Centre it.",
        )


def rearrangements_are_consistent(statistic: Statistic) -> None:
    def schemes(example: Example) -> Iterator[Rearrangements]:
        for design in example.small():
            with contextlib.suppress(DataError):
                yield cast(Rearrangements, _evaluate(statistic, design).rearrangements)

    check_schemes(schemes(_resampled(statistic)[0]))


def order_of_rows_does_not_matter(statistic: Statistic) -> None:
    for example in _examples(statistic):
        first, second = (
            _observed(_evaluate(statistic, d)) for d in (example.build(), example.shuffled())
        )
        expect(
            agree(first, second),
            f"It is {first.round(6)}, but {second.round(6)} with the rows shuffled. "
            "Do not use their positions.",
        )


def null_pvalues_hold_their_level(statistic: Statistic) -> None:
    examples, offered = list(_examples(statistic)), 0
    for method, (n, advice) in _WAYS.items():
        designs = (examples[i % len(examples)].build(i, n) for i in range(_REPLICATES))
        options: dict[str, Any] = {"scores": Ranks(), "method": method, "n_resamples": 39}
        try:
            pvalues = [
                rank_test(d, statistic, rng=i, **options).pvalue for i, d in enumerate(designs)
            ]
        except MethodError:
            continue
        offered += 1
        share = np.mean(np.array(pvalues) <= _LEVEL)
        expect(
            share <= _MOST_REJECTED,
            f"At the level {_LEVEL}, the {method} test rejects {share:.0%} of null samples. {advice}",
        )
    if not offered:
        raise NotCheckedError("it has only an exact law")


CHECKS = (
    batch_form_agrees,
    rearrangements_are_consistent,
    order_of_rows_does_not_matter,
    null_pvalues_hold_their_level,
)
