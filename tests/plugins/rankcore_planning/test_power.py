import functools
import itertools

import attrs
import numpy as np
import pytest

import rankcore as rc
import rankcore_planning as planning

formula = functools.partial(planning.power, method="asymptotic")


@pytest.mark.parametrize(
    ("design", "effect", "n", "shared", "own"),
    [
        ("one-sample", -0.25, 150, {"alternative": "less"}, {}),
        ("paired", [0.15, 0.2, 0], 200, {"scores": "sign"}, {}),
        ("groups", 0.4, [100, 60], {"scores": "normal"}, {}),
        ("groups", [0, 0.4, 0.1], 80, {}, {}),
        ("ordered", [0, 0, 0.1, 0.5], [150, 50, 50, 50], {"statistic": "jonckheere"}, {}),
        ("ordered", [0, 0, 0.1, 0.5], [150, 50, 50, 50], {"statistic": "contrast(spacings=E)"}, {}),
        ("linear", [0.1, 0.15], 200, {}, {"statistic": "score"}),
    ],
)
def test_against_simulation(design, effect, n, shared, own):
    test = {"method": "asymptotic", **shared, **own}
    found = planning.simulate(
        design, test, n=[n], effect=effect, shifts=1, densities="student(6)", replicates=500
    )
    assert formula(design, effect, n, density="student(6)", **shared) == pytest.approx(
        found.power[0], abs=3.5 * found.stderr[0]
    )


def test_a_signal_against_simulation():
    found = planning.simulate(
        "signal", {"method": "asymptotic"}, n=200, effect=[0.09, 0.12], shifts=1, replicates=500
    )
    assert formula("signal", 0.15, 200, dim=2) == pytest.approx(
        found.power[0], abs=3.5 * found.stderr[0]
    )


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
def test_mood_power_at_a_fixed_alternative():
    sizes, weights, locations = [400, 200, 300], [1, 0.76], [0, 3, -0.5]
    test = {"statistic": "jonckheere", "scores": "sign", "weights": weights, "method": "asymptotic"}
    found = planning.simulate(
        "ordered", test, n=[sizes], effect=locations, shifts=1, replicates=300
    )
    assert planning.mood_power(locations, sizes, weights=weights) == pytest.approx(
        found.power[0], abs=0.03
    )
    found = planning.simulate(
        "ordered",
        test | {"weights": "all-pairs"},
        n=[sizes],
        effect=[0, 1.5, 0.05],
        shifts=1,
        replicates=600,
    )
    assert planning.mood_power([0, 1.5, 0.05], sizes) == pytest.approx(
        found.power[0], abs=3.5 * found.stderr[0]
    )
    local = planning.power(
        "ordered", [0, 0.01, 0.02], 20_000, scores="sign", statistic="jonckheere"
    )
    assert planning.mood_power([0, 0.01, 0.02], 20_000) == pytest.approx(local, abs=1e-4)


@pytest.mark.parametrize(
    ("design", "effect", "options"),
    [
        ("one-sample", 0.3, {"scale": 2}),
        ("one-sample", [1, 1], {"covariance": [[9, -2], [-2, 9]]}),
        ("linear", [0.2, 0], {}),
    ],
)
def test_sample_size_is_the_least_with_that_power(design, effect, options):
    options = options | {"method": "asymptotic"}
    n = planning.sample_size(design, effect, 0.9, **options)
    assert (
        planning.power(design, effect, n - 1, **options)
        < 0.9
        <= planning.power(design, effect, n, **options)
    )


