import numpy as np
import pytest

import rankcore as rc
from samples import data


def test_consistent_at_the_normal():
    matrix = np.array([[4, 1, 0], [1, 1, 0], [0, 0, 2]])
    x = np.random.default_rng(0).multivariate_normal([1, 2, 3], matrix, 50_000)
    result = rc.estimate_scatter(x, "s-estimator")
    assert result.center == pytest.approx([1, 2, 3], abs=0.03)
    assert result.matrix == pytest.approx(matrix, rel=0.03, abs=0.04)


def test_one_column_meets_the_constraint_with_the_published_constant():
    x = np.random.default_rng(1).standard_cauchy(99)
    result = rc.estimate_scatter(x, "s-estimator")
    d = np.abs(x - result.center) / np.sqrt(result.matrix[0]) / 1.547645
    assert np.mean(1 - (1 - np.minimum(d, 1) ** 2) ** 3) == pytest.approx(0.5, abs=1e-6)


def test_hawkins_bradu_kass_outliers_are_found():
    x = data("hbk").to_numpy()
    result = rc.estimate_scatter(x, "s-estimator")
    distances = np.linalg.norm((x - result.center) @ result.inverse_root(), axis=1)
    assert np.flatnonzero(distances > 3).tolist() == list(range(14))


@pytest.mark.parametrize("far", [1e3, 1e12, 1e200])
def test_forty_percent_of_outliers(far):
    x = np.random.default_rng(2).normal(size=(200, 3))
    x[:80] = far * (1 + x[:80] / 10)
    result = rc.estimate_scatter(x, "s-estimator")
    assert np.abs(result.center).max() < 0.4
    assert np.diag(result.matrix).max() < 6


@pytest.mark.parametrize("slope", [0, 0.3])
def test_most_points_in_a_plane(slope):
    x = np.random.default_rng(3).normal(size=(50, 3))
    x[:30, 2] = slope * x[:30, 0] + 1
    with pytest.raises(rc.DataError, match="does not exist"):
        rc.estimate_scatter(x, "s-estimator")


def test_too_few_rows():
    with pytest.raises(rc.DataError, match="twice as many rows"):
        rc.estimate_scatter(data("sweat")[:6], "s-estimator")
