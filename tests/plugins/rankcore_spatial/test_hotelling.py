import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from brute_force import all_signs, share_as_extreme
from samples import data


def test_published_values():
    eyes = rc.rank_test(rc.OneSample(data("eyes") * [1e-9, 1e9]), "hotelling")
    assert (eyes.statistic, eyes.pvalue) == pytest.approx((4.751, 0.183), abs=6e-4)
    assert (eyes.df, eyes.scores) == ((2, 8), None)
    assert rc.rank_test(
        rc.OneSample(data("sweat"), [4, 50, 10]), "hotelling"
    ).pvalue == pytest.approx(0.06492834)


def test_one_column_is_the_t_test():
    x = data("sleep").drug1
    assert rc.rank_test(rc.OneSample(x), "hotelling").pvalue == pytest.approx(
        stats.ttest_1samp(x, 0).pvalue
    )


def test_sign_flips():
    x = data("eyes").to_numpy()
    values = [
        10 * f.mean(0) @ np.linalg.solve(np.cov(f.T), f.mean(0))
        for f in all_signs(10)[:, :, None] * x
    ]
    result = rc.rank_test(rc.OneSample(x), "hotelling", method="exact")
    assert result.pvalue == pytest.approx(share_as_extreme(values, values[0], "greater"))
