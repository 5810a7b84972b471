import numpy as np
import pytest

import rankcore as rc
from samples import data

X = data("sweat").to_numpy()


def test_the_closed_forms():
    assert rc.estimate_scatter(X, "covariance").matrix == pytest.approx(np.cov(X.T))
    assert rc.estimate_scatter(X, "moments").matrix == pytest.approx(np.cov(X.T, ddof=0))
    assert rc.estimate_scatter(X, "moments", center=0).matrix == pytest.approx(X.T @ X / 20)
    assert rc.estimate_scatter(X[:2], "identity").matrix == pytest.approx(np.eye(3))


def test_covariance_says_that_it_ignores_a_centre():
    with pytest.warns(rc.RankcoreWarning, match="its own centre"):
        assert rc.estimate_scatter(X, "covariance", center=0).center == pytest.approx(
            X.mean(axis=0)
        )


@pytest.mark.parametrize("scatter", ["tyler", "covariance", "moments", "s-estimator"])
def test_affine_equivariance(scatter):
    a = np.random.default_rng(0).normal(size=(3, 3)) * [1e-9, 1, 1e9]
    plain, moved = rc.estimate_scatter(X, scatter), rc.estimate_scatter((X + 7) @ a, scatter)
    ratio = moved.matrix / (a.T @ plain.matrix @ a)
    assert ratio == pytest.approx(ratio[0, 0], rel=1e-7)
    assert moved.center == pytest.approx((plain.center + 7) @ a, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (data("sweat")[:2], "more rows than columns"),
        (data("sweat").assign(flat=2.5), "'flat' are equal"),
        (
            data("sweat").eval("total = rate + 0.1 * sodium + 3"),
            "'total' is a linear function of 'rate', 'sodium'\\.",
        ),
    ],
)
def test_degenerate_clouds(table, message):
    with pytest.raises(rc.DataError, match=message):
        rc.estimate_scatter(table)
