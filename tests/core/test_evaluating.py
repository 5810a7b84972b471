"""A design's rearrangements are law."""

import attrs
import numpy as np
import pytest

import rankcore as rc
from rankcore.null import Permutations, SignFlips


class ByCluster(rc.null.Rearrangements):
    """Moves the labels, or the signs, of whole clusters of three rows."""

    def __init__(self, of_clusters):
        self.inner = of_clusters

    observed = property(lambda self: self.inner.observed.repeat(3))
    log_count = property(lambda self: self.inner.log_count)

    def sample(self, rng, size):
        return self.inner.sample(rng, size).repeat(3, axis=1)

    def batches(self, size):
        return (batch.repeat(3, axis=1) for batch in self.inner.batches(size))


def subclass(parent, scheme):
    return type("Own", (parent,), {"rearrangements": scheme})


Y, ARMS = np.arange(18.0), np.arange(18) // 9
CLUSTERED = lambda self: ByCluster(Permutations(self.codes[::3]))  # noqa: E731


@attrs.frozen
class Sums(rc.Statistic):
    name = "sums"
    designs = ("groups", "clusters")
    follows: bool = False

    def evaluate(self, design, score, alternative):
        scores = score.standardize(rc.Ranking(design.values).ranks())
        more = {"rearrangements": design.rearrangements()} if self.follows else {}
        return rc.null.evaluate_group_sums(
            scores, design.codes, lambda s: s[:, 0], form="signed", **more
        )


@pytest.mark.parametrize(
    ("scheme", "count"),
    [
        (CLUSTERED, 20),
        (lambda self: Permutations(self.codes, strata=np.arange(18) % 9), 2**9),
        (lambda self: Permutations(np.arange(18), strata=np.arange(18) % 9), 2**9),
        (lambda self: Permutations(np.arange(18)), 48620),
    ],
)
@pytest.mark.parametrize(
    ("parent", "statistic"), [(rc.Groups, "rank-sum"), (rc.Ordered, "contrast")]
)
def test_the_linear_tests_follow_any_scheme(parent, statistic, scheme, count):
    result = rc.rank_test(subclass(parent, scheme)(Y, ARMS), statistic, alternative="two-sided")
    assert (result.method, result.pvalue) == ("exact", pytest.approx(2 / count))


def test_a_scheme_that_the_core_does_not_know_has_no_limit_law():
    with pytest.raises(rc.MethodError, match="no asymptotic"):
        rc.rank_test(subclass(rc.Groups, CLUSTERED)(Y, ARMS), method="asymptotic")


def test_group_sums_follow_the_scheme_or_are_refused():
    design = type("Clusters", (rc.Groups,), {"rearrangements": CLUSTERED, "name": "clusters"})(
        Y, ARMS
    )
    assert rc.rank_test(design, Sums(follows=True)).pvalue == pytest.approx(2 / 20)
    with pytest.raises(rc.OptionError, match="does not follow the rearrangements"):
        rc.rank_test(design, Sums())


FLIPPED = subclass(rc.OneSample, lambda self: ByCluster(SignFlips(6)))(Y + 1)


@pytest.mark.parametrize(
    ("design", "statistic"),
    [
        (subclass(rc.Ordered, CLUSTERED)(Y, ARMS), "jonckheere"),
        (FLIPPED, "spatial"),
        (
            subclass(rc.Linear, lambda self: Permutations(np.arange(18), ARMS))(Y**2, Y),
            "dispersion",
        ),
    ],
)
def test_a_statistic_with_a_scheme_of_its_own_is_refused(design, statistic):
    with pytest.raises(rc.OptionError, match="does not follow the rearrangements of Own"):
        rc.rank_test(design, statistic)


def test_a_statistic_that_takes_the_designs_batches_loses_only_its_laws():
    result = rc.rank_test(FLIPPED, "hotelling")
    assert (result.method, result.pvalue) == ("exact", pytest.approx(2 / 64))


def test_an_estimate_says_that_it_ignores_the_scheme():
    with pytest.warns(rc.RankcoreWarning, match="take no account of the rearrangements"):
        rc.rank_estimate(subclass(rc.Groups, CLUSTERED)(np.sin(Y), ARMS), "relative-effect")


def test_new_code_in_a_subclass_has_not_made_its_parents_promises():
    parent = rc.registry.find("statistic", "rank-sum")
    assert type("Renamed", (parent,), {"name": "other"}).handles == parent.handles != ()
    assert type("Rewritten", (parent,), {"evaluate": Sums.evaluate}).handles == ()
