"""A pair is judged on its own rows, and what was not tested is not reported."""

import itertools

import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from rankcore_comparisons._limits import loadings_of
from rankcore_comparisons._pairs import Pairs

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")

A = np.arange(12) * 7.0
B = A + np.array([2.1, 1.7, -0.1, 2.6, 1.2, -0.2, 3.3, 1.9, 2.4, -0.3, 1.4, 2.9])
C = A + np.linspace(3, 4, 12)


def in_blocks(*columns, extra=()):
    """Build the design from a column for each group, and further rows of value, group and block."""
    rows = [(v, "ABCD"[g], b) for g, column in enumerate(columns) for b, v in enumerate(column)]
    y, groups, blocks = zip(*rows, *extra, strict=True)
    return rc.Groups(np.array(y), groups, blocks=blocks, nan_policy="omit")


@pytest.mark.parametrize("method", ["auto", "asymptotic"])
@pytest.mark.parametrize(
    "design",
    [
        in_blocks(A, B, np.where(A == 28, np.nan, C)),
        in_blocks(A, B, np.where(A == 28, np.inf, C)),
        in_blocks(A, B, C, extra=[(5.0, "C", 3)]),
        in_blocks(A, B, C, extra=[(5.0, "C", 12), (6.0, "A", 12)]),
    ],
    ids=["a gap", "an infinity", "a repeat", "another block"],
)
def test_a_pair_keeps_its_signed_ranks_whatever_the_other_groups_have(design, method):
    row = rc.rank_test(design, "pairwise", method=method).table.iloc[0]
    alone = rc.rank_test(rc.Paired(A, B), method=method)
    assert row.pvalue == pytest.approx(stats.wilcoxon(A, B, method=method).pvalue)
    assert (row.statistic, row.effect) == pytest.approx(
        (alone.statistic, alone.details["rank_biserial"])
    )
    assert row.estimate == pytest.approx(rc.rank_estimate(rc.Paired(A, B)).estimate)


def test_so_does_another_test_of_pairs():
    design = in_blocks(A, B, C, extra=[(5.0, "C", 3)])
    table = rc.rank_test(design, "pairwise", test="brunner-munzel").table
    assert table.pvalue[0] == rc.rank_test(rc.Paired(A, B), "brunner-munzel").pvalue
    assert "would ignore the blocks" in table.reason[1]