def test_textbook_values():
    assert planning.sample_size("groups", 0.5, 0.8, scores="least-squares") == (63, 63)
    assert planning.sample_size("groups", 0.5, 0.8, scores="normal", allocation=[2, 1]) == (95, 48)
    assert planning.power("groups", [1, 1, 1], 10) == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("groups", 0), {}, "effect is zero"),
        (("groups", 1), {"alternative": "less"}, "against the alternative"),
        (("groups", 1, 0.04), {}, "above the level"),
        (("groups", 1, 1), {}, "between 0 and 1"),
        (("groups", np.nan), {}, "finite"),
        (("groups", [0, 1, 2]), {"alternative": "less"}, "two-sided"),
        (("groups", 1), {"score": "sign"}, "Did you mean 'scores'"),
        (("groups", 1), {"dim": 2}, "dim is for"),
        (("ordered", [0, 1]), {"statistic": "isotonic", "method": "asymptotic"}, "no large-sample"),
        (("one-sample", [1, 1]), {"covariance": [[1, 2], [2, 1]]}, "positive definite"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(rc.OptionError, match=message):
        planning.sample_size(*arguments, **options)


def test_sizes_at_which_no_rank_test_can_reject():
    assert planning.sample_size("one-sample", 3) == 6
    assert planning.sample_size("groups", 9) == (4, 4)
    with pytest.warns(rc.RankcoreWarning, match="too hopeful"):
        assert planning.sample_size("groups", 9, method="asymptotic") == (4, 4)
    with pytest.warns(rc.RankcoreWarning, match="cannot reject"):
        assert planning.power("groups", 5, 2) == 0


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
@pytest.mark.parametrize("scores", ["wilcoxon", "sign"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_the_power_is_zero_just_where_groups_that_are_apart_do_not_reject(scores, alternative):
    for sizes in itertools.product(range(1, 7), [3, 4, 9, 34, 41]):
        apart = rc.Groups.from_samples(100 + np.arange(sizes[0]), np.arange(sizes[1]))
        options = {"scores": scores, "alternative": alternative}
        rejects = rc.rank_test(apart, method="exact", **options).pvalue <= 0.05 + 1e-12
        assert (formula("groups", 3, sizes, **options) > 0) == rejects


def test_the_formula_warns_for_small_groups_and_many_dimensions():
    with pytest.warns(rc.RankcoreWarning, match="a group of under 10"):
        sizes = planning.sample_size(
            "groups", 2, scores="sign", allocation=[1, 10], method="asymptotic"
        )
    assert sizes[0] > 4
    with pytest.warns(rc.RankcoreWarning, match="Below 310 observations"):
        planning.sample_size("one-sample", [0.2] * 30, method="asymptotic")
    with pytest.warns(rc.RankcoreWarning, match="too hopeful"):
        assert formula("one-sample", 2, 5, scores="least-squares") > 0.9


def test_a_falling_score_has_its_power_on_the_other_side():
    @attrs.frozen
    class Falling(rc.Score):
        name = "falling"

        def phi(self, u):
            return -u

    assert planning.power("groups", 0.4, 50, scores=Falling(), alternative="less") == pytest.approx(
        planning.power("groups", 0.4, 50, alternative="greater")
    )


@pytest.mark.parametrize("weights", [np.eye(3), np.tri(3, k=-1), [[0, 1, -1], [0, 0, 1], [0] * 3]])
def test_mood_weights_that_test_nothing(weights):
    with pytest.raises(rc.OptionError, match="weights"):
        planning.mood_power([0, 0, 0], 10, weights=weights)


def test_a_strangers_design_gets_power_and_simulation(register):
    class Diluted(rc.OneSample):
        """It sees half of the effect."""

        name = "diluted"

        @classmethod
        def noncentrality(cls, effect, sizes):
            return super().noncentrality(effect / 2, sizes)

        @classmethod
        def simulated(cls, rng, sizes, effect, shift, density):
            return super().simulated(rng, sizes, effect / 2, shift, density)

    register(Diluted)
    assert formula("diluted", 1.0, 35) == formula("one-sample", 0.5, 35)
    assert planning.power("diluted", 2.0, 8) == pytest.approx(
        planning.power("one-sample", 1.0, 8), abs=0.03
    )
    ours, theirs = (
        planning.simulate(d, n=9, effect=e, replicates=30)
        for d, e in ((Diluted, 1), ("one-sample", 0.5))
    )
    assert ours.equals(theirs)
