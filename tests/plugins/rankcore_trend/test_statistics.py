"""The four tests, against their definitions over every labeling, and against other packages."""

import functools
import itertools
import math

import numpy as np
import pytest
from scipy import optimize, stats

import rankcore as rc
import rankcore_trend as trend
from brute_force import all_labelings, phi_of, share_as_extreme, tied_scores
from samples import SCORES, data

DOSE = rc.Ordered(data("dose").response, data("dose").dose)
TEETH = rc.Ordered(data("toothgrowth").len, data("toothgrowth").dose)
GROUPS, SIZES = [0, 0, 0, 1, 2, 2, 3], [3, 1, 2, 1]
LABELINGS = all_labelings(GROUPS)
SAMPLES = [np.array([1, 4, 2, 3, 7, 5, 6]), np.array([1, 3, 1, 3, 3, 5, 4])]
ALTERNATIVES = ["increasing", "decreasing", "two-sided"]


def pairwise(y, scores, weights):
    @functools.cache
    def term(first, second):
        if scores == "wilcoxon":
            return np.sign(np.subtract.outer(second, first)).sum() / 2
        a = tied_scores(first + second, phi_of(scores))
        return len(a) * (a - a.mean())[len(first) :].sum()

    pairs = list(zip(itertools.combinations(range(4), 2), weights, strict=True))
    return np.array(
        [
            sum(b * term(tuple(y[g == i]), tuple(y[g == j])) for (i, j), b in pairs)
            for g in LABELINGS
        ]
    )


@pytest.mark.parametrize("scores", SCORES)
@pytest.mark.parametrize("y", SAMPLES)
def test_pairwise_tests(scores, y):
    b = trend.optimal_weights(SIZES, [1, 0, 2])
    for spec, weights in [
        ("jonckheere", [1] * 6),
        ("jonckheere(weights=[0, 2, 1, -1, 0, 3])", [0, 2, 1, -1, 0, 3]),
        ("adjacent(spacings=[1, 0, 2])", [b[0], 0, 0, b[1], 0, b[2]]),
    ]:
        values = pairwise(y, scores, weights)
        for alternative in ALTERNATIVES:
            result = rc.rank_test(
                rc.Ordered(y, GROUPS), spec, scores=scores, alternative=alternative
            )
            assert result.pvalue == pytest.approx(share_as_extreme(values, values[0], alternative))
        assert scores != "wilcoxon" or result.statistic == pytest.approx(values[0] / values.std())


@pytest.mark.parametrize("scores", SCORES)
@pytest.mark.parametrize("y", SAMPLES)
@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_jointly_ranked_tests(scores, y, alternative):
    a, design = tied_scores(y, phi_of(scores)), rc.Ordered(y, GROUPS)
    a = (a - a.mean()) / a.std(ddof=1)
    values = np.array([0, 1, 1, 3])[LABELINGS] @ a
    result = rc.rank_test(
        design, "contrast", scores=scores, alternative=alternative, spacings=[1, 0, 2]
    )
    assert result.statistic == pytest.approx(values[0] / values.std())
    assert result.pvalue == pytest.approx(share_as_extreme(values, values[0], alternative))

    def chi_bar(g, increasing):
        return (
            optimize.isotonic_regression(
                np.bincount(g, a) / SIZES, weights=SIZES, increasing=increasing
            ).x
            ** 2
            @ SIZES
        )

    directions = {"increasing": [True], "decreasing": [False], "two-sided": [True, False]}[
        alternative
    ]
    values = [max(chi_bar(g, way) for way in directions) for g in LABELINGS]
    result = rc.rank_test(design, scores=scores, alternative=alternative)
    assert result.statistic == pytest.approx(values[0], abs=1e-12)
    assert result.pvalue == pytest.approx(share_as_extreme(values, values[0], "greater"))


@pytest.mark.filterwarnings("ignore:At these group sizes")
@pytest.mark.parametrize("name", ["isotonic", "jonckheere", "adjacent", "contrast"])
@pytest.mark.parametrize("scores", ["wilcoxon", "normal"])
def test_monte_carlo_approaches_the_limit(name, scores):
    groups = np.repeat(range(4), [300, 100, 150, 120])
    design = rc.Ordered(np.random.default_rng(0).normal(0.04 * groups).round(), groups)
    drawn, limit = (
        rc.rank_test(
            design, name, scores=scores, alternative="two-sided", method=m, n_resamples=3000
        )
        for m in ("permutation", "asymptotic")
    )
    assert abs(drawn.pvalue - limit.pvalue) < 4 * drawn.details["monte_carlo_error"]


