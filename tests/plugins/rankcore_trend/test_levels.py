import math

import numpy as np
import pytest
from scipy import optimize

import rankcore as rc
from rankcore_trend import level_probabilities


@pytest.mark.parametrize("c", [2, 5, 20, 60])
def test_equal_sizes_give_stirling_numbers(c):
    rising_factorial = np.polynomial.polynomial.polyfromroots(-np.arange(c))
    assert level_probabilities([7] * c) == pytest.approx(
        rising_factorial[1:] / math.factorial(c), abs=1e-11
    )


@pytest.mark.parametrize("sizes", [(5, 1, 9), (1, 1e6, 1), (1e6, 1, 1e6), (1e9, 1, 3)])
def test_three_groups_have_a_closed_form(sizes):
    a, b, c = sizes
    three = 1 / 4 - np.arcsin(np.sqrt(a * c / ((a + b) * (b + c)))) / (2 * np.pi)
    assert level_probabilities(sizes) == pytest.approx([0.5 - three, 0.5, three], abs=1e-11)


def test_twenty_very_unequal_groups():
    sizes = 10 ** np.random.default_rng(0).uniform(0, 6, 20)
    found = level_probabilities(sizes)
    assert (found[::2].sum(), found[1::2].sum()) == pytest.approx((0.5, 0.5), abs=1e-11)
    assert found == pytest.approx(level_probabilities(sizes[::-1]), abs=1e-11)
    means = np.random.default_rng(1).normal(size=(5000, 20)) / np.sqrt(sizes)
    levels = [len(optimize.isotonic_regression(m, weights=sizes).blocks) - 1 for m in means]
    assert np.bincount(levels, minlength=21)[1:] / 5000 == pytest.approx(found, abs=0.02)


@pytest.mark.parametrize("sizes", [[3], [3, 0], [3, np.nan], "abc", [1] * 201])
def test_bad_sizes(sizes):
    with pytest.raises(rc.OptionError):
        level_probabilities(sizes)
