import tracemalloc

import attrs
import numpy as np
import pytest
from scipy import stats

import rankcore as rc

NORMAL = np.random.default_rng(0).normal(size=60_000)


def groups(*sizes):
    return rc.Groups(NORMAL[: sum(sizes)], np.repeat(np.arange(len(sizes)), sizes))


def statistic_of(**fields):
    @attrs.frozen
    class Custom(rc.Statistic):
        name = "custom"
        designs = ("one-sample",)

        def evaluate(self, design, score, alternative):
            return rc.null.Evaluation(**({"value": 1.0, "form": "signed"} | fields))

    return Custom()


@pytest.mark.parametrize(
    ("design", "scores", "method"),
    [
        (rc.OneSample(NORMAL[:30]), "normal", "exact"),
        (rc.OneSample(NORMAL[:100]), "normal", "permutation"),
        (rc.OneSample(NORMAL[:500]), "wilcoxon", "exact"),
        (rc.OneSample(NORMAL[:2000]), "wilcoxon", "asymptotic"),
        (groups(100, 100), "wilcoxon", "exact"),
        (groups(4, 4, 4), "normal", "exact"),
        (groups(20, 20, 20), "wilcoxon", "permutation"),
        (groups(6, 50_000), "normal", "permutation"),
        (groups(500, 500), "wilcoxon", "asymptotic"),
    ],
)
def test_auto_goes_by_size(design, scores, method):
    assert rc.rank_test(design, scores=scores, n_resamples=9).method == method


def test_auto_warns_where_it_must_use_a_rough_limit():
    with pytest.warns(rc.RankcoreWarning, match="rough"):
        assert rc.rank_test(groups(4, 25_000, 25_000), scores="normal").method == "asymptotic"


def test_monte_carlo_is_seeded_and_never_zero():
    design = rc.OneSample(NORMAL[:50] + 0.2)
    first, again, other = (rc.rank_test(design, method="permutation", rng=r) for r in (0, 0, 1))
    exact = rc.rank_test(design, method="exact").pvalue
    assert first == again
    assert first.pvalue != other.pvalue
    assert abs(first.pvalue - exact) < 4 * first.details["monte_carlo_error"]
    far = rc.OneSample(np.arange(1, 60))
    assert rc.rank_test(far, method="permutation", n_resamples=99).pvalue == 1 / 100


def test_monte_carlo_memory_is_bounded():
    design = groups(1000, 1000)
    tracemalloc.start()
    rc.rank_test(design, method="permutation", n_resamples=5000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(
    "design",
    [rc.OneSample(NORMAL[:80]), groups(40, 40), groups(30, 30, 30), groups(30_000, 30_000)],
)
def test_too_large_for_exact(design):
    with pytest.raises(rc.MethodError, match=r"too large.*'permutation' or 'asymptotic'"):
        rc.rank_test(design, scores="normal", method="exact")


@pytest.mark.parametrize(
    ("fields", "method", "message"),
    [
        ({"limit": rc.null.Normal()}, "exact", "no exact p-value. Use the method 'asymptotic'"),
        ({}, "auto", "no way"),
        ({"value": np.nan}, "auto", "finite"),
        ({"rearranged": lambda b: b.sum(axis=1)}, "exact", "batch form gives 3"),
        ({"rearranged": lambda b: b[:, 0] * np.nan}, "permutation", "no NaN"),
    ],
)
def test_a_statistic_that_cannot_give_the_method(fields, method, message):
    with pytest.raises(rc.RankcoreError, match=message):
        rc.rank_test(rc.OneSample([1, 2, 3]), statistic_of(**fields), method=method)


@pytest.mark.parametrize("offers_law", [True, False])
def test_critical_values(offers_law):
    ranks = np.arange(1.0, 11)
    evaluation = rc.null.Evaluation(
        value=55,
        form="signed",
        limit=rc.null.Normal(),
        rearranged=lambda signs: signs @ ranks,
        rearrangements=rc.null.SignFlips(10),
        exact=rc.null.SignedSum(ranks) if offers_law else None,
        work=1e5,
    )
    # The tables reject W <= 8 at n = 10, so W = 9 is the last value accepted.
    for method in ("exact", "permutation"):
        found = rc.null.critical_value(evaluation, 0.055, method=method, n_resamples=99_999)
        assert found == pytest.approx(55 - 2 * 9)
    limit = rc.null.critical_value(evaluation, 0.05, method="asymptotic")
    assert limit == pytest.approx(stats.norm.isf(0.025))
