import numpy as np
import pytest

import rankcore as rc
import rankcore_trend as trend


def gain(sizes, spacings, weights):
    return trend.efficacy(sizes, spacings, trend.optimal_weights(sizes, spacings)) / trend.efficacy(
        sizes, spacings, weights
    )


def test_preston_table_4_2_with_five_groups():
    sizes = [5, 4, 3, 2, 1]
    against_equal = [gain(sizes, curve, trend.optimal_weights(sizes)) for curve in "ABCDEFGH"]
    assert against_equal == pytest.approx(
        [1, 1.023, 1.003, 1.074, 1.193, 1.086, 1.128, 1.046], abs=1e-3
    )
    against_all = [gain(sizes, curve, "all-pairs") for curve in "ABCDEFGH"]
    assert against_all == pytest.approx(
        [1.033, 1.098, 1.057, 1.229, 1.448, 1.015, 1.030, 1.001], abs=1e-3
    )


def test_preston_sections_3_4_to_3_6():
    assert trend.optimal_weights([3] * 5) == pytest.approx(np.array([4, 6, 6, 4]) / 4)
    # Section 3.5 says "all pairs", but its formula is that for equally weighted adjacent pairs.
    assert gain([4, 1, 1], "equal", [1, 1]) == pytest.approx(1.96)
    alpha = 0.2
    shares, best = [1 - 2 * alpha, alpha, alpha], np.array([1 - alpha, 2 * alpha])
    assert trend.optimal_spacings(shares) == pytest.approx(best / best.sum())


def test_efficacy_of_two_groups():
    assert trend.efficacy([1, 3], [2], [5]) == pytest.approx(4 * (1 / 4) * (3 / 4) * 2**2)


def test_equivalent_weights_have_the_same_efficacy_and_optimal_spacings_invert():
    rng = np.random.default_rng(0)
    sizes, weights, gaps = rng.integers(1, 30, 5), rng.random(10), rng.random(4)
    adjacent = trend.adjacent_equivalent(sizes, weights)
    assert trend.efficacy(sizes, gaps, adjacent) == pytest.approx(
        trend.efficacy(sizes, gaps, weights)
    )
    assert trend.adjacent_equivalent(sizes, np.diag(adjacent, 1)) == pytest.approx(adjacent)
    assert trend.optimal_spacings(sizes, trend.optimal_weights(sizes, gaps)) == pytest.approx(
        gaps / gaps.sum()
    )


@pytest.mark.parametrize(
    ("spacings", "weights", "message"),
    [
        ([1, 2, 3], "all-pairs", "need 2 of them; found 3"),
        ([1, -1], "all-pairs", "negative"),
        ([0, 0], "all-pairs", "all zero"),
        (["1", "2"], "all-pairs", "finite numbers"),
        ("harmonik", "all-pairs", "Did you mean 'harmonic'"),
        ("equal", [1] * 4, "weights are 2 numbers"),
        ("equal", [0, 0], "all zero"),
        ("equal", [1, -1, 1], "cancel"),
    ],
)
def test_bad_input(spacings, weights, message):
    with pytest.raises(rc.OptionError, match=message):
        trend.efficacy([2, 2, 2], spacings, weights)
