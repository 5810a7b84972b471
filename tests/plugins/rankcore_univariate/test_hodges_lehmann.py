import tracemalloc

import numpy as np
import pytest

import rankcore as rc
from samples import MONOTONE_SCORES, data

SHAPES = {
    "continuous": lambda rng, n: rng.standard_cauchy(n),
    "decimals": lambda rng, n: rng.normal(size=n).round(1),
    "two values": lambda rng, n: 0.1 + 0.2 * (np.arange(n) % 2),
    "outlier": lambda rng, n: np.append(rng.normal(size=n - 1) * 1e-6, 1e12),
}


def shifted(samples, shift):
    if len(samples) == 1:
        return rc.OneSample(samples[0], mu=shift)
    return rc.Groups.from_samples(samples[0] - shift, samples[1])


@pytest.mark.filterwarnings("ignore:.*so many are tied", "ignore:The interval holds")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [8, 31, 1500])
def test_the_classical_medians(shape, n):
    rng = np.random.default_rng(n)
    x, y = SHAPES[shape](rng, n), SHAPES[shape](rng, n + 2)
    walsh = np.add.outer(x, x)[np.triu_indices(n)] / 2
    assert rc.rank_estimate(rc.OneSample(x, mu=5)).estimate == np.median(walsh)
    assert rc.rank_estimate(rc.OneSample(x), scores="sign").estimate == np.median(x)
    assert rc.rank_estimate(rc.Groups.from_samples(x, y)).estimate == np.median(
        np.subtract.outer(x, y)
    )


@pytest.mark.parametrize("scores", MONOTONE_SCORES)
@pytest.mark.parametrize("sizes", [(14,), (60,), (1300,), (9, 13), (25, 40), (700, 900)])
def test_the_estimate_and_the_interval_invert_the_test(scores, sizes):
    samples = [np.random.default_rng(n).normal(size=n) for n in sizes]
    result = rc.rank_estimate(shifted(samples, 0), scores=scores)

    def test(shift):
        return rc.rank_test(shifted(samples, shift), scores=scores)

    assert test(result.estimate - 1e-10).statistic >= -1e-12
    assert test(result.estimate + 1e-10).statistic <= 1e-12
    low, high = result.confidence_interval(0.9)
    assert max(test(low - 1e-10).pvalue, test(high + 1e-10).pvalue) <= 0.1
    assert min(test(low + 1e-10).pvalue, test(high - 1e-10).pvalue) > 0.1


def test_intervals_agree_with_r():
    y = data("dose").response
    assert rc.rank_estimate(rc.OneSample(y)).confidence_interval() == pytest.approx(
        (9.8109, 11.1387)
    )
    two = rc.rank_estimate(rc.Groups.from_samples(y[:12], y[12:]))
    assert two.confidence_interval(0.9) == pytest.approx((-2.94, -1.2712))


def test_zeros_are_used():
    assert rc.rank_estimate(rc.OneSample([0, 0, 0, 0, 1, 2, 3]), scores="sign").estimate == 0


@pytest.mark.parametrize(
    ("scores", "efficiency"), [("wilcoxon", 3 / np.pi), ("normal", 1), ("sign", 2 / np.pi)]
)
def test_a_million_rows_in_linear_memory(scores, efficiency):
    design = rc.OneSample(np.random.default_rng(1).normal(2, size=10**6))
    tracemalloc.start()
    result = rc.rank_estimate(design, scores=scores)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * design.values.nbytes
    assert result.estimate == pytest.approx(2, abs=0.004)
    assert result.stderr == pytest.approx(1e-3 / np.sqrt(efficiency), rel=0.06)


def test_too_few_rows_give_an_unbounded_interval():
    with pytest.warns(rc.RankcoreWarning, match="bounded 95%"):
        result = rc.rank_estimate(rc.OneSample([1, 2, 4, 8, 9]))
    assert result.confidence_interval() == (-np.inf, np.inf)
    assert result.to_dict()["confidence_interval"]["high"] is None
    assert result.confidence_interval(0.9) == (1, 9)
    with pytest.warns(rc.RankcoreWarning, match="bounded 99%"):
        result.confidence_interval(0.99)


def test_a_standard_error_of_zero_is_flagged():
    with pytest.warns(rc.RankcoreWarning, match="standard error is 0"):
        rc.rank_estimate(rc.OneSample([1] * 50 + [0, 2]))


