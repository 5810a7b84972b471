import attrs
import numpy as np
import pytest

import rankcore as rc
from rankcore import testing
from rankcore.null import LinearStatistic, Permutations


class OfTwoGroups(rc.Statistic):
    name, designs = "planted", ("groups",)

    def evaluate(self, design, score, alternative):
        if len(design.sizes) != 2 or design.dim > 1:
            raise rc.OptionError("It takes two groups and one column.")
        return self.of(design, alternative)


class BreaksTies(OfTwoGroups):
    def of(self, design, alternative):
        ranks = design.values.argsort(kind="stable").argsort()
        return LinearStatistic(ranks, design.rearrangements()).signed()


class Swapped(OfTwoGroups):
    def of(self, design, alternative):
        return LinearStatistic(-design.scores(), design.rearrangements()).signed()


class IgnoresBlocks(OfTwoGroups):
    handles = ("blocks", "rearrangements")

    def of(self, design, alternative):
        return LinearStatistic(
            rc.Ranking(design.values).ranks(), Permutations(design.codes)
        ).signed()


class OneSided(OfTwoGroups):
    def of(self, design, alternative):
        if alternative != "greater":
            raise rc.OptionError("It tests only 'greater'.")
        return LinearStatistic(design.scores(), design.rearrangements()).signed()


class OfASeries(rc.Statistic):
    name, designs, handles = "series", ("one-sample",), ("rearrangements",)

    def evaluate(self, design, score, alternative):
        if design.dim > 1:
            raise rc.OptionError("It takes one column.")
        times = np.arange(design.n)
        return LinearStatistic(
            rc.Ranking(design.values).ranks(), Permutations(times), times
        ).signed()


class HalfBonferroni(rc.Adjustment):
    name = "half"

    def adjust(self, pvalues):
        return pvalues * max(len(pvalues) / 2, 1)


class LeavesThemSorted(rc.Adjustment):
    name = "sorted"

    def adjust(self, pvalues):
        return np.sort(pvalues) * len(pvalues)


class AlwaysUpper(rc.PValueMethod):
    name = "upper"

    def pvalue(self, evaluation, alternative, way):
        return evaluation.limit.sf(evaluation.value)


class IgnoresLitters(rc.Groups):
    name = "ignores-litters"

    @classmethod
    def example(cls, rng, n):
        litters = np.arange(n) // 4
        return {"y": rng.normal(size=n)[litters] + rng.normal(0, 0.3, n), "groups": litters % 2}


@attrs.frozen
class PeeksAtTheGroups(rc.Score):
    name = "peeks"

    def phi(self, u):
        return u

    def adapted(self, design):
        if not isinstance(design, rc.Groups) or design.dim > 1:
            return rc.Score.resolve("wilcoxon")
        first, second = design.samples()[:2]
        return rc.Score.resolve(
            "sign" if abs(np.median(first) - np.median(second)) > 1 else "normal"
        )


@pytest.mark.parametrize(
    ("component", "check"),
    [
        (BreaksTies, "ties are not broken"),
        (Swapped, "sides are not swapped"),
        (IgnoresBlocks, "blocks are taken into account"),
        (HalfBonferroni, "null pvalues hold their level"),
        (LeavesThemSorted, "order of the tests"),
        (AlwaysUpper, "pvalues fall towards the alternative"),
        (IgnoresLitters, "default test holds its level"),
        (PeeksAtTheGroups, "adapts only to what is unchanged"),
    ],
)
def test_a_planted_fault_is_found(component, check):
    with pytest.raises(testing.ConformanceError, match=check):
        testing.check(component)


@pytest.mark.parametrize("component", [OneSided, OfASeries])
def test_an_unusual_but_sound_test_passes(component):
    testing.check(component)
