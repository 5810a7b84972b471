import numpy as np
import pytest

import rankcore as rc

GROUPS = np.r_[0, np.arange(39) % 3 + 1]


def design(value, groups):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 40))
    return rc.Linear.from_formula("y ~ C(g) + x", {"y": np.r_[value, y[1:]], "g": groups, "x": x})


@pytest.mark.parametrize("groups", [GROUPS, 3 - GROUPS])
@pytest.mark.parametrize("value", [1e7, 1e13, 1e30])
def test_a_huge_value_in_a_level_of_its_own_changes_only_that_level(value, groups):
    plain, huge = (rc.rank_estimate(design(v, groups)) for v in (1.0, value))
    assert huge.fitted == pytest.approx(np.r_[value, plain.fitted[1:]], rel=1e-9)
    assert (huge.tau, huge.estimate[-1]) == pytest.approx((plain.tau, plain.estimate[-1]), rel=1e-9)
    level = huge.predict({"g": groups[:1], "x": [0.0]})
    assert level == pytest.approx([value], rel=1e-6)
    for test in ("dispersion", "wald", "score"):
        first, second = (rc.rank_test(design(v, groups), test, drop="x") for v in (1.0, value))
        assert second.statistic == pytest.approx(first.statistic, rel=1e-7)
    assert huge.anova().pvalue["C(g)"] < 1e-50
