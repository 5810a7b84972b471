"""Whatever has an order has ranks; a shift is estimated only where it has a meaning."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import rankcore as rc

STEPS = np.array([0, 0, 1, 1, 2, 1, 2, 3, 3, 2, 3, 2])
ARMS = np.repeat([0, 1], 6)
WORDS = ["poor", "fair", "good", "great"]
ARROW = pa.DictionaryArray.from_arrays(STEPS, WORDS, ordered=True)
RATINGS = {
    "words": pd.Categorical.from_codes(STEPS, WORDS, ordered=True),
    "falling numbers": pd.Categorical.from_codes(STEPS, [4, 3, 2, 1], ordered=True),
    "one-column frame": pd.DataFrame({"y": pd.Categorical.from_codes(STEPS, WORDS, ordered=True)}),
    "enum": pl.Series([WORDS[i] for i in STEPS], dtype=pl.Enum(WORDS)),
    "arrow": ARROW,
    "arrow in pandas": pd.Series(pd.arrays.ArrowExtensionArray(ARROW)),
}
DATES = pd.Timestamp("2024-03-01") + pd.to_timedelta(STEPS, "D")
TIMES = {
    "durations": pd.to_timedelta(STEPS, "min"),
    "timedeltas": [datetime.timedelta(minutes=int(step)) for step in STEPS],
    "dates": DATES,
    "dates with a zone": pd.Series(DATES.tz_localize("Asia/Tokyo")),
    "python dates": list(DATES.date),
    "polars dates": pl.Series(list(DATES.date)),
}
RESPONSES = RATINGS | TIMES | {"infinity": np.array([-np.inf, 0, 1, np.inf])[STEPS]}


@pytest.mark.filterwarnings("ignore:.*order of its categories")
@pytest.mark.parametrize("kind", RESPONSES)
def test_an_order_is_enough_for_a_test(kind):
    y = RESPONSES[kind]
    assert rc.rank_test(rc.Groups(y, ARMS), alternative="less").pvalue == pytest.approx(4 / 924)
    assert rc.rank_test(rc.Ordered(y, ARMS), "jonckheere").pvalue == pytest.approx(4 / 924)
    score_test = rc.rank_test(rc.Linear(y, ARMS), "score", alternative="greater")
    assert score_test.pvalue == pytest.approx(4 / 924)


@pytest.mark.parametrize("kind", ["words", "enum", "durations", "infinity"])
def test_so_it_is_for_the_response_of_a_formula(kind):
    design = rc.Linear.from_formula("y ~ x", {"y": RESPONSES[kind], "x": ARMS})
    assert rc.rank_test(design, "score").pvalue == pytest.approx(8 / 924)


@pytest.mark.parametrize("kind", RATINGS)
@pytest.mark.parametrize("design", [rc.Groups, rc.Ordered, rc.Linear])
def test_ratings_have_no_shift(design, kind):
    with pytest.raises(rc.DataError, match="no distances"):
        rc.rank_estimate(design(RATINGS[kind], ARMS))


@pytest.mark.filterwarnings("ignore:The interval holds")
@pytest.mark.parametrize("kind", TIMES)
def test_a_shift_of_times_names_its_unit(kind):
    result = rc.rank_estimate(rc.Groups(TIMES[kind], ARMS))
    expected = (-2, "days") if "dates" in kind else (-120, "seconds")
    assert result.estimate == pytest.approx(expected[0])
    assert f"(in {expected[1]}" in result.data


def test_categories_that_are_rising_numbers_keep_their_distances():
    y = pd.Categorical.from_codes(STEPS, [1, 2, 4, 8], ordered=True)
    assert rc.Groups(y, ARMS).values.tolist() == list(y)


def test_a_null_value_on_the_scale_of_the_data():
    assert rc.OneSample(RATINGS["words"], "fair").centered.tolist() == list(STEPS - 1)
    assert rc.OneSample(DATES, datetime.date(2024, 3, 2)).centered.tolist() == list(STEPS - 1)
    pairs = rc.Paired(DATES, DATES[[0] * 12], mu=datetime.timedelta(days=1))
    assert pairs.centered.tolist() == list(STEPS - 1)


def test_paired_ratings_warn_that_their_steps_count_alike():
    with pytest.warns(rc.RankcoreWarning, match="steps of poor < fair"):
        result = rc.rank_test(rc.Paired(RATINGS["words"][6:], RATINGS["words"][:6]), scores="sign")
    assert result.pvalue == 2 / 64


def test_infinity_among_signed_ranks():
    x = [0.3, -0.1, 0.7, 1.1, 0.4]
    infinite, large = (rc.rank_test(rc.OneSample([*x, far], 0.1)) for far in (-np.inf, -99))
    assert infinite == large


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rc.Paired([1, np.inf], [2, np.inf]), "both infinite in row 2"),
        (lambda: rc.Paired(DATES, STEPS), "one scale"),
        (lambda: rc.Groups.from_samples(RATINGS["words"], STEPS), "one scale"),
        (lambda: rc.OneSample(RATINGS["words"]), "one of the categories"),
        (lambda: rc.Groups(pd.Categorical(["a", "b"]), [1, 2]), "must hold numbers"),
        (lambda: rc.Groups(pd.to_datetime([2 * 10**18, 2 * 10**18 + 1]), [1, 2]), "too close"),
        (lambda: rc.rank_test(rc.OneSample([1, 2, np.inf]), "hotelling"), "infinite"),
        (lambda: rc.rank_test(rc.OneSample([1, 2, np.inf]), "spatial"), "Infinite"),
        (lambda: rc.rank_test(rc.Linear(RESPONSES["infinity"], ARMS), "wald"), "Use one of: score"),
    ],
)
def test_what_has_no_meaning_is_refused(call, message):
    with pytest.raises(rc.DataError, match=message):
        call()


@pytest.mark.parametrize("dtype", ["float32[pyarrow]", "Float32", "Sparse[float32]"])
def test_short_floats_keep_their_ties_however_they_are_held(dtype):
    x, y = [1.3, 2.4, 5.7, 10.2, 3.3, 8.1, 7.6, 4.9], [1.1, 2.6, 5.5, 10.0, 3.1, 8.3, 7.2, 4.5]
    design = rc.Paired(*(pd.Series(values, dtype=dtype) for values in (x, y)))
    assert rc.rank_test(design).pvalue == rc.rank_test(rc.Paired(x, y)).pvalue == 0.171875


@pytest.mark.parametrize("design", [rc.Paired, rc.Groups, rc.Linear, rc.Signal])
def test_the_same_row_labels_in_another_order_warn(design):
    first, second = pd.Series(np.arange(12.0)), pd.Series(STEPS)
    assert (
        design(first, second).warnings
        == design(first, second.set_axis(range(12, 24))).warnings
        == ()
    )
    assert "matched by position" in design(first, second[::-1]).warnings[0]


def test_two_samples_taken_for_values_and_labels_warn():
    with pytest.warns(rc.RankcoreWarning, match="Groups.from_samples"):
        rc.rank_test(rc.Groups([1.1, 2.3, 1.7, 2.9], [4.2, 5.1, 4.8, 5.6]))


def test_paired_timestamps_keep_their_nanoseconds():
    start = pd.Series(pd.date_range("2024-01-01", periods=4, freq="h")).astype("datetime64[ns]")
    design = rc.Paired(start + pd.to_timedelta([30, -10, 20, 40], unit="ns"), start)
    assert design.values * 86_400e9 == pytest.approx([30, -10, 20, 40])


def test_periods_and_times_of_day_are_ranked():
    groups, hours = [0, 0, 0, 1, 1, 1], [1, 2, 4, 3, 5, 6]
    expected = rc.rank_test(rc.Groups(hours, groups)).statistic
    periods = pd.Series([pd.Period(f"2024-{h:02}") for h in hours])
    for column in (periods, [datetime.time(h) for h in hours]):
        assert rc.rank_test(rc.Groups(column, groups)).statistic == expected


def test_numbers_declared_in_another_order_are_pointed_out():
    grades = pd.Categorical([1, 2, 3, 3], categories=[3, 2, 1], ordered=True)
    assert "3 < 2 < 1" in rc.Groups(grades, [0, 0, 1, 1]).warnings[0]


@pytest.mark.parametrize(
    ("design", "method", "advised"),
    [
        (
            rc.Linear(RESPONSES["infinity"], ARMS, clusters=np.arange(12) // 2),
            "dispersion",
            "score",
        ),
        (
            rc.Groups(RATINGS["words"], np.arange(12) % 3),
            "hotelling",
            "one-vs-rest, pairwise, rank-sum",
        ),
        (
            rc.Groups(np.c_[RESPONSES["infinity"], ARMS], ARMS),
            "one-vs-rest",
            "each-column, pairwise, rank-sum",
        ),
    ],
)
def test_a_refusal_recommends_only_what_takes_all_that_the_data_have(design, method, advised):
    with pytest.raises(rc.RankcoreError, match=f"Use one of: {advised}.$"):
        rc.rank_test(design, method)


def test_nor_what_would_refuse_the_options_that_were_given():
    design = rc.Linear(RATINGS["words"], np.c_[ARMS, np.arange(12) % 3])
    with pytest.raises(rc.DataError, match=r"measure a shift by\.$"):
        rc.rank_test(design, "wald", drop=["x1"])


def test_a_subclass_is_asked_to_admit_only_instances():
    class Strict(rc.Groups):
        def admit(self, method):
            assert method.spec.startswith(method.name)
            super().admit(method)

    with pytest.raises(rc.OptionError, match="Use one of"):
        rc.rank_test(Strict(STEPS, np.arange(12) % 2, blocks=ARMS), "brunner-munzel")
