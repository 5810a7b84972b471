import numpy as np
import pandas as pd
import polars as pl
import pytest

import rankcore as rc

LABELS = ["low", "high", "low", "mid"]
OWN_ORDER = ["low", "mid", "unused", "high"]


@pytest.mark.parametrize(
    ("groups", "order", "labels"),
    [
        (LABELS, None, ("high", "low", "mid")),
        ([10, 9, 10, 2], None, (2, 9, 10)),
        ([10, 9, 10, 2], ["10", 2.0, 9], (10, 2, 9)),
        (pd.Categorical(LABELS, OWN_ORDER), None, ("low", "mid", "high")),
        (pl.Series(LABELS, dtype=pl.Enum(OWN_ORDER)), None, ("low", "mid", "high")),
        (pl.Series(LABELS, dtype=pl.Categorical), None, ("high", "low", "mid")),
        (pd.Categorical(LABELS, OWN_ORDER), ["mid", "high", "low"], ("mid", "high", "low")),
    ],
)
def test_order(groups, order, labels):
    design = rc.Groups([1, 2, 3, 4], groups, order)
    assert design.labels == labels
    assert [design.labels[code] for code in design.codes] == list(groups)


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (["low", "mid"], "leaves out 'high'"),
        (["low", "mid", "low"], "'low' twice"),
        (["low", "mid", "hihg"], "Did you mean 'high'"),
        ("low", "list"),
    ],
)
def test_bad_order(order, message):
    with pytest.raises(rc.OptionError, match=message):
        rc.Groups([1, 2, 3, 4], LABELS, order)


def test_from_samples():
    named = pd.Series([1, np.nan, np.nan, 2], name="z"), pd.Series([np.nan, 3], name="a")
    design = rc.Groups.from_samples(*named, nan_policy="omit")
    assert (design.labels, design.omitted) == (("z", "a"), (1, 2, 4))
    assert [sample.tolist() for sample in design.samples()] == [[1, 2], [3]]
    assert rc.Groups.from_samples([1], [2], [3]).labels == (1, 2, 3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rc.Groups([1, 2], ["a", "a"]), "only one group"),
        (lambda: rc.Groups([2, 2], ["a", "b"]), "All values of 'y' are equal"),
        (lambda: rc.Groups([1, 2, None], list("abc"), nan_policy="omit"), "group 'c'"),
        (lambda: rc.Groups.from_samples([1, 2]), "Two or more"),
        (lambda: rc.Groups.from_samples([1, 2], []), "sample 2 is empty"),
        (lambda: rc.Groups.from_samples([1, 2], [3, np.nan]), "'sample 2'.*row 2"),
    ],
)
def test_bad_groups(make, message):
    with pytest.raises(rc.DataError, match=message):
        make()


def test_a_category_that_missing_values_empty_is_not_lost_in_silence():
    groups = pd.Categorical(list("aabbcc"), categories=list("abcd"))
    assert rc.Groups([1, 2, 3, 4, 5, np.nan], groups, nan_policy="omit").warnings == ()
    design = rc.Groups([1, 2, 3, 4, np.nan, np.nan], groups, nan_policy="omit")
    assert design.warnings == (
        "These groups have a missing value in every row, and are left out: 'c'.",
    )