@pytest.mark.parametrize(
    ("design", "scores", "message"),
    [
        (rc.OneSample(range(9)), "student", "monotone"),
        (rc.OneSample([2, 2, 2]), "wilcoxon", "All values"),
        (rc.Paired([0.3, 1.3], [0.1, 1.1]), "wilcoxon", "All values"),
        (rc.Groups(range(6), list("abcabc")), "wilcoxon", "two groups"),
        (rc.OneSample(np.eye(2)), "wilcoxon", "one column"),
    ],
)
def test_refusals(design, scores, message):
    with pytest.raises(ValueError, match=message):
        rc.rank_estimate(design, "hodges-lehmann", scores=scores)


def test_round_off_does_not_move_a_limit_off_the_null_value():
    x, y = [0.6, 2.6, 0.1, 1.9, 1.3, 3.2, 0.6, 0.9], [0.7, 2.3, 0.2, 1.7, 1.2, 2.9, 0.4, 0.5]
    assert rc.rank_estimate(rc.Paired(x, y)).confidence_interval()[0] == 0


def test_one_observation_against_many():
    result = rc.rank_estimate(rc.Groups.from_samples([0], np.arange(30_000)))
    assert result.confidence_interval() == pytest.approx((-29_250, -750), abs=2)


def test_a_level_beyond_the_resamples():
    result = rc.rank_estimate(rc.OneSample(np.arange(50)), scores="normal")
    assert np.isfinite(result.confidence_interval(0.99999)).all()


def test_a_variance_out_of_range_is_flagged():
    with pytest.warns(rc.RankcoreWarning, match="Rescale"):
        rc.rank_estimate(rc.OneSample(np.arange(9) * 1e-200))


def test_infinite_values_count_as_the_farthest():
    x, y = np.random.default_rng(0).normal(size=(2, 15))
    for design in (
        lambda far: rc.OneSample([*x, far]),
        lambda far: rc.Groups.from_samples([*x, far], [*y, -far]),
    ):
        infinite, large = (rc.rank_estimate(design(far)) for far in (np.inf, 1e6))
        assert infinite.to_dict() == large.to_dict()


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (rc.OneSample([-np.inf, 1, 2, np.inf]), "against each other"),
        (rc.Groups.from_samples([1, 2, np.inf], [3, np.inf]), "against each other"),
        (rc.OneSample([1, 2, np.inf, np.inf, np.inf]), "So many"),
    ],
)
def test_a_shift_that_infinity_leaves_undefined_is_refused(design, message):
    with pytest.raises(rc.DataError, match=message):
        rc.rank_estimate(design)


def test_an_interval_that_reaches_infinity():
    with pytest.warns(rc.RankcoreWarning, match="too few finite"):
        result = rc.rank_estimate(rc.OneSample([1, 2, 3, 4, 5, 6, 7, np.inf]))
    assert (result.estimate, result.confidence_interval()) == (4.5, (2, np.inf))


@pytest.mark.parametrize(
    "design",
    [
        rc.OneSample([0] * 14 + [1, 1, 1, 2, 1, 2, 1, 3]),
        rc.Groups.from_samples([3] * 12 + [4] * 14 + [5] * 4, [2] * 3 + [3] * 18 + [4] * 9),
    ],
)
def test_an_interval_that_holds_a_rejected_value_says_so(design):
    assert rc.rank_test(design).pvalue < 0.05
    with pytest.warns(rc.RankcoreWarning) as caught:
        assert rc.rank_estimate(design).confidence_interval()[0] == 0
    assert "The interval holds 0" in str(caught[0].message)


def shift_in_blocks(changes):
    y = np.random.default_rng(0).normal(size=60)
    y[list(changes)] = list(changes.values())
    result = rc.rank_estimate(rc.Groups(y, np.arange(60) // 2 % 2, blocks=np.arange(60) // 4))
    return result.estimate, *result.confidence_interval()


@pytest.mark.parametrize("signs", [{2: 1}, {0: -1, 59: 1}, {0: 1, 6: 1}, {4: 1, 6: -1}])
def test_an_infinity_in_a_block_is_as_a_huge_value(signs):
    infinite, huge = ({row: s * size for row, s in signs.items()} for size in (np.inf, 1e9))
    assert shift_in_blocks(infinite) == pytest.approx(shift_in_blocks(huge))


def test_infinities_of_both_groups_in_one_block_have_no_difference():
    with pytest.raises(rc.DataError, match="set against each other"):
        shift_in_blocks({4: np.inf, 6: np.inf})
