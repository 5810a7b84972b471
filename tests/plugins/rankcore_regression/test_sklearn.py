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
