"""A family warns just if the most extreme data of the same sizes would not be rejected."""

import numpy as np
import pytest

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def is_out_of_reach(result):
    return any("for any adjusted p-value" in warning for warning in result.warnings)


def mixed_and_apart(size, k, columns):
    """Return groups that are as alike as they can be, and groups that do not overlap."""
    groups = np.arange(size * k) // size
    zigzag = np.arange(size * k).reshape(size, k)
    zigzag[1::2] = zigzag[1::2, ::-1]
    return groups, *(
        np.tile(y, (columns, 1)).T.squeeze() for y in (zigzag.T.ravel(), range(size * k))
    )


FAMILIES = [
    (rc.Groups, 4, 1, "pairwise", {}),
    (rc.Groups, 4, 1, "pairwise", {"adjust": "bh"}),
    (rc.Groups, 4, 1, "pairwise", {"adjust": "holm", "method": "asymptotic"}),
    (rc.Groups, 4, 1, "pairwise", {"test": "brunner-munzel"}),
    (rc.Groups, 4, 1, "pairwise", {"confidence_level": 0.99}),
    (rc.Groups, 3, 1, "pairwise", {"ranking": "joint"}),
    (rc.Groups, 3, 1, "one-vs-rest", {}),
    (rc.Groups, 2, 1, "max-score", {}),
    (rc.Ordered, 2, 1, "lowest-dose", {}),
    (rc.Groups, 2, 60, "each-column", {}),
    (rc.Groups, 2, 60, "each-column", {"method": "asymptotic"}),
    (rc.Groups, 2, 60, "each-column", {"adjust": "bh"}),
    (rc.Groups, 3, 4, "each-column", {"test": "pairwise"}),
]


@pytest.mark.parametrize("size", [2, 3, 4, 6, 9])
@pytest.mark.parametrize(("design", "k", "columns", "statistic", "options"), FAMILIES)
def test_it_warns_just_if_groups_that_do_not_overlap_are_not_told_apart(
    design, k, columns, statistic, options, size
):
    groups, *responses = mixed_and_apart(size, k, columns)
    mixed, apart = (rc.rank_test(design(y, groups), statistic, **options) for y in responses)
    cannot_reject = apart.pvalue > 1 - options.get("confidence_level", 0.95) + 1e-9
    assert is_out_of_reach(apart) == cannot_reject
    assert is_out_of_reach(mixed) == cannot_reject


def test_one_pair_of_large_groups_among_many_small_ones_is_enough():
    groups = np.repeat(range(12), [3] * 10 + [20, 20])
    y = np.append(np.random.default_rng(0).normal(size=30), np.tile(np.linspace(-2, 2, 20), 2))
    result = rc.rank_test(rc.Groups(y, groups), "pairwise", adjust="holm", intervals=False)
    assert result.pvalue > 0.05
    assert not is_out_of_reach(result)


def test_too_few_resamples_are_named_as_the_cause():
    groups, _, y = mixed_and_apart(20, 2, 60)
    result = rc.rank_test(rc.Groups(y, groups), "each-column", method="permutation", n_resamples=99)
    assert "too few resamples" in result.warnings[0]


def test_the_least_pvalue_of_one_test_is_that_of_its_extreme_rearrangements():
    test, score = rc.registry.resolve("statistic", "rank-sum"), rc.Score.resolve("wilcoxon")
    evaluation = rc.evaluate(test, rc.Groups.from_samples([1, 4, 5], [2, 3, 6, 7]), score, "less")
    found = [
        rc.null.least_pvalue(evaluation, side, rc.null.Way()) for side in ("less", "two-sided")
    ]
    assert found == pytest.approx([1 / 35, 2 / 35])


def test_one_large_column_among_many_small_ones_is_enough():
    y = np.random.default_rng(0).normal(size=(40, 60))
    y[:, 0] = np.arange(40) // 2
    y[6:, 1:] = np.nan
    result = rc.rank_test(rc.Groups(y, np.arange(40) % 2), "each-column")
    assert result.table.pvalue[0] == 1
    assert not is_out_of_reach(result)


@pytest.mark.parametrize("n_resamples", [9, 15])
def test_too_few_resamples_of_a_whole_family_are_named_too(n_resamples):
    groups, y, _ = mixed_and_apart(30, 3, 1)
    options = {"method": "permutation", "n_resamples": n_resamples, "intervals": False}
    assert (
        "too few resamples" in rc.rank_test(rc.Groups(y, groups), "pairwise", **options).warnings[0]
    )
