import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")

BLOCKS = np.repeat([0, 1, 2, 3, 4], [4, 3, 2, 3, 1])
GROUPS = np.array([0, 1, 2, 2, 0, 1, 2, 0, 2, 1, 1, 0, 2])
Y = np.array([1, 3, 3, 7, 12, 11, 15, 0, 2, 5, 6, 5, 9.0])


def complete(table, kind=rc.Groups):
    b, k = table.shape
    return kind(table.ravel(), np.tile(np.arange(k), b), blocks=np.repeat(np.arange(b), k))


def test_friedman_and_page_agree_with_scipy():
    table = np.random.default_rng(0).normal(size=(7, 4)) + np.arange(4) / 3
    result = rc.rank_test(complete(table.round()), method="asymptotic")
    assert (result.statistic, result.pvalue) == pytest.approx(
        tuple(stats.friedmanchisquare(*table.round().T))
    )
    assert result.details["kendall_w"] == pytest.approx(result.statistic / 21)
    page = rc.rank_test(complete(table, rc.Ordered), "contrast", method="exact")
    assert page.pvalue == pytest.approx(stats.page_trend_test(table, method="exact").pvalue)


@pytest.mark.parametrize("scores", ["wilcoxon", "normal", "sign"])
@pytest.mark.parametrize(
    ("kind", "test", "k"),
    [
        (rc.Groups, "rank-sum", 2),
        (rc.Groups, "rank-sum", 3),
        (rc.Groups, "rank-sum(aligned=true)", 3),
        *((rc.Ordered, name, 3) for name in ("contrast", "isotonic", "jonckheere", "adjacent")),
    ],
)
def test_exact_laws_agree_with_listing_in_missing_and_repeated_cells(kind, test, k, scores):
    design = kind(Y, GROUPS % k, blocks=BLOCKS)
    statistic = rc.registry.resolve("statistic", test, design=kind)
    found = rc.evaluate(statistic, design, rc.Score.resolve(scores), design.alternatives[0])
    values = found.rearranged(np.concatenate(list(found.rearrangements.batches(999))))
    if found.form == "signed":
        assert (values.mean(), values.var()) == pytest.approx((0, 1), abs=0.02)
    turn = np.abs if kind is rc.Groups else np.array
    result = rc.rank_test(design, test, scores=scores, method="exact")
    assert result.pvalue == pytest.approx(np.mean(turn(values) >= turn(found.value) - 1e-9))
    assert result.details["blocks_with_one_group"] == 1 + (k == 2)


def test_jonckheere_adds_up_the_blocks_counts():
    design = rc.Ordered(Y, GROUPS, blocks=BLOCKS)
    pairs = [(i, j) for i, j in itertools.permutations(range(13), 2) if BLOCKS[i] == BLOCKS[j]]
    labels = np.concatenate(list(design.rearrangements().batches(999)))
    counts = sum((labels[:, i] < labels[:, j]) * np.sign(Y[j] - Y[i]) for i, j in pairs)
    observed = sum((GROUPS[i] < GROUPS[j]) * np.sign(Y[j] - Y[i]) for i, j in pairs)
    assert rc.rank_test(design, "jonckheere").statistic == pytest.approx(observed / counts.std())


@pytest.mark.parametrize("sizes", [[100] * 3, [40, 55, 71, 90], [2, 3, 4, 5, 6] * 12])
def test_two_groups_in_strata_are_exact_to_hundreds_of_rows(sizes):
    blocks = np.repeat(np.arange(len(sizes)), sizes)
    groups = np.arange(len(blocks)) % 2
    design = rc.Groups(
        np.random.default_rng(0).normal(size=len(blocks)) + groups / 5, groups, blocks=blocks
    )
    exact, limit = (rc.rank_test(design, method=m).pvalue for m in ("exact", "asymptotic"))
    assert exact == pytest.approx(limit, abs=0.02)


def test_friedman_is_exact_for_four_treatments_in_fifteen_blocks():
    table = np.tile(np.arange(4.0), (15, 1))
    assert rc.rank_test(complete(table), method="exact").pvalue == pytest.approx(
        24.0**-14, rel=1e-9
    )
    tied = complete(np.random.default_rng(0).normal(size=(15, 4)).round())
    exact, sampled = (rc.rank_test(tied, method=m).pvalue for m in ("exact", "permutation"))
    assert exact == pytest.approx(sampled, abs=0.02)


@pytest.mark.parametrize("scores", ["wilcoxon", "normal", "sign"])
def test_the_interval_inverts_the_stratified_test(scores):
    blocks, groups = np.repeat([0, 1, 2], [6, 9, 11]), np.arange(26) % 2
    y = np.random.default_rng(0).normal(size=26) + 5 * blocks - groups
    low, high = rc.rank_estimate(
        rc.Groups(y, groups, blocks=blocks), scores=scores, method="exact"
    ).confidence_interval()
    for shift, is_inside in (
        (low - 1e-9, False),
        (low + 1e-9, True),
        (high - 1e-9, True),
        (high + 1e-9, False),
    ):
        moved = rc.Groups(y - shift * (groups == 0), groups, blocks=blocks)
        assert (rc.rank_test(moved, scores=scores, method="exact").pvalue > 0.05) == is_inside


def test_one_block_gives_the_plain_estimate():
    y, groups = np.random.default_rng(0).normal(size=21).round(1), np.arange(21) % 2
    plain, blocked = (
        rc.rank_estimate(rc.Groups(y, groups, blocks=b)) for b in (None, np.zeros(21))
    )
    assert blocked.estimate == pytest.approx(plain.estimate)
    assert blocked.confidence_interval() == pytest.approx(plain.confidence_interval())


def test_blocks_that_compare_nothing_and_methods_that_ignore_them_are_refused():
    with pytest.raises(rc.DataError, match="No block"):
        rc.Groups([1, 2, 3, 4], list("aabb"), blocks=[1, 1, 2, 2])
    with pytest.raises(rc.DataError, match=r"unconnected.*'c', 'd'"):
        rc.Groups([1, 2, 3, 4], list("abcd"), blocks=[1, 1, 2, 2])
    with pytest.raises(rc.OptionError, match="ignore the blocks"):
        rc.rank_estimate(rc.Ordered(Y, GROUPS, blocks=BLOCKS))


def test_long_data_are_paired_by_subject():
    table = pd.DataFrame({"y": [5, 1, 7, 4, 2, np.nan], "t": list("bababa"), "id": list("xyyxzz")})
    design = rc.Paired.from_table(
        table, y="y", groups="t", subjects="id", order=["b", "a"], nan_policy="omit"
    )
    assert (design.values.tolist(), design.names, len(design.omitted)) == ([1, 6], ("b - a",), 1)
    with pytest.raises(rc.DataError, match="'z' has no row in the group 'a'"):
        rc.Paired.from_long(*(table[c][:5] for c in table))
    with pytest.raises(rc.DataError, match="'x' has 2 rows"):
        rc.Paired.from_long([1, 2, 3], list("aab"), list("xxx"))
