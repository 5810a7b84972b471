import numpy as np
import pytest
from scipy import stats

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


@pytest.mark.parametrize("q", [1, 2])
def test_it_is_the_partial_r_squared_of_the_aligned_ranks(q):
    rng = np.random.default_rng(q)
    x = rng.normal(size=(40, 4)) + rng.normal(size=(40, 1))
    y = x @ [-0.5, 0, 3, 1] + rng.standard_t(3, 40)
    ranks = stats.rankdata(rc.rank_estimate(rc.Linear(y, x[:, q:])).residuals.round(8))
    small, full = (np.linalg.lstsq(np.c_[np.ones(40), c], ranks)[1][0] for c in (x[:, q:], x))
    expected = (40 - 5 + q) * (1 - full / small)
    result = rc.rank_test(rc.Linear(y, x), "score", drop=["x1", "x2"][:q])
    assert result.statistic == pytest.approx(-np.sqrt(expected) if q == 1 else expected)
    assert result.pvalue == pytest.approx(stats.chi2.sf(expected, q))


def test_the_sign_is_that_of_the_reported_coefficient_within_an_interaction():
    rng = np.random.default_rng(0)
    data = {"g": np.repeat(["a", "b"], 20), "h": np.tile(["u", "v"], 20)}
    data["y"] = 2.0 * (data["g"] == "b") + rng.normal(size=40)
    assert rc.rank_test(rc.Linear.from_formula("y ~ g * h", data), "score", drop="g").statistic > 3


def test_a_coarse_response_holds_the_level():
    rng = np.random.default_rng(0)
    x = np.c_[np.arange(60) % 2, np.arange(60) // 30]
    designs = (rc.Linear(rng.integers(0, 3, 60) + x[:, 1], x) for _ in range(600))
    assert (
        0.025
        < np.mean([rc.rank_test(d, "score", drop="x1").pvalue <= 0.05 for d in designs])
        < 0.07
    )


def test_what_cannot_be_aligned_is_refused():
    x = np.random.default_rng(0).normal(size=(20, 2))
    with pytest.raises(rc.DataError, match="infinite"):
        rc.rank_test(rc.Linear(np.r_[np.inf, x[1:, 0] ** 2], x), "score", drop="x1")
    with pytest.raises(rc.DataError, match="fits perfectly"):
        rc.rank_test(rc.Linear(2 * x[:, 1], x), "score", drop="x1")


def test_strata_of_unequal_spread_and_allocation_hold_the_level():
    rng, stratum = np.random.default_rng(1), np.repeat([0, 1], [160, 40])
    x = np.c_[np.r_[np.arange(160) < 8, np.arange(40) < 20], stratum]
    designs = (rc.Linear(rng.random(200) < 0.05 + 0.45 * stratum, x) for _ in range(400))
    assert np.mean([rc.rank_test(d, "score", drop="x1").pvalue <= 0.05 for d in designs]) < 0.08