def test_jonckheere_is_kendalls_test_against_the_groups():
    result = rc.rank_test(TEETH, "jonckheere", method="asymptotic")
    peer = stats.kendalltau(TEETH.codes, TEETH.values, alternative="greater")
    assert result.pvalue == pytest.approx(peer.pvalue, abs=0)
    pairs = itertools.combinations(TEETH.samples(), 2)
    assert result.details["J"] == sum(stats.mannwhitneyu(b, a).statistic for a, b in pairs)


def test_the_exact_jonckheere_law():
    assert rc.rank_test(DOSE, "jonckheere").pvalue == pytest.approx(3.63591865339963e-05)  # clinfun
    sizes = [120, 80, 60, 40]
    orderings = math.factorial(300) // math.prod(map(math.factorial, sizes))
    y = np.arange(300)
    y[[119, 120]] = 120, 119
    nearly_sorted = rc.Ordered(y, np.repeat(range(4), sizes))
    result = rc.rank_test(nearly_sorted, "jonckheere", method="exact")
    assert result.pvalue == pytest.approx(4 / orderings, rel=1e-12, abs=0)


def test_sign_scores_give_prestons_v():
    samples = [np.random.default_rng(n).normal(n / 9, size=n) for n in (10, 6, 14)]
    v = sum(
        (len(a) + len(b)) * ((a <= np.median([*a, *b])).sum() - len(a) / 2)
        for a, b in itertools.combinations(samples, 2)
    )
    result = rc.rank_test(rc.Ordered.from_samples(*samples), "jonckheere", scores="sign")
    assert result.details["V"] == v
    assert result.statistic == pytest.approx(v / np.sqrt((30**3 - 10**3 - 6**3 - 14**3) / 12))
    assert result.method == "permutation"


def test_contrast_agrees_with_coin_and_takes_the_labels_gaps():
    assert rc.rank_test(TEETH, "contrast").statistic == pytest.approx(6.36261167756095)
    by_labels = rc.rank_test(TEETH, "contrast", spacings="labels").statistic
    assert by_labels == pytest.approx(
        np.corrcoef(stats.rankdata(TEETH.values), data("toothgrowth").dose)[0, 1] * 59**0.5
    )
    with pytest.raises(rc.OptionError, match="numbers as labels"):
        rc.rank_test(rc.Ordered([1, 2], ["a", "b"], ["a", "b"]), "contrast", spacings="labels")


def test_isotonic_shows_its_fit_and_with_two_groups_is_the_rank_sum_test():
    details = rc.rank_test(rc.Ordered([1, 2, 6, 5, 3, 4, 7], [0, 0, 5, 5, 10, 10, 20])).details
    assert details["pooled"] == ((5, 10),)
    assert 8 * (details["isotonic_fit"] + 0.5) == pytest.approx([1.5, 4.5, 4.5, 7])
    two = TEETH.samples()[1:]
    isotonic = rc.rank_test(rc.Ordered.from_samples(*two), method="asymptotic")
    rank_sum = rc.rank_test(rc.Groups.from_samples(*two), method="asymptotic", alternative="less")
    assert isotonic.pvalue == pytest.approx(rank_sum.pvalue)
    assert rc.rank_test(TEETH, alternative="decreasing", method="asymptotic").pvalue == 1


def test_a_limit_that_would_reject_too_often_warns():
    design = rc.Ordered(np.arange(120), np.repeat(range(7), [60] + [10] * 6))
    with pytest.warns(rc.RankcoreWarning, match="variance is too small"):
        rc.rank_test(design, "adjacent", scores="sign", method="asymptotic")


@pytest.mark.parametrize("phi", [lambda self, u: u - 0.5, lambda self, u: 10 * u])
def test_any_linear_score_gives_jonckheeres_own_test(phi):
    score = type("Same", (rc.Score,), {"name": "same", "phi": phi})()
    design = rc.Ordered(np.random.default_rng(0).normal(size=60), np.arange(60) // 20)
    ours, theirs = (rc.rank_test(design, "jonckheere", scores=s) for s in (score, "wilcoxon"))
    assert ours.to_dict() == theirs.to_dict() | {"scores": "same"}
    assert ours.method == "exact"


def test_a_simulated_variance_does_not_depend_on_the_labels_of_the_blocks():
    rng = np.random.default_rng(0)
    y, doses, blocks = rng.integers(4, size=40), rng.integers(3, size=40), np.arange(40) // 4
    designs = (
        rc.Ordered(y, doses, blocks=names[blocks]) for names in (np.arange(10), rng.permutation(10))
    )
    first, second = (
        rc.rank_test(d, "jonckheere", scores="normal", method="asymptotic") for d in designs
    )
    assert first.statistic == pytest.approx(second.statistic, rel=1e-12)
