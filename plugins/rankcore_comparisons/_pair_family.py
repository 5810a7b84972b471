"""The three ways to make a family of the pairs' tests."""

from typing import Any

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


Parts = list[rc.null.Evaluation | None]


class PairFamily:
    """Builds the family of some pairs, in one of three ways.

    Parameters
    ----------
    pairs : Pairs
    adjust : str or Adjustment
    alpha : float
        The level of the letters, and one less that of the intervals.
    intervals : bool
        Whether the table has estimates.
    """

    def __init__(self, pairs: Pairs, adjust: Any, alpha: float, intervals: bool) -> None:
        self._pairs, self._adjust, self._alpha, self._intervals = pairs, adjust, alpha, intervals
        labels = pairs.design.labels
        self._members = {
            "first": [labels[first] for first, _ in pairs.shown],
            "second": [labels[second] for _, second in pairs.shown],
        }
        # The joint limit laws are those of labels that are permuted within blocks.
        self._has_limit_laws = pairs.design.permutes_within_blocks()

    def ranked_jointly(self) -> rc.null.Family:
        """Compare the groups' mean scores, in one ranking of all the rows."""
        pairs = self._pairs
        means = np.diag(1 / pairs.design.sizes)
        contrasts = np.array([means[first] - means[second] for first, second in pairs.tested])
        sums = pairs.design.linear(pairs.score)
        shifts = Shifts(pairs, inverts_the_test=False) if self._intervals else None
        table = PairTable(
            pairs, sums.family(contrasts, self._members).values, {}, shifts, self._alpha
        )
        return sums.family(contrasts, self._members, **self._shared_fields(table))

    def ranked_in_pairs(self) -> rc.null.Family:
        """Rank each pair alone, under rearrangements of all the groups."""
        pairs, tests = self._pairs, PairTests(self._pairs)
        shifts = Shifts(pairs, narrowing=tests.narrowing) if self._intervals else None
        table = PairTable(pairs, tests.values, self._never_met(), shifts, self._alpha)
        size_of_all = pairs.design.linear(pairs.score).quadratic().effective_n or np.inf
        smallest_overlap = float(pairs.overlaps[pairs.overlaps > 0].min(initial=pairs.design.n))
        return rc.null.Family(
            values=tests.values,
            members=self._members,
            form="signed",
            limit=rc.null.Normal(),
            rearranged=tests.rearranged,
            rearrangements=tests.rearrangements,
            effective_n=min(size_of_all, smallest_overlap),
            work=tests.work,
            void=~tests.varies,
            parts=OnDemand(
                len(pairs), lambda j: self._default_test(j) if tests.varies[j] else None
            ),
            loadings=loadings_of(pairs),
            **self._shared_fields(table),
        )

    def _default_test(self, member: int) -> rc.null.Evaluation:
        design = self._pairs.alone(member)
        test: Any = rc.registry.resolve("statistic", design.default_statistic, design=type(design))
        return rc.evaluate(test, design, self._pairs.score, self._pairs.alternative)

    def of_any_test(self, test: rc.Statistic) -> rc.null.Family:
        """Put each pair to a test that knows nothing of the others."""
        parts, reasons = self._evaluate_each(test)
        tested = [part for part in parts if part]
        if any(part.form == "directed" or isinstance(part, rc.null.Family) for part in tested):
            raise rc.OptionError(f"test must be one test of two groups, and {test.name!r} is not.")
        values = np.array([part.value if part else 0.0 for part in parts])
        if tested[0].form == "signed":
            fields = self._fields_of_signed(parts, values, reasons)
        else:
            fields = self._fields_of_omnibus(test, parts, values, reasons)
        warnings = dict.fromkeys(
            f"In some pair: {note}" for part in tested for note in part.warnings
        )
        return rc.null.Family(
            values=values,
            members=self._members,
            form=tested[0].form,
            parts=parts,
            void=[part is None for part in parts],
            warnings=tuple(warnings)[:_MOST_WARNINGS],
            **fields,
        )

    def _evaluate_each(self, test: rc.Statistic) -> tuple[Parts, dict[int, str]]:
        """Return each pair's evaluation, and why those that have none could not be tested."""
        pairs, reasons = self._pairs, self._never_met()
        parts: Parts = [None] * len(pairs)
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

    def _fields_of_signed(
        self, parts: Parts, values: rc.Floats, reasons: dict[int, str]
    ) -> dict[str, Any]:
        """A signed test has an estimate: its own relative effect, or else the shift."""
        estimates: RelativeEffects | Shifts | None = None
        if self._intervals:
            estimates = (
                RelativeEffects(parts) if RelativeEffects.are_in(parts) else Shifts(self._pairs)
            )
        table = PairTable(self._pairs, values, reasons, estimates, self._alpha)
        loadings = loadings_of(self._pairs) if self._has_limit_laws else None
        return self._shared_fields(table) | {"loadings": loadings}

    def _fields_of_omnibus(
        self, test: rc.Statistic, parts: Parts, values: rc.Floats, reasons: dict[int, str]
    ) -> dict[str, Any]:
        """A test with no direction has no estimate. Its effect is the statistic over n - 1."""
        table = PairTable(self._pairs, values, reasons, None, self._alpha)
        columns: dict[str, Any] = {"statistic": table.statistics}
        if test.uses_scores:
            sizes = [self._pairs.alone(j).n if part else 2 for j, part in enumerate(parts)]
            columns["effect"] = table.statistics / (np.array(sizes) - 1)
        return self._shared_fields(table) | {
            "largest": None,
            "columns": columns | table.reason_column,
        }

    def _never_met(self) -> dict[int, str]:
        return dict.fromkeys(np.flatnonzero(self._pairs.overlaps == 0).tolist(), _NO_COMMON_BLOCK)

    def _shared_fields(self, table: PairTable) -> dict[str, Any]:
        """For all pairs of equal groups, two-sided, the largest z has the law of a normal range."""
        pairs = self._pairs
        is_balanced = bool((pairs.counts == pairs.counts[:, :1]).all())
        is_a_range = self._has_limit_laws and pairs.are_all and is_balanced and not pairs.side
        return {
            "adjust": self._adjust,
            "level": self._alpha,
            "largest": LargestOfAllPairs(len(pairs.design.labels)) if is_a_range else None,
            "columns": table.columns,
            "remarks": table.remarks,
            "details": pairs.design.block_details(),
        }
