"""The checks of a statistic."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from rankcore import (
    ConvergenceError,
    DataError,
    Design,
    Floats,
    MethodError,
    OptionError,
    Statistic,
    evaluate,
    rank_test,
    registry,
)
from rankcore.null import Evaluation, Family, Rearrangements, Tail
from rankcore_testing._level import expect_the_level
from rankcore_testing._scheme import check_schemes
from rankcore_testing._shared import (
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
_DIRECTION_DRAWS, _OPPOSED = 40, -0.5  # A correlation; that of unrelated tests has the error 0.16.


def _first_taken(statistic: Statistic, design: Design) -> tuple[str, Evaluation]:
    """Evaluate under the first alternative that the statistic takes. It may be only one-sided."""
    refusals = []
    for alternative in design.alternatives:
        try:
            return alternative, evaluate(statistic, design, Ranks(), alternative)
        except OptionError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _evaluate(statistic: Statistic, design: Design) -> Evaluation:
    return _first_taken(statistic, design)[1]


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


def _is_of_a_series(statistic: Statistic, example: Example) -> bool:
    """With one column and nothing to permute it against, the order of the rows is the other variable."""
    scheme = cast(Rearrangements, _evaluate(statistic, example.build()).rearrangements)
    columns = example.draw().keys() & set(example.design.data_arguments())
    return "row order" in statistic.handles or (
        len(columns) == 1 and scheme.observed.dtype.kind != "f"
    )


def _unordered_examples(statistic: Statistic) -> list[Example]:
    examples = [e for e in _examples(statistic) if not _is_of_a_series(statistic, e)]
    if not examples:
        raise NotCheckedError("it is of a series, in the order of its rows")
    return examples


def _expect_no_order(statistic: Statistic, example: Example, advice: str) -> None:
    first, second = (
        _observed(_evaluate(statistic, d)) for d in (example.build(), example.shuffled())
    )
    expect(
        agree(first, second),
        f"It is {first.round(6)}, but {second.round(6)} with the rows shuffled. {advice}",
    )


def order_of_rows_does_not_matter(statistic: Statistic) -> None:
    for example in _unordered_examples(statistic):
        advice = "Do not use their positions; or for a series, add 'row order' to handles."
        _expect_no_order(statistic, example, advice)


def ties_are_not_broken_by_the_order_of_rows(statistic: Statistic) -> None:
    for example in _unordered_examples(statistic):
        with contextlib.suppress(DataError, ConvergenceError):  # It may refuse ties.
            advice = "Give tied values their average score, as rankcore.Ranking does."
            _expect_no_order(statistic, example.with_ties(), advice)


def _towards_greater(statistic: Statistic, design: Design) -> float:
    """Return a number that is large where a test speaks for ``greater``; NaN if it has no direction."""
    for alternative in design.alternatives:
        with contextlib.suppress(OptionError):
            sign = Tail.of(design.usual_alternative(alternative)).sign
            evaluation = evaluate(statistic, design, Ranks(), alternative)
            if sign and not isinstance(evaluation, Family):
                return evaluation.value * (1 if evaluation.form == "signed" else sign)
    return math.nan


def sides_are_not_swapped(statistic: Statistic) -> None:
    compared = 0
    for example in _examples(statistic):
        if math.isnan(_towards_greater(statistic, example.build())):
            continue
        designs = [example.build(seed) for seed in range(_DIRECTION_DRAWS)]
        with contextlib.suppress(OptionError):  # The design may have no default.
            spec = registry.default("statistic", designs[0])
            default = cast(Statistic, registry.resolve("statistic", spec, design=example.design))
            values = [[_towards_greater(test, d) for d in designs] for test in (statistic, default)]
            if type(default) is not type(statistic) and np.isfinite(values).all():
                compared += 1
                expect(
                    not np.ravel(np.corrcoef(values))[1] < _OPPOSED,
                    f"It speaks for 'greater' where {spec} speaks for 'less'. Turn its sign round.",
                )
    if not compared:
        raise NotCheckedError("it has no direction, or no other test to compare it with")


def _expect_the_level(
    statistic: Statistic, examples: list[Example], replicates: int, advice: str = ""
) -> None:
    offered, options = 0, dict[str, Any](scores=Ranks(), n_resamples=39)
    alternatives = [_first_taken(statistic, example.build())[0] for example in examples]
    for method, (n, usual_advice) in _WAYS.items():
        cases = zip(range(replicates), itertools.cycle(zip(examples, alternatives, strict=True)))
        with contextlib.suppress(MethodError):
            pvalues = [
                rank_test(
                    e.build(i, n), statistic, alternative=a, method=method, rng=i, **options
                ).pvalue
                for i, (e, a) in cases
            ]
            offered += 1
            expect_the_level(pvalues, f"the {method} test", advice or usual_advice)
    if not offered:
        raise NotCheckedError("it has only an exact law")


def null_pvalues_hold_their_level(statistic: Statistic) -> None:
    _expect_the_level(statistic, list(_examples(statistic)), _REPLICATES)


def blocks_are_taken_into_account(statistic: Statistic) -> None:
    examples = []
    ranks_itself = (
        "*" not in statistic.designs
    )  # Else the test that it runs answers for the blocks.
    for example in _examples(statistic) if ranks_itself and "blocks" in statistic.handles else ():
        if "blocks" in example.design.parameters() and "blocks" not in example.draw():
            with contextlib.suppress(OptionError, DataError):
                _evaluate(statistic, example.in_blocks().build())
                examples.append(example.in_blocks())
    if not examples:
        raise NotCheckedError("it takes no blocks, or leaves them to another test")
    advice = "Its handles has 'blocks', so it must compare rows only within design.blocks."
    with contextlib.suppress(DataError):  # Some draws leave no group to compare within a block.
        _expect_the_level(statistic, examples, _REPLICATES // 6, advice)


CHECKS = (
    batch_form_agrees,
    rearrangements_are_consistent,
    order_of_rows_does_not_matter,
    ties_are_not_broken_by_the_order_of_rows,
    sides_are_not_swapped,
    null_pvalues_hold_their_level,
    blocks_are_taken_into_account,
)
