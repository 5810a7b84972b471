import numpy as np
import pytest

import rankcore as rc
from samples import data


def directions(x, result):
    z = (x - result.center) @ result.inverse_root()
    return z / np.linalg.norm(z, axis=1, keepdims=True)


def test_sweat_agrees_with_icsnp():
    about = rc.estimate_scatter(data("sweat"), center=[4, 50, 10])
    assert about.matrix[0] == pytest.approx([0.1926240, 0.1410510, -0.0887158], rel=1e-5)
    joint = rc.estimate_scatter(data("sweat"))
    assert joint.center == pytest.approx([4.577890, 45.696263, 10.127636], rel=1e-5)


@pytest.mark.parametrize("center", [0, None])
@pytest.mark.parametrize("shape", [(60, 2), (12, 5), (300, 10)])
def test_solves_its_equations(shape, center):
    x, k = np.random.default_rng(1).standard_cauchy(shape), shape[1]
    x[0] *= 1e12
    result = rc.estimate_scatter(x, center=center)
    u = directions(x, result)
    assert np.linalg.det(result.matrix) == pytest.approx(1)
    assert k * u.T @ u / len(x) == pytest.approx(np.eye(k), abs=1e-9)
    assert center is not None or np.abs(u.mean(axis=0)).max() < 1e-9


def test_the_centre_can_be_a_data_point():
    x = np.random.default_rng(2).normal(size=(15, 2))
    result = rc.estimate_scatter(np.vstack([x, -x, [[0, 0]] * 2, [[1, 1]]]) + 5)
    assert result.center == pytest.approx([5, 5], abs=1e-12)


def test_points_at_a_given_centre_are_left_out():
    x = data("eyes").to_numpy()
    padded = rc.estimate_scatter(np.vstack([x, [0, 0]]), center=0)
    assert padded.matrix == pytest.approx(rc.estimate_scatter(x, center=0).matrix)


@pytest.mark.parametrize(("on_the_line", "center"), [(10, 0), (14, 0), (16, None)])
def test_too_many_points_on_a_line(on_the_line, center):
    x = np.random.default_rng(3).normal(size=(20, 2))
    x[:on_the_line, 1] = 0.3 * x[:on_the_line, 0]
    with pytest.raises(rc.RankcoreError, match="does not exist"):
        rc.estimate_scatter(x, center=center)


@pytest.mark.parametrize(
    ("x", "center"),
    [
        ([[1, 0], [2, 0], [3, 3], [1, 1]], 0),
        ([[0, 0], [3, 0], [0, 1], [2, 2]], None),
        (np.eye(3, 2), None),
    ],
)
def test_a_solution_that_is_not_unique_is_refused(x, center):
    with pytest.raises(rc.DataError, match="Tyler"):
        rc.estimate_scatter(x, center=center)
