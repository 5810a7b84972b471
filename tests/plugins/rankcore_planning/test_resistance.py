import itertools

import numpy as np
import pytest

import rankcore as rc
import rankcore_planning as planning

OF_GROUPS = {"mood": "sign", "mann-whitney": "wilcoxon", "savage": "savage"}


@pytest.mark.parametrize(
    ("test", "n"),
    [
        ("sign", 7),
        ("wilcoxon", 7),
        ("normal", 7),
        ("mood", 8),
        ("mood", 9),
        ("mann-whitney", 9),
        ("savage", 9),
    ],
)
@pytest.mark.parametrize("alternative", ["less", "two-sided"])
@pytest.mark.parametrize("seed", range(2))
def test_against_brute_force(test, n, alternative, seed):
    values, groups = np.random.default_rng(seed).normal(size=n), np.arange(n) < 4

    def design(v):
        return rc.Groups(v, groups) if test in OF_GROUPS else rc.OneSample(v, mu=0.25)

    def rejects(rows, new):
        v = values.copy()
        v[list(rows)] = new
        return (
            rc.rank_test(
                design(v), scores=OF_GROUPS.get(test, test), alternative=alternative
            ).pvalue
            <= 0.1
        )

    found = planning.resistance(design(values), test, 0.1, alternative)
    assert rejects(found.rows, found.replacements)
    for rows in itertools.combinations(range(n), found.count - 1) if found.count else ():
        for signs in itertools.product([1, -1], repeat=len(rows)):
            assert not rejects(rows, np.multiply(signs, 9 + np.arange(len(rows))))


def test_rows_are_those_of_the_data_as_given():
    found = planning.resistance(rc.OneSample([None, 3, 1, -2, 0, 5, 4], nan_policy="omit"), "sign")
    assert (found.rows, found.to_dict()["count"]) == ((3, 4), 2)
    with pytest.raises(rc.DataError, match="cannot reject"):
        planning.resistance(rc.OneSample([1, -2, 3]), "wilcoxon")


def test_prestons_tables():
    assert [planning.expected_resistance("sign", n) for n in (30, 60)] == pytest.approx(
        [5.0330, 7.0516], abs=1e-4
    )
    assert [
        planning.expected_resistance("mood", n) for n in ((15, 15), (100, 20))
    ] == pytest.approx([6.3181, 4.7151], abs=1e-3)
    assert planning.expected_resistance("mood", (20, 100), 0.0423, "asymptotic") == pytest.approx(
        4.266, abs=2e-3
    )
    assert planning.expected_resistance("wilcoxon", 60, method="asymptotic") == pytest.approx(
        3.725, abs=1e-3
    )
    assert planning.expected_resistance("wilcoxon", 60, method="simulated") == pytest.approx(
        4.575, abs=0.17
    )


@pytest.mark.parametrize("alternative", ["less", "two-sided"])
def test_the_three_methods_agree(alternative):
    def value(test, n, method):
        return planning.expected_resistance(
            test, n, method=method, alternative=alternative, replicates=600
        )

    assert value("sign", 40, "simulated") == pytest.approx(value("sign", 40, "exact"), abs=0.35)
    assert value("sign", 10**6, "asymptotic") == pytest.approx(
        value("sign", 10**6, "exact"), rel=0.003
    )


def test_for_moods_test_replacing_the_smaller_sample_is_nearly_best():
    exact = planning.expected_resistance("mood", (30, 120))
    assert planning.expected_resistance("mood", (30, 120), method="simulated") == pytest.approx(
        exact, abs=0.25
    )
    assert planning.expected_resistance("mood", (30, 30), method="simulated") < 7.4229 - 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("wilcoxon", 30), "simulated"), (("mood", 30), "two sample"), (("sign", 3), "cannot reject")],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        planning.expected_resistance(*arguments)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([4, 4, 4, 5, 5, 3, 5, 5], [2, 5, 1]),
        ([3, 3, 3, 4, 4, 4, 5, 5], [2, 2, 2, 3, 5, 5]),
        ([-2, 3, -1, -2, 3, -2, 3, -3], []),
        *(np.split(np.random.default_rng(seed).integers(5, size=10), [6]) for seed in range(4)),
        *((np.random.default_rng(seed).integers(-3, 4, size=8), []) for seed in range(4)),
    ],
)
def test_tied_data_against_brute_force(x, y):
    values, is_x = np.append(x, y).astype(float), np.arange(len(x) + len(y)) < len(x)
    test, scores = ("mood", "sign") if len(y) else ("wilcoxon", "wilcoxon")

    def design(v):
        return rc.Groups(v, ~is_x) if len(y) else rc.OneSample(v)

    def rejects(rows, new=None):
        v, rows = values.copy(), list(rows)
        v[rows] = np.where(is_x[rows], 1, -1) * (9 + np.arange(len(rows))) if new is None else new
        return rc.rank_test(design(v), scores=scores, alternative="greater").pvalue <= 0.05 + 1e-12

    found = planning.resistance(design(values), test, alternative="greater")
    assert rejects(found.rows, found.replacements)
    for count in range(found.count):
        assert not any(map(rejects, itertools.combinations(range(len(values)), count)))


def test_too_many_tied_choices_give_an_upper_bound(monkeypatch):
    monkeypatch.setattr("rankcore_planning._resistance._MOST_TESTS", 20)
    design = rc.OneSample(np.repeat([-3, -2, -1, 1, 2, 3], 5))
    with pytest.warns(rc.RankcoreWarning, match="upper bound"):
        assert planning.resistance(design, "wilcoxon").warnings
