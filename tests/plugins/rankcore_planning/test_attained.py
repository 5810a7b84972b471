"""The default power is within 0.03 of what the default test attains."""

import numpy as np
import pytest
import scipy

import rankcore as rc
import rankcore_planning as planning

DRAWS = 20_000
GOAL = 0.03


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def rejected(pvalues):
    return np.mean(pvalues <= 0.05)


@pytest.mark.parametrize(("n", "shift"), [(5, 2.0), (10, 1.3), (25, 0.8)])
def test_two_groups_against_scipy(rng, n, shift):
    x, y = rng.normal(size=(2, DRAWS, n))
    pvalues = scipy.stats.mannwhitneyu(x + shift, y, axis=1, method="exact").pvalue
    assert planning.power("groups", shift, n) == pytest.approx(rejected(pvalues), abs=GOAL)


def test_the_sign_test_against_the_binomial_law():
    counts = np.arange(13)
    rejects = np.array([scipy.stats.binomtest(k, 12).pvalue <= 0.05 for k in counts])
    exact = scipy.stats.binom.pmf(counts, 12, scipy.stats.norm.cdf(1))[rejects].sum()
    found = planning.power("one-sample", 1, 12, scores="sign")
    assert found.method == "simulated"
    assert found == pytest.approx(exact, abs=4 * found.stderr)


def test_least_squares_against_the_t_test(rng):
    x, y = rng.normal(size=(2, DRAWS, 5))
    found = planning.power("groups", 2, 5, scores="least-squares")
    assert found.method == "exact"
    assert found == pytest.approx(
        rejected(scipy.stats.ttest_ind(x + 2, y, axis=1).pvalue), abs=0.01
    )


def test_blocks_against_scipy(rng):
    y = rng.normal(size=(3, 4000, 40)) + np.reshape([0, 0.3, 0.6], (3, 1, 1))
    attained = rejected(scipy.stats.friedmanchisquare(*y, axis=1).pvalue)
    assert planning.power("groups", [0, 0.3, 0.6], 40, per_block=1) == pytest.approx(
        attained, abs=GOAL
    )


def test_association_against_scipy(rng):
    x, e = rng.normal(size=(2, 8000, 30))
    ranks = scipy.stats.rankdata([x, 0.5 * x + np.sqrt(0.75) * e], axis=-1)
    attained = rejected(scipy.stats.pearsonr(*ranks, axis=1).pvalue)
    assert planning.power("association", 0.5, 30) == pytest.approx(attained, abs=GOAL)


def test_spreads_against_scipy(rng):
    x, y = rng.normal(size=(2, 8000, 30))
    attained = rejected(scipy.stats.mood(2 * x, y, axis=1).pvalue)
    found = planning.power("groups", 0, 30, scores="mood-scale", spreads=[2, 1])
    assert found == pytest.approx(attained, abs=GOAL)


def test_ratings_against_scipy(rng):
    shares = [[0.1, 0.2, 0.3, 0.4], [0.25, 0.3, 0.25, 0.2]]
    x, y = (rng.choice(4, (8000, 50), p=row) for row in shares)
    attained = rejected(scipy.stats.mannwhitneyu(x, y, axis=1, use_continuity=False).pvalue)
    assert planning.power("groups", shares, 50, effect_is="shares") == pytest.approx(
        attained, abs=GOAL
    )


@pytest.mark.parametrize(("design", "statistic"), [("ordered", "isotonic"), ("groups", "pairwise")])
def test_tests_with_no_formula_against_their_results(design, statistic):
    effect = [0, 0.2, 1.6]
    test = {"statistic": statistic, "n_resamples": 399}
    run = planning.simulate(design, test, n=7, effect=effect, shifts=1, replicates=300)
    found = planning.power(design, effect, 7, statistic=statistic)
    assert found == pytest.approx(run.power[0], abs=3 * run.stderr[0])


def test_a_relative_effect_is_the_shift_that_gives_it():
    shift = np.sqrt(2) * scipy.stats.norm.ppf(0.6)
    options = {"method": "asymptotic"}
    assert planning.sample_size(
        "groups", 0.6, effect_is="relative", **options
    ) == planning.sample_size("groups", shift, **options)


def test_a_size_found_by_simulation_has_its_power(rng):
    n, _ = planning.sample_size("groups", 1.3)
    x, y = rng.normal(size=(2, DRAWS, n))
    assert (
        rejected(scipy.stats.mannwhitneyu(x + 1.3, y, axis=1, method="exact").pvalue) > 0.8 - GOAL
    )


@pytest.mark.parametrize(
    ("design", "effect", "options", "message"),
    [
        ("groups", [[0.5, 0.6], [0.5, 0.5]], {"effect_is": "shares"}, "adds up to 1"),
        ("one-sample", 0.6, {"effect_is": "relative"}, "for groups"),
        ("one-sample", 0.6, {"per_block": 1}, "another design"),
    ],
)
def test_options_that_do_not_fit(design, effect, options, message):
    with pytest.raises(rc.OptionError, match=message):
        planning.power(design, effect, 10, **options)
