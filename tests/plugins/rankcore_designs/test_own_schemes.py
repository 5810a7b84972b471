"""A design whose rows come in clusters of identical values must act as the clusters alone do."""

import numpy as np
import pytest

import rankcore as rc

MEANS = np.array(
    [1.0, 2.5, 3.1, 4.2, 5.3, 9.0, 4.9, 7.7, 8.1, 10.5, 12.0, 6.4, 13, 15, 14.2, 11.1, 16, 19]
)
GROUPS = np.arange(18) // 6


class Litters(rc.Groups):
    name = "litters"

    def rearrangements(self):
        return rc.null.Permutations(self.codes[::3]).in_clusters(np.arange(self.n) // 3)


class Eyes(rc.OneSample):
    name = "eyes"

    def rearrangements(self):
        return rc.null.SignFlips(self.n // 2).in_clusters(np.arange(self.n) // 2)


PUPS, LITTERS = Litters(MEANS.repeat(3), GROUPS.repeat(3)), rc.Groups(MEANS, GROUPS)


def test_some_groups_keep_the_scheme():
    ours, theirs = (rc.rank_test(design.select([2, 0])).pvalue for design in (PUPS, LITTERS))
    assert ours == pytest.approx(theirs)


def test_pairwise_follows_it():
    ours, theirs = (
        rc.rank_test(design, "pairwise", adjust="holm", intervals=False).table
        for design in (PUPS, LITTERS)
    )
    assert ours.adjusted_pvalue.tolist() == pytest.approx(theirs.adjusted_pvalue.tolist())


def test_the_interval_of_a_shift_follows_it():
    ours, theirs = (rc.rank_estimate(design.select([0, 1])) for design in (PUPS, LITTERS))
    assert ours.confidence_interval() == pytest.approx(theirs.confidence_interval())


def test_signed_ranks_follow_it():
    eyes, people = Eyes(MEANS[:9].repeat(2), 2.0), rc.OneSample(MEANS[:9], 2.0)
    assert rc.rank_test(eyes, scores="sign").pvalue == pytest.approx(
        rc.rank_test(people, scores="sign").pvalue
    )
    assert rc.rank_estimate(eyes, scores="sign").confidence_interval() == pytest.approx(
        rc.rank_estimate(people, scores="sign").confidence_interval()
    )


def test_the_default_restriction_is_by_listing():
    scheme, rows = rc.null.Permutations([0, 0, 1, 1, 2, 2]), np.arange(4)
    listed = rc.null.Rearrangements.within(scheme, rows)
    assert listed.log_count == pytest.approx(np.log(6)) == scheme.within(rows).log_count


@pytest.mark.parametrize("clusters", [[1, 1, 2, 2], [-1, -1, 0, 0], [0, 0, 0, 0], list("aabb")])
def test_clusters_that_are_not_numbered_from_0_are_refused(clusters):
    with pytest.raises(rc.PluginError, match="from 0 to 1"):
        rc.null.SignFlips(2).in_clusters(clusters)
