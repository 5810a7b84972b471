"""Putting the tests of the pairs together: their joint law, their table and their letters."""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

import rankcore as rc
from rankcore.data import listing
from rankcore_comparisons._letters import letters
from rankcore_comparisons._limits import LargestOfAllPairs, loadings
from rankcore_comparisons._on_demand import OnDemand
from rankcore_comparisons._pair_tests import (
    NO_VARIANCE,
    PairTests,
    RankSums,
    SignedRanks,
    standardised,
)
from rankcore_comparisons._shifts import NO_DIFFERENCE, Shift, shift_estimator, shift_of

_SIDES = {"two-sided": 0, "greater": 1, "less": -1, "increasing": 1, "decreasing": -1}
_OF_A_SIDE = {0: "two-sided", 1: "greater", -1: "less"}
_ROUND_OFF = 1e-8
_MOST_FAULTS = 10


class Choices(NamedTuple):
    """The options of `Pairwise` that are left once the pairs are known."""

    test: Any
    adjust: str
    alpha: float
    intervals: bool


class PairFamily:
    """The comparisons of some pairs.

    For a trend, each pair is tested with its later group first, and turned back for the table.
    """

    def __init__(
        self,
        design: rc.Groups,
        pairs: list[tuple[int, int]],
        score: rc.Score,
        alternative: str,
        choices: Choices,
    ) -> None:
        self._design, self._shown, self._score, self._choices = design, pairs, score, choices
        self._side, self._counts = _SIDES[alternative], design.cell_counts()
        is_trend = alternative in ("increasing", "decreasing")
        self._turns = np.array([-1 if is_trend and i < j else 1 for i, j in pairs])
        self._pairs = [
            (j, i) if turn < 0 else (i, j) for (i, j), turn in zip(pairs, self._turns, strict=True)
        ]
        self._is_all_pairs = len(pairs) == math.comb(len(design.labels), 2)
        self._parts: Sequence[rc.null.Evaluation | None] = ()
        self._is_relative = False
        self._faults: list[str] = []
        self._tests: PairTests | None = None
        self._variances = np.ones(len(pairs))
        self._is_met = self._counts.T[np.array(pairs)].all(axis=1).any(axis=1)
        self._estimator = shift_estimator(design, score) if design.dim == 1 else None
        self._table = _complete_table(design, self._counts)

    def ranked_jointly(self) -> rc.null.Family:
        """Compare the groups' mean scores."""
        sizes = self._design.sizes
        weights = np.array(
            [np.eye(len(sizes))[[i, j]].T @ [1 / sizes[i], -1 / sizes[j]] for i, j in self._pairs]
        )
        fields = self._fields()
        family = self._design.linear(self._score).family(weights, fields.pop("members"), **fields)
        self._values = family.values
        return family

    def ranked_in_pairs(self) -> rc.null.Family:
        """Rank each pair alone, under rearrangements of all the groups."""
        tests: PairTests
        tests = (
            RankSums(self._design, self._score)
            if self._table is None
            else SignedRanks(self._table, self._score)
        )

        def rearranged(batch: rc.Integers) -> rc.Floats:
            return np.column_stack([tests.z(batch, pair) for pair in self._pairs])

        observed = tests.rearrangements.observed[None]
        sums, self._variances = np.array([tests.sums(observed, pair) for pair in self._pairs])[
            :, :, 0
        ].T
        self._tests, self._values = tests, standardised(sums, self._variances)
        self._parts = OnDemand(len(self._pairs), functools.partial(self._part, None))
        return rc.null.Family(
            values=self._values,
            form="signed",
            limit=rc.null.Normal(),
            rearranged=rearranged,
            rearrangements=tests.rearrangements,
            effective_n=self._design.linear(self._score).quadratic().effective_n,
            work=tests.work * len(self._pairs),
            void=self._variances <= NO_VARIANCE,
            parts=self._parts,
            loadings=lambda: loadings(self._counts, np.array(self._pairs)),
            **self._fields(),
        )

    def of_any_test(self) -> rc.null.Family:
        """Put each pair to a test that knows nothing of the others."""
        test = cast(
            rc.Statistic, rc.registry.resolve("statistic", self._choices.test, design=rc.Groups)
        )
        if "paired" not in test.designs:
            self._table = None
        if self._table is None:
            self._design.admit(test)
        self._parts = [self._part(test, member) for member in range(len(self._pairs))]
        live = [part for part in self._parts if part]
        if not live:
            raise rc.DataError(
                " ".join([f"No pair can be put to the test {test.name!r}.", *self._faults[:1]])
            )
        if any(part.form == "directed" or isinstance(part, rc.null.Family) for part in live):
            raise rc.OptionError(f"test must be one test of two groups, and {test.name!r} is not.")
        self._faults += dict.fromkeys(f"In some pair: {w}" for part in live for w in part.warnings)
        self._values = np.array([part.value if part else 0.0 for part in self._parts])
        self._is_relative = {"relative_effect", "stderr"} <= live[0].details.keys()
        fields = self._fields()
        if live[0].form == "signed":
            fields["loadings"] = lambda: loadings(self._counts, np.array(self._pairs))
        else:
            self._choices = self._choices._replace(intervals=False)
            shares = [
                part.value / (d.n - 1) if part else 0.0
                for part, d in zip(self._parts, self._designs, strict=True)
            ]
            fields |= {"largest": None, "columns": {"effect": shares} if test.uses_scores else {}}
        return rc.null.Family(
            values=self._values,
            form=live[0].form,
            parts=self._parts,
            void=[part is None for part in self._parts],
            **fields,
        )

    @functools.cached_property
    def _designs(self) -> list[Any]:
        """Each pair on its own; None where its values are all equal, or no block holds both groups."""
        return list(map(self._design_of, self._pairs))

    def _design_of(self, pair: tuple[int, int]) -> Any:
        if self._table is not None:
            paired = rc.Paired(*self._table[:, pair].T)
            return paired if paired.centered.any() else None
        try:
            return self._design.select(pair)
        except rc.DataError:
            return None

    def _part(self, test: rc.Statistic | None, member: int) -> rc.null.Evaluation | None:
        design = self._designs[member]
        if design is None or self._variances[member] <= NO_VARIANCE:
            return None
        own: Any = test or rc.registry.resolve(
            "statistic", design.default_statistic, design=type(design)
        )
        try:
            return rc.evaluate(own, design, self._score, _OF_A_SIDE[self._side])
        except (rc.DataError, rc.ConvergenceError) as error:
            self._faults.append(
                f"{' and '.join(map(str, design.labels))} got p = 1, since in that pair: {error}"
                if isinstance(design, rc.Groups)
                else str(error)
            )
            return None

    def _fields(self) -> dict[str, Any]:
        labels = self._design.labels
        is_balanced = bool((self._counts == self._counts[:, :1]).all())
        is_range = self._is_all_pairs and is_balanced and not self._side
        return {
            "members": {
                "first": [labels[i] for i, _ in self._shown],
                "second": [labels[j] for _, j in self._shown],
            },
            "adjust": self._choices.adjust,
            "largest": LargestOfAllPairs(len(labels)) if is_range else None,
            "columns": self._columns,
            "remarks": self._remarks,
            "details": self._design.block_details(),
        }

    def _columns(self, found: rc.null.Findings) -> dict[str, Any]:
        columns: dict[str, Any] = {"statistic": self._turns * self._values + 0.0}
        if self._choices.intervals:
            rows = map(self._estimate, range(len(self._pairs)), found.critical(self._choices.alpha))
            columns |= dict(zip(Shift._fields, np.array(list(rows)).T, strict=True))
        return columns | {"effect": self._turns * self._effects() + 0.0}

    def _effects(self) -> rc.Floats:
        """Return the rank-biserial correlations, which are Wilcoxon's sums over their largest values."""
        if self._table is not None:
            return np.array(list(map(_of_differences, self._designs)))
        ranks = self._design.pair_ranks(lambda m: np.arange(1.0, m + 1) / (m + 1))
        observed, (a, b) = (
            ranks.rearrangements.observed[None],
            self._counts.T[np.transpose(self._pairs)],
        )
        sums = np.array([ranks(observed, *pair).sums.sum() for pair in self._pairs])
        return np.asarray(2 * sums / np.maximum((a * b / (a + b + 1)).sum(axis=1), NO_VARIANCE))

    def _estimate(self, member: int, critical: float) -> Shift:
        """Return a row of the table. Ties narrow the z of no shift, and the interval goes with it."""
        if self._is_relative:
            part = self._parts[member]
            gain, reach = (
                (part.details["relative_effect"] - 0.5, critical * part.details["stderr"])
                if part
                else (0, 1)
            )
            about_half = self._as_shown(Shift(gain, gain - reach, gain + reach), member)
            return Shift(*np.clip(np.add(about_half, 0.5), 0, 1))
        if self._estimator is None:
            return Shift(math.nan, math.nan, math.nan)
        design, variance = self._designs[member], self._variances[member]
        if design is None or variance <= NO_VARIANCE:
            return NO_DIFFERENCE if self._is_met[member] else Shift(math.nan, -math.inf, math.inf)
        deviation = self._tests.narrowing(self._pairs[member], variance) if self._tests else 1.0
        return self._as_shown(
            shift_of(design, self._estimator, self._score, critical * deviation), member
        )

    def _as_shown(self, shift: Shift, member: int) -> Shift:
        shift = shift.open_towards(self._side)
        return shift.reversed() if self._turns[member] < 0 else shift

    def _remarks(self, found: rc.null.Findings) -> tuple[dict[str, Any], tuple[str, ...]]:
        labels, alpha, notes = self._design.labels, self._choices.alpha, self._faults[:_MOST_FAULTS]
        details: dict[str, Any] = {}
        if self._is_all_pairs and not self._side:
            differing = [
                pair
                for pair, p in zip(self._pairs, found.adjusted, strict=True)
                if p <= alpha + _ROUND_OFF
            ]
            details["letters"] = dict(
                zip(map(str, labels), letters(len(labels), differing), strict=True)
            )
        if self._choices.intervals and (self._estimator is not None or self._is_relative):
            details["confidence_level"] = 1 - alpha
        if self._is_out_of_reach(found):
            notes.append(f"The groups are too small for any adjusted p-value to reach {alpha:.3g}.")
        if apart := [self._shown[m] for m in np.flatnonzero(~self._is_met)]:
            names = listing(f"{labels[i]} and {labels[j]}" for i, j in apart)
            notes.append(
                f"No block holds both of these groups, so they are not compared directly: {names}."
            )
        if self._choices.intervals and self._estimator is None and not self._is_relative:
            notes.append(
                "There are no shifts, which need distances and a monotone score. For relative effects, "
                "use test='brunner-munzel'; or set intervals to false."
            )
        return details, tuple(notes)

    def _is_out_of_reach(self, found: rc.null.Findings) -> bool:
        alpha = self._choices.alpha
        if self._tests is None or found.adjusted.min() <= alpha or self._choices.adjust == "bh":
            return False
        for pair, z, critical in zip(self._pairs, self._values, found.critical(alpha), strict=True):
            variance, top = self._tests.untied(pair)
            if variance and max(top / math.sqrt(variance), abs(z)) > critical + _ROUND_OFF:
                return False
        return True


def _complete_table(design: rc.Groups, counts: rc.Integers) -> rc.Floats | None:
    """Return a row for each block, if each has each group once and differences have a meaning."""
    if design.blocks is None or design.dim > 1 or (counts != 1).any() or not design.has_distances:
        return None
    table = np.empty(counts.shape)
    table[design.blocks, design.codes] = design.values
    return table


def _of_differences(design: Any) -> float:
    if design is None:
        return 0.0
    differences, round_off = design.nonzero()
    ranks = rc.Ranking(np.abs(differences), round_off).ranks()
    return float(ranks @ np.sign(differences) / ranks.sum())
