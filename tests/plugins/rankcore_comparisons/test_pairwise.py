import itertools

import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from rankcore_comparisons._letters import letters
from rankcore_comparisons._limits import LargestOfAllPairs

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def shifted_groups(seed, sizes=(9, 7, 12, 8), kind=rc.Groups, **options):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return kind(
        np.random.default_rng(seed).normal(size=len(groups)) + 0.7 * groups, groups, **options
    )


def test_equal_groups_get_the_studentized_range():
    design = shifted_groups(0, [8] * 4)
    table = rc.rank_test(design, "pairwise", method="asymptotic").table
    pairs = list(itertools.combinations(design.samples(), 2))
    assert table.statistic.tolist() == pytest.approx(
        [stats.ranksums(*pair).statistic for pair in pairs]
    )
    expected = stats.studentized_range.sf(table.statistic.abs() * 2**0.5, 4, np.inf)
    assert table.adjusted_pvalue.tolist() == pytest.approx(expected, rel=1e-6)
    assert table.estimate.tolist() == pytest.approx([np.median(x[:, None] - y) for x, y in pairs])
    assert table.effect.tolist() == pytest.approx(
        [np.sign(x[:, None] - y).mean() for x, y in pairs]
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("layout", "options"),
    [
        ({}, {}),
        ({}, {"method": "asymptotic", "scores": "normal"}),
        ({}, {"control": "2", "alternative": "less"}),
        ({}, {"adjust": "bonferroni"}),
        ({"kind": rc.Ordered}, {}),
        ({"kind": rc.Ordered}, {"adjust": "bonferroni", "control": 1}),
        ({"blocks": np.arange(36) % 3}, {}),
        ({"blocks": np.arange(40) % 10, "sizes": [10] * 4}, {}),
        ({}, {"test": "brunner-munzel"}),
    ],
)
def test_an_interval_leaves_out_no_difference_just_where_the_test_rejects(layout, options, seed):
    table = rc.rank_test(
        shifted_groups(seed, **layout), "pairwise", n_resamples=999, **options
    ).table
    null = 0.5 if "test" in options else 0.0
    assert (table.adjusted_pvalue <= 0.05).tolist() == (
        (table.low > null) | (table.high < null)
    ).tolist()
    assert ((table.low <= table.estimate) & (table.estimate <= table.high)).all()
    assert (table.statistic * table.effect >= 0).all() or "scores" in options


def test_complete_blocks_get_the_signed_rank_test_with_its_ties_and_zeros():
    table = np.random.default_rng(0).normal([0, 0.2, 0.4], 0.3, (14, 3)).round(1)
    design = rc.Groups(table.ravel(), np.arange(42) % 3, blocks=np.arange(42) // 3)
    found = rc.rank_test(design, "pairwise", method="asymptotic").table.pvalue
    differences = [(x - y).round(1) for x, y in itertools.combinations(table.T, 2)]
    assert found.tolist() == pytest.approx(
        [stats.wilcoxon(d, method="asymptotic").pvalue for d in differences]
    )


def test_an_equal_pair_small_groups_and_an_unknown_control():
    result = rc.rank_test(rc.Groups.from_samples([0, 0], [0, 0], [1, 2]), "pairwise")
    assert result.table.pvalue[0] == 1
    assert result.table.pvalue[1] < 1
    assert "too small" in result.warnings[0]
    with pytest.raises(rc.OptionError, match="control"):
        rc.rank_test(shifted_groups(0), "pairwise", control="placebo")


@pytest.mark.parametrize("seed", range(20))
def test_groups_share_a_letter_just_if_they_do_not_differ(seed):
    pairs = list(itertools.combinations(range(6), 2))
    differing = [
        pair
        for pair, u in zip(pairs, np.random.default_rng(seed).random(15), strict=True)
        if u < seed / 19
    ]
    found = letters(6, differing)
    assert all(found)
    assert [(i, j) for i, j in pairs if not set(found[i]) & set(found[j])] == differing


def test_one_against_the_rest_is_the_two_sample_test():
    design = shifted_groups(0)
    table = rc.rank_test(design, "one-vs-rest", method="asymptotic").table
    alone = rc.rank_test(rc.Groups(design.values, design.codes != 1), method="asymptotic")
    assert (table.pvalue[1], table.effect[1]) == pytest.approx(
        (alone.pvalue, alone.details["rank_biserial"])
    )


def test_the_lowest_dose_steps_down_from_the_top():
    samples = [[0] * 5, [0] * 5, [0, 1, 2, 3, 4], [3, 4, 5, 6, 7]]
    result = rc.rank_test(rc.Ordered.from_samples(*samples), "lowest-dose", test="contrast")
    own = [rc.rank_test(rc.Ordered.from_samples(*samples[:k]), "contrast").pvalue for k in (3, 4)]
    assert result.table.adjusted_pvalue.tolist() == pytest.approx([1, max(own), own[1]])
    assert result.details["lowest_dose"] == 3


def test_a_pair_has_its_own_p_value_whatever_the_ties_of_the_other_groups():
    steps = np.arange(8.0)
    table = np.column_stack((steps, steps + 1, np.random.default_rng(0).normal(4, 3, 8)))
    design = rc.Groups(table.ravel(), np.arange(24) % 3, blocks=np.arange(24) // 3)
    row = rc.rank_test(design, "pairwise").table.iloc[0]
    assert row.adjusted_pvalue >= row.pvalue == 2 / 2**8


def test_any_test_has_its_own_p_values_joined_by_the_limit_law():
    design = shifted_groups(1, [8] * 3)
    result = rc.rank_test(design, "pairwise", test="brunner-munzel", method="exact")
    own = np.array(
        [
            rc.rank_test(rc.Groups.from_samples(*pair), "brunner-munzel", method="exact").pvalue
            for pair in itertools.combinations(design.samples(), 2)
        ]
    )
    joined = stats.studentized_range.sf(stats.norm.isf(own / 2) * 2**0.5, 3, np.inf)
    assert result.table.pvalue.tolist() == pytest.approx(own)
    assert result.table.adjusted_pvalue.tolist() == pytest.approx(joined, rel=1e-6)
    assert result.details["joint_law"] == "asymptotic"


def test_the_result_states_the_level_of_its_intervals():
    design = rc.Groups(np.random.default_rng(0).normal(size=30), np.arange(30) % 3)
    result = rc.rank_test(design, "pairwise", confidence_level=0.9)
    assert result.details["confidence_level"] == pytest.approx(0.9)
    assert "confidence_level" not in rc.rank_test(design, "pairwise", intervals=False).details


@pytest.mark.parametrize("k", [3, 30, 200])
def test_the_law_of_the_largest_pair_holds_down_to_a_z_of_round_off(k):
    sizes = [*np.geomspace(1e-17, 1e-13, 50), 0.5, 3, 5]
    expected = stats.studentized_range.sf(np.array(sizes) * 2**0.5, k, np.inf)
    assert list(map(LargestOfAllPairs(k).sf, sizes)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("family", ["pairwise", "each-column"])
def test_a_test_that_uses_no_scores_is_not_passed_off_as_one_of_spreads(family):
    with pytest.raises(rc.OptionError, match="cannot compare spreads"):
        rc.rank_test(shifted_groups(0, [8, 8]), family, test="brunner-munzel", scores="klotz")