@pytest.mark.parametrize("dtype", ["<f4", ">f4"])
@pytest.mark.parametrize("divisor", [10, 3])
def test_short_floats_keep_the_ties_of_their_differences(dtype, divisor):
    rng = np.random.default_rng(0)
    steps = rng.integers(10, 90, (12, 1)) + rng.integers(-1, 3, (12, 3)) * np.arange(3)
    short, whole = (
        rc.rank_test(rc.Groups(y.ravel(), np.arange(36) % 3, blocks=np.arange(36) // 3), "pairwise")
        for y in ((steps / divisor).astype(dtype), steps)
    )
    for key in ("statistic", "pvalue", "adjusted_pvalue", "effect"):
        assert short.table[key].tolist() == pytest.approx(whole.table[key].tolist())


def test_the_largest_pair_of_incomplete_blocks_has_the_law_of_all_rearrangements():
    table = np.array([[1, 5, 2.5], [4, 2, np.nan], [np.nan, 9, 3], [7, 7, 1], [2, 8, np.nan]])

    def sizes(rows):
        pairs = (
            np.subtract(*np.array(rows).T[[i, j]]) for i, j in itertools.combinations(range(3), 2)
        )
        differences = [d[~np.isnan(d) & (d != 0)] for d in pairs]
        ranks = [stats.rankdata(abs(d)) for d in differences]
        return [
            abs(np.sign(d) @ r) / np.linalg.norm(r) for d, r in zip(differences, ranks, strict=True)
        ]

    def orders(row):
        for values in itertools.permutations(row[~np.isnan(row)]):
            moved = row.copy()
            moved[~np.isnan(row)] = values
            yield moved

    largest = np.array([max(sizes(rows)) for rows in itertools.product(*map(orders, table))])
    found = rc.rank_test(in_blocks(*table.T), "pairwise", method="exact").table
    expected = np.maximum([np.mean(largest >= z - 1e-9) for z in sizes(table)], found.pvalue)
    assert found.adjusted_pvalue.tolist() == pytest.approx(expected)


def test_pairs_in_blocks_of_their_own_are_independent_in_the_limit():
    pairs = list(itertools.combinations(range(3), 2))
    design = rc.Groups(
        np.arange(30) ** 2 % 17, np.tile(np.ravel(pairs), 5), blocks=np.arange(30) // 2
    )
    root = loadings_of(Pairs(design, pairs, rc.Score.resolve("wilcoxon"), "two-sided"))()
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    assert root @ root.T == pytest.approx(np.eye(3))


def test_groups_that_never_meet_have_no_numbers_and_no_letters():
    gaps = np.full(12, np.nan)
    result = rc.rank_test(in_blocks([*A, *gaps], [*B, *B], [*gaps, *C]), "pairwise")
    row = result.table.iloc[1]
    assert row[["statistic", "estimate", "low", "high", "effect"]].isna().all()
    assert (row.pvalue, row.reason) == (1, "No block holds both groups.")
    assert result.details["letters"] == {"A": "", "B": "a", "C": ""}
    assert "not tested" in result.warnings[0]


def test_a_group_that_the_test_refuses_leaves_the_others_their_letters():
    design = rc.Groups.from_samples([100], range(12), range(20, 32))
    result = rc.rank_test(design, "pairwise", test="brunner-munzel")
    assert result.table.estimate.tolist() == pytest.approx([np.nan, np.nan, 0], nan_ok=True)
    assert result.details["letters"] == {"1": "", "2": "a", "3": "b"}


def test_tied_differences_get_the_interval_that_inverts_their_test():
    a = np.array([1, 2, 0, 3, 1, 2, 4, 1])
    design = in_blocks(a, [2, 4, 1, 4, 3, 3, 5, 3], a + 3)
    result = rc.rank_test(design, "pairwise")
    assert (result.table.adjusted_pvalue < 0.05).all()
    assert result.table[["low", "high"]].to_numpy().tolist() == [[-2, -1], [-3, -3], [-2, -1]]
    assert result.warnings == ()


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("has_blocks", [False, True])
def test_on_a_coarse_scale_no_interval_contradicts_its_pvalue(seed, has_blocks):
    y = np.random.default_rng(seed).poisson([1, 1.7, 3], (12, 3)).ravel()
    design = rc.Groups(y, np.arange(36) % 3, blocks=np.arange(36) // 3 if has_blocks else None)
    table = rc.rank_test(design, "pairwise", n_resamples=499).table
    differs = table.adjusted_pvalue <= 0.05
    assert (table.low * table.high >= 0)[differs].all()
    assert (table.low * table.high <= 0)[~differs].all()


def test_a_stepwise_rejection_that_the_intervals_cannot_show_is_pointed_out():
    groups, outcomes = np.arange(48) % 4, set()
    for seed in range(10):
        design = rc.Groups(np.random.default_rng(seed).normal(0.6 * groups), groups)
        result = rc.rank_test(design, "pairwise", adjust="bh", method="asymptotic")
        holds_zero = result.table.query("adjusted_pvalue <= 0.05 and low < 0 < high")
        outcomes.add((len(holds_zero) > 0, "disagrees with" in "".join(result.warnings)))
    assert outcomes == {(False, False), (True, True)}


def test_a_dose_that_never_meets_the_first_has_no_statistic_or_effect():
    gaps = np.full(12, np.nan)
    design = in_blocks([*A, *gaps], [*gaps, *B], [*C, *C])
    ordered = rc.Ordered(design.values, design.codes, blocks=design.blocks)
    result = rc.rank_test(ordered, "lowest-dose", test="contrast")
    assert result.table[["statistic", "effect"]].isna().to_numpy().tolist() == [
        [True] * 2,
        [False] * 2,
    ]
    assert "could not be tested" in result.warnings[0]
