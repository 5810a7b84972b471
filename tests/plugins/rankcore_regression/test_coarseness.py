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


@pytest.mark.parametrize("unit", [1, 2.54, 1e-9])
def test_a_coarse_change_from_a_baseline_warns(unit):
    rng, g = np.random.default_rng(0), np.arange(100) % 2
    before, noise = rng.integers(0, 50_000, 100) / 10, rng.normal(size=100)
    assert warns(unit * (before + (0.4 * g + noise).round() / 10), np.c_[g, unit * before])
    assert not warns(unit * (before + (30 * noise).round(1)), np.c_[g, unit * before])


def test_the_default_test_of_ratings_is_no_smaller_than_the_score_test():
    rng, g = np.random.default_rng(0), np.arange(48) % 3
    ours, plain, of_scores = [], [], []
    for y in rng.choice(5, (100, 48), p=[0.05, 0.1, 0.15, 0.3, 0.4]):
        design = rc.Linear.from_formula("y ~ C(g)", {"y": y, "g": g})
        ours.append(rc.rank_test(design).pvalue)
        plain.append(rc.rank_test(design, method="asymptotic").pvalue)
        of_scores.append(rc.rank_test(design, "score").pvalue)
    assert (np.array(ours) >= np.maximum(plain, of_scores) * (1 - 1e-9)).all()
    assert (np.array(plain) < np.array(of_scores)).any()  # So the floor was needed.


def test_a_dozen_ratings_can_still_reject():
    data = {"y": [1, 1, 1, 2, 3, 3, 4, 4, 5, 5, 5, 4], "g": np.arange(12) // 2}
    assert rc.rank_test(rc.Linear.from_formula("y ~ C(g)", data)).pvalue < 0.05


def test_the_analysis_of_variance_of_ratings_has_the_same_floor():
    rng = np.random.default_rng(1)
    data = {"a": np.arange(120) % 3, "b": np.arange(120) % 2}
    design = rc.Linear.from_formula(
        "y ~ C(a) * C(b)", data | {"y": rng.integers(5, size=120) + data["a"]}
    )
    for term, p in rc.rank_estimate(design).anova().pvalue.items():
        assert p == pytest.approx(rc.rank_test(design, drop=term).pvalue)
        assert p >= rc.rank_test(design, "score", drop=term).pvalue
