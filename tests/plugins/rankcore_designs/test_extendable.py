import itertools
import pickle

import numpy as np
import pytest
from scipy import stats

import rankcore as rc
from rankcore_planning import power

STRATA, GROUPS = np.repeat([0, 1], 5), np.array([0, 0, 0, 0, 1, 0, 1, 1, 1, 1])
Y = np.array([1, 2, 3, 5, 4, 9, 6, 7, 8, 10.0])


class Opaque(rc.null.Rearrangements):
    """Permutations within strata, in a class that the core does not know."""

    def __init__(self, codes, strata):
        self.inner = rc.null.Permutations(codes, strata)

    observed = property(lambda self: self.inner.observed)
    log_count = property(lambda self: self.inner.log_count)

    def sample(self, rng, size):
        return self.inner.sample(rng, size)

    def batches(self, size):
        return self.inner.batches(size)


class Sites(rc.Groups):
    name = "groups"

    def __init__(self, y, groups, sites):
        super().__init__(y, groups)
        self.sites = sites

    def rearrangements(self):
        return Opaque(self.codes, self.sites)


def test_a_subclass_keeps_its_own_data_through_a_pickle_and_the_fields_stay_frozen():
    design = pickle.loads(pickle.dumps(Sites(Y, GROUPS, STRATA)))
    assert design.sites.tolist() == STRATA.tolist()
    with pytest.raises(AttributeError):
        design.values = Y


def test_a_scheme_of_ones_own_is_centred_at_its_own_mean():
    ranks = stats.rankdata(Y)
    sums = np.array([b - a for a, b in itertools.product(ranks[:5], ranks[5:])])
    expected = np.mean(np.abs(sums - sums.mean()) >= abs(9 - 4 - sums.mean()) - 1e-9)
    assert rc.rank_test(Sites(Y, GROUPS, STRATA)).pvalue == pytest.approx(expected)
    shifted = np.arange(10.0)
    result = rc.rank_test(Sites(shifted, GROUPS, STRATA))
    assert (result.statistic < 0, result.pvalue) == (True, pytest.approx(2 / 25))


def test_a_subclass_with_its_parents_name_is_still_held_to_its_scheme():
    class Free(rc.Statistic):
        name, designs = "free", ("groups",)

        def evaluate(self, design, score, alternative):
            return rc.null.Evaluation(value=1.0, form="signed", limit=rc.null.Normal())

    with pytest.raises(rc.OptionError, match="does not follow"):
        rc.rank_test(Sites(Y, GROUPS, STRATA), Free())


def test_the_parents_power_is_not_inherited():
    with pytest.raises(rc.OptionError, match="its own rearrangements"):
        power(Sites, 0.5, 20)


@pytest.mark.parametrize("statistic", ["rank-sum", "one-vs-rest", "pairwise"])
def test_overrides_with_the_released_signatures_are_called(statistic):
    class Overriding(rc.Groups):
        def rank_biserials(self):
            return super().rank_biserials()

        def pair_ranks(self, table):
            return super().pair_ranks(table)

    y, groups, blocks = np.arange(24) ** 2 % 29, np.arange(24) % 2, np.arange(24) // 4
    ours, theirs = (design(y, groups, blocks=blocks) for design in (rc.Groups, Overriding))
    assert rc.rank_test(theirs, statistic).pvalue == rc.rank_test(ours, statistic).pvalue
