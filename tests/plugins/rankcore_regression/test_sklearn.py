import numpy as np
import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

import rankcore as rc
from rankcore_regression import RankRegressor
from samples import data


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
@parametrize_with_checks([RankRegressor()])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


def test_it_is_jaeckels_estimate():
    x, y = data("hald")[["x1", "x2"]], data("hald").y
    model, fit = (
        RankRegressor("normal").fit(x, y),
        rc.rank_estimate(rc.Linear(y, x), scores="normal"),
    )
    assert [model.intercept_, *model.coef_] == pytest.approx(fit.estimate)


@pytest.mark.parametrize("dtype", ["int8", bool])
def test_a_target_of_a_small_type_is_taken_as_numbers(dtype):
    x = np.random.default_rng(0).uniform(-1, 1, (80, 1))
    y = (100 * x[:, 0]).round().astype("int8") if dtype == "int8" else x[:, 0] > 0
    assert RankRegressor().fit(x, y).coef_ == pytest.approx(RankRegressor().fit(x, 1.0 * y).coef_)
