"""The three ways to make a family of the pairs' tests."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import rankcore as rc
from rankcore_comparisons._limits import LargestOfAllPairs, loadings_of
from rankcore_comparisons._on_demand import OnDemand
from rankcore_comparisons._pair_table import PairTable
from rankcore_comparisons._pair_tests import PairTests
from rankcore_comparisons._pairs import Pairs
from rankcore_comparisons._shifts import RelativeEffects, Shifts

_NO_COMMON_BLOCK = "No block holds both groups."
_MOST_WARNINGS = 10


class Choices(NamedTuple):
    """The options of `Pairwise` that are left once the pairs and their test are known."""

    adjust: str
    alpha: float
    intervals: bool


def ranked_jointly(pairs: Pairs, choices: Choices) -> rc.null.Family:
    """Compare the groups' mean scores, in one ranking of all the rows."""
    means = np.diag(1 / pairs.design.sizes)
    weights = np.array([means[first] - means[second] for first, second in pairs.tested])
    sums, members = pairs.design.linear(pairs.score), _members(pairs)
    shifts = Shifts(pairs, inverts_the_test=False) if choices.intervals else None
    table = PairTable(pairs, sums.family(weights, members).values, {}, shifts, choices.alpha)
    return sums.family(weights, members, **_fields(pairs, table, choices))


def ranked_in_pairs(pairs: Pairs, choices: Choices) -> rc.null.Family:
    """Rank each pair alone, under rearrangements of all the groups."""
    tests = PairTests(pairs)

    def part(member: int) -> rc.null.Evaluation | None:
        if not tests.varies[member]:
            return None
        design = pairs.alone(member)
        test: Any = rc.registry.resolve("statistic", design.default_statistic, design=type(design))
        return rc.evaluate(test, design, pairs.score, pairs.alternative)

    shifts = Shifts(pairs, narrowing=tests.narrowing) if choices.intervals else None
    table = PairTable(pairs, tests.values, _never_met(pairs), shifts, choices.alpha)
    of_all_rows = pairs.design.linear(pairs.score).quadratic().effective_n or np.inf
    return rc.null.Family(
        values=tests.values,
        members=_members(pairs),
        form="signed",
        limit=rc.null.Normal(),
        rearranged=tests.rearranged,
        rearrangements=tests.rearrangements,
        effective_n=min(
            of_all_rows, float(pairs.overlaps[pairs.overlaps > 0].min(initial=pairs.design.n))
        ),
        work=tests.work,
        void=~tests.varies,
        parts=OnDemand(len(pairs), part),
        loadings=loadings_of(pairs),
        **_fields(pairs, table, choices),
    )


def of_any_test(pairs: Pairs, test: rc.Statistic, choices: Choices) -> rc.null.Family:
    """Put each pair to a test that knows nothing of the others."""
    parts, reasons = _evaluated(pairs, test)
    live = [part for part in parts if part]
    if any(part.form == "directed" or isinstance(part, rc.null.Family) for part in live):
        raise rc.OptionError(f"test must be one test of two groups, and {test.name!r} is not.")
    values = np.array([part.value if part else 0.0 for part in parts])
    fields: dict[str, Any]
    if live[0].form == "signed":
        estimates = _estimates(pairs, parts) if choices.intervals else None
        table = PairTable(pairs, values, reasons, estimates, choices.alpha)
        fields = _fields(pairs, table, choices) | {"loadings": loadings_of(pairs)}
    else:
        effects = {"effect": _shares_explained(pairs, parts, reasons)} if test.uses_scores else {}
        table = PairTable(pairs, values, reasons, None, choices.alpha)
        columns = {"statistic": table.statistics, **effects, **table.reason_column}
        fields = _fields(pairs, table, choices) | {"largest": None, "columns": columns}
    notes = dict.fromkeys(f"In some pair: {note}" for part in live for note in part.warnings)
    return rc.null.Family(
        values=values,
        members=_members(pairs),
        form=live[0].form,
        parts=parts,
        void=[part is None for part in parts],
        warnings=tuple(notes)[:_MOST_WARNINGS],
        **fields,
    )


def _evaluated(
    pairs: Pairs, test: rc.Statistic
) -> tuple[list[rc.null.Evaluation | None], dict[int, str]]:
    """Return each pair's evaluation, and why those that have none could not be tested."""
    parts: list[rc.null.Evaluation | None] = [None] * len(pairs)
    reasons = _never_met(pairs)
    for member in range(len(pairs)):
        if (design := pairs.alone(member)) is None:
            continue
        try:
            parts[member] = rc.evaluate(test, design, pairs.score, pairs.alternative)
        except (rc.DataError, rc.ConvergenceError) as error:
            reasons[member] = str(error)
        except rc.OptionError as error:
            if pairs.is_paired[member] or not pairs.is_paired.any():
                raise
            reasons[member] = str(error)  # It takes the groups that are paired, and no blocks.
    if not any(parts):
        reason = next(iter(reasons.values()), "The values of each are all equal.")
        raise rc.DataError(f"No pair can be put to the test {test.name!r}. {reason}")
    return parts, reasons


def _never_met(pairs: Pairs) -> dict[int, str]:
    return dict.fromkeys(np.flatnonzero(pairs.overlaps == 0).tolist(), _NO_COMMON_BLOCK)


def _estimates(
    pairs: Pairs, parts: Sequence[rc.null.Evaluation | None]
) -> RelativeEffects | Shifts:
    is_relative = {"relative_effect", "stderr"} <= next(filter(None, parts)).details.keys()
    return RelativeEffects(parts) if is_relative else Shifts(pairs)


def _shares_explained(
    pairs: Pairs, parts: Sequence[rc.null.Evaluation | None], reasons: dict[int, str]
) -> rc.Floats:
    """Return each omnibus statistic over one less than its pair's rows."""
    shares = np.array([p.value / (pairs.alone(m).n - 1) if p else 0.0 for m, p in enumerate(parts)])
    shares[list(reasons)] = np.nan
    return shares


def _members(pairs: Pairs) -> dict[str, list[Any]]:
    labels = pairs.design.labels
    return {
        "first": [labels[first] for first, _ in pairs.shown],
        "second": [labels[second] for _, second in pairs.shown],
    }


def _fields(pairs: Pairs, table: PairTable, choices: Choices) -> dict[str, Any]:
    is_balanced = bool((pairs.counts == pairs.counts[:, :1]).all())
    is_range = pairs.are_all and is_balanced and not pairs.side
    return {
        "adjust": choices.adjust,
        "level": choices.alpha,
        "largest": LargestOfAllPairs(len(pairs.design.labels)) if is_range else None,
        "columns": table.columns,
        "remarks": table.remarks,
        "details": pairs.design.block_details(),
    }
