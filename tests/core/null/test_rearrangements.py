import collections
import math

import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from rankcore_null._draws import Draws
from rankcore_null._subsets import Subsets

CASES = [
    (rc.null.SignFlips(5), 32),
    (Draws([4, 0, 2], 5), 60),
    (rc.null.Permutations([2, 0, 0, 1, 2]), 30),
    (rc.null.Permutations(np.arange(4)), 24),
    (rc.null.Permutations([0, 0, 1, 1, 2, 1, 0], strata=list("abababc")), 18),
]


@pytest.mark.parametrize(("rearrangements", "count"), CASES)
@pytest.mark.parametrize("size", [1, 7, 1000])
def test_each_is_listed_once(rearrangements, count, size):
    batches = list(rearrangements.batches(size))
    rows = [tuple(row) for batch in batches for row in batch]
    assert max(map(len, batches)) <= size
    assert len(rows) == len(set(rows)) == count
    assert tuple(rearrangements.observed) in rows
    assert rearrangements.log_count == pytest.approx(math.log(count))


@pytest.mark.parametrize(("rearrangements", "count"), CASES)
def test_samples_are_uniform(rearrangements, count):
    drawn = collections.Counter(map(tuple, rearrangements.sample(np.random.default_rng(1), 6000)))
    assert set(drawn) == set(map(tuple, np.vstack(list(rearrangements.batches(99)))))
    assert stats.chisquare(list(drawn.values())).pvalue > 0.001


@pytest.mark.parametrize("size", [15, 60, 110])
def test_fast_subsets_are_uniform(size):
    rows = Subsets(np.arange(123) < size).sample(np.random.default_rng(2), 20_000)
    assert (rows.sum(axis=1) == size).all()
    assert stats.chisquare(rows.sum(axis=0)).pvalue > 0.001
    law, counts = stats.hypergeom(123, size, 40), rows[:, :40].sum(axis=1)
    assert (counts.mean(), counts.var()) == pytest.approx((law.mean(), law.var()), rel=0.03)
