import subprocess
import sys

import numpy as np
import pytest

import rankcore as rc
from rankcore_univariate import SignedRank

ONE = rc.OneSample([0, 1, -2, 3, 4])
THREE_GROUPS = rc.Groups(range(6), list("abcabc"))


@pytest.mark.parametrize(
    ("design", "options", "message"),
    [
        (ONE, {"scores": "wilcoxen"}, "Unknown score 'wilcoxen'. Did you mean 'wilcoxon'"),
        (ONE, {"scores": "student(dof=3)"}, "Did you mean 'df'"),
        (ONE, {"scores": "student(df=-1)"}, "df must be a finite number above 0"),
        (ONE, {"scores": "student(1, 2)"}, "has 1 option"),
        (ONE, {"scores": "optimal(power-exponential)"}, "needs power"),
        (ONE, {"scores": ["sign"]}, "A score is a name"),
        (ONE, {"statistic": "signed_rank"}, "Did you mean 'signed-rank'"),
        (
            ONE,
            {"statistic": "rank-sum"},
            "does not fit the one-sample design. Use one of:.*signed-rank",
        ),
        (THREE_GROUPS, {"statistic": SignedRank()}, "does not fit the groups design"),
        (ONE, {"zero": "pratt"}, "Did you mean 'zeros'"),
        (ONE, {"zeros": "prat"}, "Did you mean 'pratt'"),
        (ONE, {"statistic": "signed-rank(zeros=drop)", "zeros": "pratt"}, "both"),
        (ONE, {"alternative": "two.sided"}, "Did you mean 'two-sided'"),
        (ONE, {"method": "exakt"}, "Did you mean 'exact'"),
        (ONE, {"n_resamples": 0}, "whole number above 0"),
        (ONE, {"method": "permutation", "rng": -1}, "rng must be"),
        (THREE_GROUPS, {"alternative": "less"}, "no direction"),
        (rc.OneSample(np.eye(3)), {"statistic": "signed-rank"}, "one column.*'spatial'"),
        ([1, 2, 3], {}, "must be a design"),
    ],
)
def test_mistakes_are_named(design, options, message):
    with pytest.raises(rc.OptionError, match=message) as caught:
        rc.rank_test(design, **options)
    assert isinstance(caught.value, ValueError)


def test_every_way_to_name_a_statistic():
    expected = rc.rank_test(ONE, zeros="pratt")
    assert expected != rc.rank_test(ONE)
    assert rc.rank_test(ONE, "signed-rank(zeros=pratt)") == expected
    assert rc.rank_test(ONE, SignedRank("pratt")) == expected
    assert rc.rank_test(ONE, SignedRank(), zeros="pratt") == expected
    assert rc.rank_test(ONE, expected.test) == expected


def test_plugins_and_heavy_libraries_load_only_when_used():
    program = """
import sys, rankcore as rc
assert "rankcore_scores" not in sys.modules
rc.rank_test(rc.OneSample([1, 2, 3]))
print({"pandas", "scipy.special", "scipy.optimize", "click"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
