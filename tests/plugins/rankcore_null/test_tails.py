import math

import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from rankcore_null._saddlepoint.law import SaddlepointLaw
from rankcore_null._saddlepoint.of_forms import permuted_sum

two = rc.Groups.from_samples
SHAPES = {
    "untied": lambda x: x,
    "ratings": lambda x: np.clip(x.round(), -2, 2),
    "binary": lambda x: 1.0 * (x > 1),
    "sparse": lambda x: x * (x > 1.6),
}


def draw(shape, shift, sizes, block=None):
    groups = np.repeat([0, 1], sizes)
    y = SHAPES[shape](np.random.default_rng(1).normal(size=len(groups)) + shift * (groups == 0))
    return rc.Groups(y, groups, blocks=None if block is None else np.arange(len(y)) % block)


def assert_near_exact(design, test=None, **options):
    exact, close = (
        rc.rank_test(design, test, method=m, **options) for m in ("exact", "saddlepoint")
    )
    assert close.pvalue == pytest.approx(exact.pvalue, rel=0.1, abs=0)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("shift", [-0.3, 0.5, 1.5, 3, 9])
@pytest.mark.parametrize(
    "layout", [((40, 60),), ((3, 200),), ((30, 30), 30), ((40, 80), 20), ((50, 50), 2)]
)
def test_the_saddlepoint_of_two_groups_is_near_the_exact_law(shape, shift, layout):
    assert_near_exact(
        draw(shape, shift, *layout), alternative="greater" if shift < 2 else "two-sided"
    )


@pytest.mark.parametrize("scores", ["normal", "sign", "student(df=3)"])
@pytest.mark.parametrize("shift", [0.3, 1, 2, 9])
@pytest.mark.parametrize("shape", ["untied", "ratings"])
def test_so_it_is_for_any_score_and_for_signs(scores, shift, shape):
    design = draw(shape, shift, (14, 14))
    assert_near_exact(design, scores=scores)
    assert_near_exact(rc.OneSample(design.values + shift / 2), scores=scores)


@pytest.mark.parametrize("slope", [0.3, 1.2, 2.5])
def test_so_it_is_for_a_contrast_of_three_groups(slope):
    groups = np.arange(27) % 3
    y = np.random.default_rng(0).normal(size=27) + slope * groups
    assert_near_exact(rc.Ordered(y, groups), "contrast")


def test_auto_has_no_floor():
    apart = rc.rank_test(two(np.arange(160), np.arange(160, 320)))
    assert apart.pvalue == pytest.approx(2 / math.comb(320, 160), rel=1e-9, abs=0)
    lone = rc.rank_test(two([0.5, 3.5], np.arange(1, 20001)))
    assert lone.pvalue == pytest.approx(12 / math.comb(20002, 2), rel=0.2)
    assert rc.rank_test(two(np.arange(160), np.arange(160, 320)), refine_below=0).pvalue == 1e-4
    assert rc.rank_test(
        two(np.arange(400), np.arange(400, 800)), scores="normal"
    ).pvalue == pytest.approx(2 / math.comb(800, 400), rel=1e-9, abs=0)


def test_a_rare_event_in_many_rows_does_not_get_the_limit_laws_tail():
    y, is_first = np.zeros(200_000), np.arange(200_000) < 4000
    y[:12], y[-30:] = np.arange(1, 13), np.arange(13, 43)
    found = rc.rank_test(rc.Groups(y, ~is_first), alternative="greater")
    assert found.pvalue == pytest.approx(stats.hypergeom.sf(11, 200_000, 42, 4000), rel=0.2, abs=0)


