import itertools

import numpy as np
import pytest

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")

Y = np.random.default_rng(0).standard_t(2, 240) + 0.35 * (np.arange(240) % 2)
DESIGNS = [
    rc.Groups(Y, np.arange(240) % 2),
    rc.Groups(Y, np.arange(240) % 4, blocks=np.arange(240) // 8),
    rc.OneSample(Y, 0.05),
    rc.Association(Y[:120], Y[120:] + 0.05 * Y[:120]),
]


def test_it_is_the_exact_law_of_the_largest():
    y, among = Y[:10], ["normal", "sign", "savage"]
    tables = np.array([rc.Ranking(y).assign(rc.Score.resolve(s).rank_scores(10)) for s in among]).T
    tables = (tables - tables.mean(axis=0)) / tables.std(axis=0)
    largest = [
        np.abs(tables[list(rows)].sum(axis=0)).max()
        for rows in itertools.combinations(range(10), 4)
    ]
    found = rc.rank_test(rc.Groups(y, np.arange(10) >= 4), "max-score", among=among)
    assert found.pvalue == pytest.approx(
        max(np.mean(largest >= largest[0] - 1e-9), found.table.pvalue.min())
    )


@pytest.mark.parametrize("design", DESIGNS)
def test_with_one_score_it_is_the_plain_test(design):
    found, plain = (
        rc.rank_test(design, "max-score", among=["normal"]),
        rc.rank_test(design, scores="normal"),
    )
    assert (found.statistic, found.pvalue) == (plain.statistic, plain.pvalue)


@pytest.mark.parametrize("design", DESIGNS)
def test_its_limit_law_is_near_that_of_the_rearrangements(design):
    limit, drawn = (
        rc.rank_test(design, "max-score", method=m, n_resamples=29_999)
        for m in ("asymptotic", "permutation")
    )
    assert limit.table.pvalue.min() < limit.pvalue < 4 * limit.table.pvalue.min()
    assert limit.pvalue == pytest.approx(drawn.pvalue, rel=0.25)


def test_a_test_with_no_scores_is_refused():
    with pytest.raises(rc.OptionError, match="uses scores"):
        rc.rank_test(DESIGNS[0], "max-score", test="brunner-munzel")
