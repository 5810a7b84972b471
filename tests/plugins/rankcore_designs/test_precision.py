"""Short floats give the ranks of the decimals that they stand for, wherever differences are ranked."""

import numpy as np
import pandas as pd
import pytest

import rankcore as rc

pytestmark = pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")

RNG = np.random.default_rng(0)
SUBJECTS, VISITS = np.divmod(np.arange(36), 3)
STEPS = RNG.integers(10, 90, 12)[SUBJECTS] + RNG.integers(-1, 3, 36) * VISITS
TWO = VISITS < 2


def in_blocks(y, *arguments, **options):
    return rc.rank_test(rc.Groups(y, VISITS, blocks=SUBJECTS), *arguments, **options)


def in_columns(y, test):
    return in_blocks(np.column_stack((y, y[::-1])), "each-column", test=test).table.pvalue.tolist()


def of_a_model(y):
    design = rc.Linear.from_formula("y ~ C(id) + t", {"y": y, "id": SUBJECTS, "t": VISITS})
    return rc.rank_test(design, "score", drop="t").pvalue


ANALYSES = {
    "long pairs": lambda y: (
        rc.rank_test(rc.Paired.from_long(y[TWO], VISITS[TWO], SUBJECTS[TWO])).pvalue
    ),
    "aligned": lambda y: in_blocks(y, aligned=True).statistic,
    "aligned columns": lambda y: in_columns(y, "rank-sum(aligned=true)"),
}


@pytest.mark.parametrize("dtype", ["<f4", ">f4", "float64"])
@pytest.mark.parametrize("divisor", [10, 3])
@pytest.mark.parametrize("analysis", ANALYSES)
def test_fractions_are_ranked_as_whole_numbers_are(analysis, divisor, dtype):
    fractions = (STEPS / divisor).astype(dtype)
    assert ANALYSES[analysis](fractions) == pytest.approx(ANALYSES[analysis](STEPS))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_so_are_the_residuals_of_a_model(dtype):
    assert of_a_model((STEPS / 10).astype(dtype)) == pytest.approx(of_a_model(STEPS))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_and_pairs_that_are_moved_by_a_null_value(dtype):
    def statistic(divisor, dtype):
        x, y = ((STEPS[visit == VISITS] % 7 / divisor).astype(dtype) for visit in (2, 0))
        return rc.rank_test(rc.Paired(x, y, mu=1 / divisor), "brunner-munzel").statistic

    assert statistic(10, dtype) == pytest.approx(statistic(1, int))


@pytest.mark.parametrize("statistic", ["spatial(scatter=identity)", "interdirection", "signal"])
def test_and_the_distances_and_directions_of_rows(statistic):
    points = np.array([[3, 4], [5, 0], [-6, -8], [1, 7], [5, 5], [-5, 12], [13, 0], [9, 12]])

    def value(x):
        design = rc.Signal(x, np.ones(x.shape)) if statistic == "signal" else rc.OneSample(x)
        return rc.rank_test(design, statistic).statistic

    assert value((points / 10).astype("float32")) == pytest.approx(value(points))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_a_column_of_differences_that_only_round_off_parts_is_constant(dtype):
    before = STEPS.reshape(18, 2)
    after = before + np.c_[np.ones(18), np.arange(18) % 5]
    design = rc.Paired((after / 10).astype(dtype), (before / 10).astype(dtype))
    with pytest.raises(rc.DataError, match="are equal"):
        rc.rank_test(design, "hotelling")


@pytest.mark.filterwarnings("ignore::rankcore.RankcoreWarning")
@pytest.mark.parametrize("build", [rc.Groups.from_samples, rc.Paired])
def test_short_floats_tie_with_doubles(build):
    a, b = np.array([1.1, 1.2, 1.3, 1.3, 1.4, 1.6]), np.array([1.1, 1.1, 1.2, 1.3, 1.3, 1.4])
    mixed, doubles = (rc.rank_test(build(x, b), "brunner-munzel") for x in (a.astype("f4"), a))
    assert mixed.statistic == pytest.approx(doubles.statistic)


def test_the_difference_of_short_floats_is_that_of_their_decimals():
    x, y = np.float32([10.3, 11.4]), np.float32([10.2, 11.3])
    assert rc.Paired(x, y).values == pytest.approx([0.1, 0.1], rel=1e-12)


def test_a_sparse_column_and_nested_lists_keep_their_precision():
    x = np.float32([1.1, np.nan, 3.3, 4.4])
    rows = [[np.float32(1.1), np.float32(2.2)], [float("nan"), np.float32(2.2)]]
    for data in (pd.Series(x, dtype="Sparse[float32]"), rows):
        column = rc.check_columns({"x": data}, wide=["x"], nan_policy="omit").numbers["x"]
        assert np.all(column.precision == 2.0**-24)
