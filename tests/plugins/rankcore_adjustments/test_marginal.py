import numpy as np
import pytest

import rankcore as rc

P = [0.01, 0.04, 0.03, 0.045]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bonferroni", [0.04, 0.16, 0.12, 0.18]),
        ("holm", [0.04, 0.09, 0.09, 0.09]),
        ("hochberg", [0.04, 0.045, 0.045, 0.045]),
        ("bh", [0.04, 0.045, 0.045, 0.045]),
        ("by", np.array([0.04, 0.045, 0.045, 0.045]) * 25 / 12),
    ],
)
def test_by_hand(name, expected):
    assert rc.null.adjust_pvalues(P, name) == pytest.approx(expected)


class Sidak(rc.Adjustment):
    name = "sidak"

    def adjust(self, pvalues):
        return 1 - (1 - pvalues) ** len(pvalues)


def test_a_strangers_adjustment_gets_its_level_for_intervals():
    assert Sidak().level_of_each(0.05, 6) == pytest.approx(1 - 0.95 ** (1 / 6))
    design = rc.Groups(np.arange(18) ** 2, np.arange(18) // 6)
    table = rc.rank_test(design, "pairwise", adjust=Sidak()).table
    assert table.adjusted_pvalue.tolist() == pytest.approx(1 - (1 - table.pvalue) ** 3)


def test_the_intervals_of_by_are_at_the_level_of_its_first_step():
    level = rc.Adjustment.resolve("by").level_of_each(0.05, 4)
    assert level == pytest.approx(0.05 / 4 / (1 + 1 / 2 + 1 / 3 + 1 / 4))
