import json
import pickle

import attrs
import pytest

import rankcore as rc
from samples import data

SLEEP = rc.Paired(data("sleep").drug1, data("sleep").drug2)
RESULTS = [rc.rank_test(SLEEP), rc.rank_estimate(SLEEP), rc.estimate_scatter(data("sweat"))]


@pytest.mark.parametrize("result", RESULTS)
def test_results_pickle_and_convert(result):
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert json.loads(json.dumps(copy.to_dict(), allow_nan=False)) == result.to_dict()


@pytest.mark.parametrize("result", RESULTS)
def test_results_are_immutable(result):
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        result.n = 1
    with pytest.raises(TypeError):
        result.details["rows_omitted"] = 1


def test_arrays_stay_locked_through_a_pickle():
    assert not pickle.loads(pickle.dumps(RESULTS[2], protocol=4)).matrix.flags.writeable


@pytest.mark.parametrize(
    ("result", "name"), [*zip(RESULTS, ["drug1", "drug1", "sodium"], strict=True)]
)
def test_summaries_keep_the_users_names(result, name):
    assert name in str(result)
    assert name in result._repr_html_()


def test_labels_stay_text():
    result = rc.rank_estimate(rc.Groups(range(12), ["<b>", "\x1b[2J\n"] * 6))
    assert "\x1b" not in str(result)
    assert r"\x1b[2J\n" in str(result)
    assert "<b>" not in result._repr_html_()
    assert "&lt;b&gt;" in result._repr_html_()


def test_omitted_rows_are_reported():
    result = rc.rank_test(rc.OneSample([1, None, 2, 3], nan_policy="omit"))
    assert (result.n, result.details["rows_omitted"]) == (3, 1)
    assert ("rows omitted", "1") in result.summary().lines()


@pytest.mark.parametrize(("df", "margin"), [(None, 2 * 1.959964), (10, 2 * 2.228139)])
def test_default_interval(df, margin):
    result = rc.EstimateResult(estimate=0.0, covariance=[[4.0]], names=("a",), df=df)
    assert result.confidence_interval() == pytest.approx((-margin, margin))
    with pytest.raises(rc.OptionError, match="between 0 and 1"):
        result.confidence_interval(95)
