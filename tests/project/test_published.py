"""The plans under docs/examples, in part, against the tables that they repeat."""

import itertools
import tomllib

import numpy as np
import pandas as pd
import pytest

import bivariate
import rankcore as rc
import rankcore_planning as planning
from samples import ROOT


def sections(table):
    return tomllib.loads((ROOT / f"docs/examples/{table}.toml").read_text())["simulate"]


def printed(table, index):
    return pd.read_csv(ROOT / f"tests/data/{table}.csv", index_col=index)


@pytest.mark.parametrize("df", [3, 6, 15, 1e6])
def test_table_5_has_the_pvalues_of_a_direct_computation(df):
    rng = np.random.default_rng(5)
    x = rng.standard_normal((5, 200, 2)) / np.sqrt(rng.chisquare(df, (5, 200, 1)) / df) + 0.12
    tests = pd.DataFrame(sections("hallin-paindaveine-table-5")[0]["tests"]).drop(columns="name")
    found = [
        [rc.rank_test(rc.OneSample(sample), **test.dropna()).pvalue for _, test in tests.iterrows()]
        for sample in x
    ]
    np.testing.assert_allclose(found, bivariate.pvalues(x[..., 0] + 1j * x[..., 1]), rtol=1e-6)


def test_table_5_under_heavy_tails():
    table = "hallin-paindaveine-table-5"
    part = {"densities": "student(df=3)", "shifts": 3, "replicates": 200}
    found = planning.simulate(**sections(table)[0] | part).set_index("test")
    expected = printed(table, ["density", "shift"]).loc["student(df=3)", 3]
    assert (abs(found["power"] - expected) < 3 * found["stderr"]).all()


def test_table_4_8_has_every_cell():
    names = [section["name"] for section in sections("preston-table-4-8")]
    assert names[:-1] == list(printed("preston-table-4-8", "cell").index)


def test_table_4_8_has_the_printed_order_where_the_tests_differ_most():
    table, cell = "preston-table-4-8", "10 groups: convex-exponential"
    (section,) = (section for section in sections(table) if section.pop("name") == cell)
    found = planning.simulate(**section | {"replicates": 1000}).set_index("test")
    expected = printed(table, "cell").loc[cell]
    assert (abs(found["power"] - expected) < 3 * found["stderr"]).all()
    for lower, higher in itertools.pairwise(expected.sort_values().index):
        assert found["power"][lower] < found["power"][higher]
