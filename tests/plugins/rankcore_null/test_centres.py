import attrs
import numpy as np
import pytest
from scipy import stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def normal(n, centre=0.0, spread=1.0):
    return centre + spread * stats.norm.ppf(np.arange(1, n + 1) / (n + 1))


def warns(design, *arguments, **options):
    result = rc.rank_test(
        design, *arguments, scores="ansari-bradley", method="asymptotic", **options
    )
    return next((warning for warning in result.warnings if "centres" in warning), "")


@pytest.mark.parametrize("statistic", ["rank-sum", "pairwise", "one-vs-rest", "each-column"])
@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_a_scale_test_warns_of_centres_that_differ_and_not_of_spreads(statistic, alternative):
    apart, wide = (
        rc.Groups.from_samples(first, normal(30)) for first in (normal(8, 10), normal(8, 0, 9))
    )
    assert warns(apart, statistic, alternative=alternative)
    assert not warns(wide, statistic, alternative=alternative)


def test_a_family_names_the_members_whose_centres_differ():
    design = rc.Groups.from_samples(normal(12), normal(12, 0, 3), normal(12, 20))
    assert "(for 1/3, 2/3)" in warns(design, "pairwise")


@pytest.mark.parametrize("scores", ["ansari-bradley", "mood-scale", "klotz"])
@pytest.mark.parametrize("blocks", [None, np.arange(24) % 2])
@pytest.mark.parametrize("seed", range(3))
def test_the_effect_of_a_scale_test_has_the_sign_of_its_z(scores, blocks, seed):
    y, groups = np.random.default_rng(seed).normal(size=(24, 2)).round(1), np.arange(24) // 9
    options = {"scores": scores, "method": "asymptotic"}
    result = rc.rank_test(rc.Groups(y[:, 0], groups > 0, blocks=blocks), **options)
    assert result.statistic * result.details["rank_biserial"] > 0
    columns = rc.rank_test(rc.Groups(y, groups > 0, blocks=blocks), "each-column", **options).table
    assert columns.effect[0] == pytest.approx(result.details["rank_biserial"])
    for family in ("pairwise", "one-vs-rest"):
        table = rc.rank_test(rc.Groups(y[:, 0], groups, blocks=blocks), family, **options).table
        assert (table.statistic * table.effect > -1e-12).all()


@pytest.mark.parametrize("scores", ["ansari-bradley", "klotz"])
def test_that_effect_is_one_for_a_group_that_has_both_ends(scores):
    ends, middle = [-9, -8, 8, 9], [-2, -1, 0, 1, 2]
    designs = rc.Groups.from_samples(ends, middle), rc.Groups.from_samples(middle, ends)
    effects = [rc.rank_test(design, scores=scores).details["rank_biserial"] for design in designs]
    assert effects == pytest.approx([1, -1])


def test_so_does_the_largest_of_several_scale_tests():
    design = rc.Groups.from_samples(normal(30), normal(30, 6), normal(30, 12))
    assert warns(design, "max-score", among=["klotz", "mood-scale"])
    assert not warns(design, "max-score", among=["wilcoxon", "mood-scale"])


def test_a_test_that_takes_only_scores_of_spreads_still_runs():
    @attrs.frozen
    class OfSpreads(rc.Statistic):
        name, designs = "of-spreads", ("groups",)

        def evaluate(self, design, score, alternative):
            if not score.is_even():
                raise ValueError("It needs a score of spreads.")
            return design.linear(score).signed()

    assert not warns(rc.Groups.from_samples(normal(8, 10), normal(30)), OfSpreads())
