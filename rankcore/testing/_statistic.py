"""The checks of a statistic."""

import math
from collections.abc import Iterator

import numpy as np

from rankcore._analysis import rank_test
from rankcore._contracts.design import Design
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore.null._evaluation import Evaluation
from rankcore.testing._shared import Example, agree, expect, fitting_examples

_REPLICATES = 300
_LEVEL = 0.1
_MOST_REJECTED = _LEVEL + 3.3 * math.sqrt(_LEVEL * (1 - _LEVEL) / _REPLICATES)


def _evaluate(statistic: Statistic, design: Design) -> Evaluation:
    evaluation = statistic.evaluate(design, Score.resolve("wilcoxon"), design.alternatives[0])
    expect(isinstance(evaluation, Evaluation), "evaluate must return a rankcore.null.Evaluation.")
    return evaluation


def _examples(statistic: Statistic) -> Iterator[Example]:
    return fitting_examples(statistic, lambda design: _evaluate(statistic, design))


def batch_form_agrees(statistic: Statistic) -> None:
    for example in _examples(statistic):
        design = example.build(n=12)
        evaluation = _evaluate(statistic, design)
        if not evaluation.rearranged:
            continue
        rearrangements = evaluation.rearrangements or design.rearrangements()
        batch = np.vstack(
            (rearrangements.observed, rearrangements.sample(np.random.default_rng(0), 2000))
        )
        values = evaluation.rearranged(batch)
        expect(
            np.shape(values) == (len(batch),),
            "rearranged must return one value for each row of its batch.",
        )
        expect(
            agree(values[0], evaluation.value),
            f"value is {evaluation.value:.6g}, but rearranged gives {values[0]:.6g} for the data as "
            "observed. Compute both with one function.",
        )
        expect(
            agree(evaluation.rearranged(batch[5:7]), values[5:7]),
            "rearranged mixes the rows of its batch. Check each axis.",
        )
        if evaluation.exact and evaluation.exact.work < 1e9:
            t = float(np.quantile(values, 0.75, method="lower")) - 1e-9
            expect(
                abs(evaluation.exact.upper(t) - np.mean(values >= t)) < 0.05,
                "The exact law is not that of rearranged.",
            )
        if evaluation.form == "signed":
            expect(
                abs(values.mean()) < 0.1 * values.std(),
                "A signed statistic must have the null mean 0. Centre it.",
            )


def order_of_rows_does_not_matter(statistic: Statistic) -> None:
    for example in _examples(statistic):
        first, second = (
            _evaluate(statistic, d).value for d in (example.build(), example.shuffled())
        )
        expect(
            agree(first, second),
            f"It is {first:.6g}, but {second:.6g} with the rows shuffled. Do not use their positions.",
        )


def null_pvalues_hold_their_level(statistic: Statistic) -> None:
    examples = list(_examples(statistic))
    evaluation = _evaluate(statistic, examples[0].build())
    for method, n, is_offered, advice in (
        (
            "permutation",
            24,
            evaluation.rearranged,
            "rearranged must redo all that depends on the rearrangement.",
        ),
        (
            "asymptotic",
            240,
            evaluation.limit,
            "Check the statistic's variance, and the limit law's degrees of freedom.",
        ),
    ):
        if is_offered:
            designs = (examples[i % len(examples)].build(i, n) for i in range(_REPLICATES))
            results = (
                rank_test(d, statistic, method=method, n_resamples=39, rng=i)
                for i, d in enumerate(designs)
            )
            share = np.mean([result.pvalue <= _LEVEL for result in results])
            expect(
                share <= _MOST_REJECTED,
                f"At the level {_LEVEL}, the {method} test rejects {share:.0%} of null samples. {advice}",
            )


CHECKS = (batch_form_agrees, order_of_rows_does_not_matter, null_pvalues_hold_their_level)
