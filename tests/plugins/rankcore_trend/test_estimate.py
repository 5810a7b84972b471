import numpy as np
import pytest
from scipy import optimize

import rankcore as rc


@pytest.mark.parametrize("direction", ["increasing", "decreasing"])
def test_it_is_the_isotonic_fit_of_the_groups_estimates(direction):
    samples = [np.random.default_rng(n).normal(n % 3, size=n) for n in (12, 5, 7, 8)]
    result = rc.rank_estimate(rc.Ordered.from_samples(*samples), scores="sign", direction=direction)
    medians = list(map(np.median, samples))
    expected = optimize.isotonic_regression(
        medians, weights=[12, 5, 7, 8], increasing=direction == "increasing"
    )
    assert result.estimate == pytest.approx(expected.x)
    assert result.details["pooled"]


def test_intervals_cover():
    rng, groups = np.random.default_rng(0), np.repeat(range(3), [20, 6, 8])
    truth, covered = np.array([0, 0, 3]), []
    for _ in range(300):
        low, high = rc.rank_estimate(
            rc.Ordered(truth[groups] + rng.logistic(size=34), groups)
        ).confidence_interval()
        covered.append((low < truth) & (truth < high))
    assert np.mean(covered, axis=0).min() > 0.93


def test_groups_of_one():
    with pytest.warns(rc.RankcoreWarning, match="rough"):
        assert rc.rank_estimate(rc.Ordered.from_samples([1, 2, 3], [6], [4])).estimate.tolist() == [
            2,
            5,
            5,
        ]
    with pytest.warns(rc.RankcoreWarning, match="no standard errors"):
        assert rc.rank_estimate(rc.Ordered([1, 3, 2], [1, 2, 3])).to_dict()["stderr"] == [None] * 3


def test_a_coarse_response_is_flagged():
    y, groups = np.random.default_rng(0).normal(size=60), np.arange(60) % 3
    with pytest.warns(rc.RankcoreWarning, match="coarse"):
        rc.rank_estimate(rc.Ordered(y.round(), groups))
    assert not rc.rank_estimate(rc.Ordered(y.round(1), groups)).warnings


def test_one_outlier_in_a_small_group_leaves_the_intervals():
    groups = np.repeat([0, 1, 2], [30, 30, 10])
    y = np.random.default_rng(0).normal(size=70) + groups
    clean, dirty = (rc.rank_estimate(rc.Ordered(v, groups)) for v in (y, np.r_[y[:-1], 9999999]))
    assert dirty.stderr == pytest.approx(clean.stderr, rel=0.1)
