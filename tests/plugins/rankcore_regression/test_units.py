import numpy as np
import pytest

import rankcore as rc

RNG = np.random.default_rng(1)
X = RNG.normal(size=(60, 2))
Y = X[:, 0] / 2 + RNG.normal(size=60)
PVALUES = {
    "jaeckel": lambda design: rc.rank_estimate(design).pvalues,
    "bootstrap": lambda design: rc.rank_estimate(design, bootstrap=25).pvalues,
    "linearized": lambda design: rc.rank_estimate(design, "linearized").pvalues,
    "high-breakdown": lambda design: rc.rank_estimate(design, "high-breakdown").pvalues,
    "dispersion": lambda design: rc.rank_test(design, drop="x1").pvalue,
    "wald": lambda design: rc.rank_test(design, "wald").pvalue,
}


@pytest.mark.parametrize("method", PVALUES)
def test_units_change_nothing_until_a_variance_is_beyond_a_float(method):
    expected = PVALUES[method](rc.Linear(Y, X))
    for of_y, of_x in [(1e135, 1), (1e-135, 1e-70), (1, 1e135)]:
        assert PVALUES[method](rc.Linear(Y * of_y, X * [of_x, 1])) == pytest.approx(
            expected, rel=1e-4
        )
    for of_y, of_x in [(1e154, 1), (1e-200, 1), (1, 1e200), (1, 1e-160), (1e100, 1e-100)]:
        with pytest.raises(rc.DataError, match="a float cannot hold"):
            PVALUES[method](rc.Linear(Y * of_y, X * [of_x, 1]))


@pytest.mark.parametrize("method", ["bootstrap", "linearized", "high-breakdown"])
def test_a_method_that_squares_residuals_refuses_a_huge_one(method):
    with pytest.raises(rc.DataError, match=r"1e\+200 in row 1"):
        PVALUES[method](rc.Linear(np.append(1e200, Y[1:]), X))


def test_the_score_test_needs_no_variance_of_a_slope():
    usual, huge = (
        rc.rank_test(rc.Linear(Y, X * [unit, 1]), "score", drop="x1") for unit in (1, 1e200)
    )
    assert huge.pvalue == pytest.approx(usual.pvalue)
