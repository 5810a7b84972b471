"""A third party's design and statistic get everything from the core."""

import itertools

import attrs
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankcore as rc


@attrs.frozen(eq=False)
class Table(rc.Design):
    name = "table"
    y: np.ndarray = attrs.field(converter=np.asarray)

    @property
    def n(self):
        return self.y.size

    def rearrangements(self):
        blocks, treatments = np.indices(self.y.shape)
        return rc.null.Permutations(treatments.ravel(), blocks.ravel())


@attrs.frozen
class Friedman(rc.Statistic):
    name = "rank-sum"  # The name is free for another design.
    designs = ("table",)

    def evaluate(self, design, score, alternative):
        blocks, k = design.y.shape
        a = np.concatenate([rc.Ranking(row).ranks() - (k + 1) / 2 for row in design.y])

        def statistic(labels):
            return (k - 1) * (rc.null.sum_by_group(labels, a, k) ** 2).sum(axis=1) / (a @ a)

        return rc.null.Evaluation(
            value=statistic(np.tile(np.arange(k), (1, blocks)))[0],
            form="omnibus",
            limit=rc.null.ChiSquare(k - 1),
            rearranged=statistic,
        )


def test_blocks_get_all_three_methods(register):
    register(Table)
    register(Friedman)
    y = np.array([[1, 2, 3], [2, 5, 4], [1, 3, 3], [4, 2, 9]])
    design = Table.from_table(pd.DataFrame(y, columns=list("abc")), y=["a", "b", "c"])
    peer = stats.friedmanchisquare(*y.T)
    assert rc.rank_test(design, method="asymptotic").pvalue == pytest.approx(peer.pvalue)

    ranks = stats.rankdata(y, axis=1)
    sums = np.array(list(itertools.product(*map(itertools.permutations, ranks)))).sum(axis=1)
    exact = np.mean((sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum())
    assert rc.rank_test(design).pvalue == pytest.approx(exact)
    assert rc.rank_test(design, method="permutation").pvalue == pytest.approx(exact, abs=0.015)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": "respons", "groups": "arm"}, "Did you mean 'response'"),
        ({"y": "response", "group": "arm"}, "Did you mean 'groups'"),
        ({"y": "response"}, "needs groups"),
        ({"y": 3, "groups": "arm"}, "column name"),
    ],
)
def test_from_table_names_the_mistake(arguments, message):
    table = pd.DataFrame({"response": [1, 2], "arm": ["a", "b"]})
    with pytest.raises(rc.OptionError, match=message):
        rc.Groups.from_table(table, **arguments)