@pytest.mark.parametrize(
    ("n", "k", "slope", "blocks", "shape"),
    [(30, 3, 3, None, "untied"), (60, 4, 1.0, 15, "untied"), (300, 3, 1.3, None, "binary")],
)
def test_splitting_finds_the_tail_of_any_statistic(n, k, slope, blocks, shape):
    groups, rng = np.arange(n) % k, np.random.default_rng(0)
    y = SHAPES[shape](rng.normal(size=n) + slope * groups - 2 * (shape == "binary"))
    design = rc.Groups(y, groups, blocks=blocks and np.arange(n) // k)

    class Opaque(rc.Statistic):
        name, designs, handles = "opaque", ("groups",), ("blocks",)

        def evaluate(self, design, score, alternative):
            return design.linear(score).quadratic(exact=None)

    found, exact = rc.rank_test(design, Opaque()), rc.rank_test(design, method="exact").pvalue
    assert found.method == "splitting"
    assert 1e-12 < exact < 1e-6
    assert (
        abs(math.log(found.pvalue / exact))
        < 3 * found.details["monte_carlo_error"] / found.pvalue
        < 1.1
    )


def test_a_bound_is_printed_as_one():
    design = rc.Groups(np.arange(90), np.arange(90) // 30)
    assert "< 1e-12 (splitting" in str(rc.rank_test(design))
    assert "< 0.0001 (permutation" in str(rc.rank_test(design, method="permutation"))
    family = rc.rank_test(design, "pairwise", method="permutation", intervals=False)
    assert "< 0.0001" in str(family).splitlines()[-1]
    assert family.to_dict()["table"][0]["adjusted_pvalue_is_bound"]


@pytest.mark.parametrize("test", ["pairwise", "pairwise(ranking=joint)", "one-vs-rest"])
def test_a_family_has_no_floor(test):
    result = rc.rank_test(rc.Groups(np.arange(90), np.arange(90) // 30), test)
    assert result.table.pvalue.min() < result.pvalue < 3.1 * result.table.pvalue.min() < 1e-15


def test_the_saddlepoint_is_only_for_linear_statistics():
    with pytest.raises(rc.MethodError, match="no saddlepoint"):
        rc.rank_test(rc.Groups(np.arange(9), np.arange(9) % 3), method="saddlepoint")


@pytest.mark.parametrize(("n", "swaps"), [(20, 1), (60, 1), (13, 3)])
def test_a_correlation_near_one(n, swaps):
    y = np.arange(n)
    y[: 2 * swaps] ^= 1
    design = rc.Association(np.arange(n), y)
    exact = n / math.factorial(n) if swaps == 1 else rc.rank_test(design, method="exact").pvalue / 2
    found = rc.rank_test(design, alternative="greater", method="saddlepoint")
    assert found.pvalue == pytest.approx(exact, rel=0.2, abs=0)


def test_many_values_on_both_sides_within_blocks():
    blocks, groups = np.divmod(np.arange(80), 4)
    in_order = rc.rank_test(rc.Ordered(groups, groups, blocks=blocks), "contrast", scores="normal")
    assert in_order.pvalue == pytest.approx(24.0**-20, rel=1e-6, abs=0)
    y = groups + np.random.default_rng(0).normal(size=80)
    assert_near_exact(rc.Ordered(y, groups, blocks=blocks), "contrast")
    assert_near_exact(rc.Association(y, groups + y % 1, blocks=blocks))


def test_kendalls_test_of_two_rare_events():
    x, y = np.zeros((2, 2000))
    x[:20] = y[15:35] = 1
    found = rc.rank_test(rc.Association(x, y), "kendall", alternative="greater")
    assert found.pvalue == pytest.approx(stats.hypergeom.sf(4, 2000, 20, 20))


@pytest.mark.parametrize("groups", [2, 3])
def test_round_off_in_the_scores_does_not_split_the_edge_of_the_support(groups):
    """Five scores tie at the top, and the rows of the top group have them."""
    scores = np.repeat([0.0, 1.0], [10, 5])
    labels = np.repeat([0, groups - 2, groups - 1], [10, 3, 2])
    exact, blurred = (
        SaddlepointLaw(
            permuted_sum(s, labels, np.arange(groups) - 0.5, None), np.random.default_rng(0)
        )
        for s in (scores, scores * (1 + np.arange(15) * 2e-16))
    )
    top = (scores - scores.mean()) @ labels
    expected = 10 / 105 if groups == 2 else 1 / math.comb(15, 5)
    assert exact.beyond(top, rc.null.Tail.UPPER).value == pytest.approx(expected)
    assert blurred.beyond(top, rc.null.Tail.UPPER).value == pytest.approx(expected)
