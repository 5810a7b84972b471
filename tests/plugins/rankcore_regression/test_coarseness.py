import numpy as np
import pytest

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")


def warns(y, x):
    return bool(rc.rank_estimate(rc.Linear(y, x)).warnings)


def test_a_few_common_values_warn_whatever_the_fit():
    rng = np.random.default_rng(0)
    y = np.r_[np.full(45, 20.2), np.full(9, 21.0), rng.uniform(12, 20, 96).round(1)]
    assert all(warns(rng.permutation(y), np.arange(150) % 2) for _ in range(50))


def test_ties_among_replicates_count_where_the_groups_lie_far_apart():
    g = np.arange(200) % 20
    y = np.random.default_rng(0).normal(size=200)
    assert warns(y.round() + 100 * g, np.eye(20)[g][:, 1:])
    assert not warns(y.round(2) + 100 * g, np.eye(20)[g][:, 1:])


def test_a_coarse_change_from_a_baseline_warns():
    rng, g = np.random.default_rng(0), np.arange(100) % 2
    before, noise = rng.integers(0, 50_000, 100) / 10, rng.normal(size=100)
    assert warns(before + (0.4 * g + noise).round() / 10, np.c_[g, before])
    assert not warns(before + (30 * noise).round(1), np.c_[g, before])
