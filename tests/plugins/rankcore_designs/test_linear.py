import numpy as np
import pandas as pd
import polars as pl
import pytest

import rankcore as rc
from samples import data

POISONS = data("poisons")


@pytest.mark.parametrize(
    "table", [POISONS, POISONS.to_dict("list"), pl.DataFrame(POISONS.to_dict("list"))]
)
def test_formulas_code_new_data_as_the_old(table):
    design = rc.Linear.from_formula("np.log(time) ~ treat * scale(poison)", table)
    assert design.terms == {
        "treat": (0, 1, 2),
        "scale(poison)": (3,),
        "treat:scale(poison)": (4, 5, 6),
    }
    assert design.values == pytest.approx(np.log(POISONS.time))
    assert design.predictors_of(POISONS[44:][["treat", "poison"]]) == pytest.approx(design.x[44:])


def test_new_data_is_checked():
    design = rc.Linear.from_formula("time ~ treat + poison", POISONS)
    with pytest.raises(rc.DataError, match=r"not seen.*'E'"):
        design.predictors_of({"treat": ["E"], "poison": [1]})
    with pytest.raises(rc.DataError, match="no column 'poison'"):
        design.predictors_of({"treat": ["A"]})
    hald = data("hald")
    arrays = rc.Linear(hald.y, hald[["x2", "x1"]])
    assert arrays.predictors_of(hald) == pytest.approx(arrays.x)
    with pytest.raises(rc.DataError, match="need 2 column"):
        arrays.predictors_of(np.ones((3, 3)))


def test_aliased_columns_are_named_and_set_aside():
    table = data("hald").eval("both = 0.1 * x1 + x2 + 1e3").assign(flat=0.1)
    with pytest.warns(rc.RankcoreWarning, match="flat, both"):
        fit = rc.rank_estimate(rc.Linear.from_formula("y ~ x1 + flat + x2 + both + x3", table))
    expected = rc.rank_estimate(rc.Linear(table.y, table[["x1", "x2", "x3"]]))
    assert fit.names == expected.names
    assert fit.predict(table) == pytest.approx(expected.fitted)


def test_missing_rows():
    table = POISONS.assign(treat=POISONS.treat.mask(POISONS.index == 2), unused=np.nan)
    with pytest.raises(rc.DataError, match=r"'treat'.*row 3"):
        rc.Linear.from_formula("time ~ treat", table)
    fit = rc.rank_estimate(rc.Linear.from_formula("time ~ treat", table, nan_policy="omit"))
    assert (fit.n, fit.diagnostics().index[2]) == (47, 3)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("time ~ poisn", "Did you mean 'poison'"),
        ("time ~ log(poisn)", "poisn"),
        ("poison + treat", "one response"),
        ("time ~ poison - 1", "intercept"),
        ("time ~ 1", "needs a predictor"),
        ("time ~ poison +* (", "cannot be used"),
        ("treat ~ poison", "must hold numbers"),
        ("time ~ log(poison - 1)", "-inf in row 1"),
        ("time ~ dirty", "'<0.05' in row 48"),
        ("flat ~ poison", "constant"),
        ("time ~ C(row)", "too few rows"),
        ("time ~ C(row) * C(time) * treat", "limits"),
    ],
)
def test_bad_formulas(formula, message):
    table = POISONS.assign(dirty=["1.5"] * 47 + ["<0.05"], flat=1, row=range(48))
    with pytest.raises(ValueError, match=message):
        rc.Linear.from_formula(formula, table)


@pytest.mark.parametrize(
    "formula",
    [
        "log(time) ~ C(poison, levels=[3, 2, 1]) * treat",
        "I(1 / time) ~ (`dose (mg)` + treat + poison)**2",
        "sqrt(time) ~ poly(`dose (mg)`, 2) + I(treat == 'A') + abs(center(poison))",
        "time ~ bs(`dose (mg)`, df=4) + {poison**2}",
        "time ~ .",
    ],
)
def test_what_a_plan_may_use(formula):
    table = POISONS.assign(**{"dose (mg)": np.sin(np.arange(48))})
    assert rc.Linear.from_table(table, formula=formula).x == pytest.approx(
        rc.Linear.from_formula(formula, table).x
    )


@pytest.mark.parametrize(
    "term",
    [
        "I(__import__('pathlib').Path('touched').touch())",
        "I(open('touched', 'w'))",
        "I(poison.__class__)",
        "np.log(poison)",
        "I(np)",
        "I([c for c in poison])",
        "I((lambda: poison)())",
        "I(poison[0])",
        "C(poison, **treat)",
        "center(poison, _state=1)",
        "I(center(poison) * poly(poison, 1))",
        "poly(poly(poison, 2), 2)",
        "I(poison * 9**9**9)",
        "poly(poison, 999999999)",
        "(poison + treat + time)**99",
        "(poison + treat + time)**(99)",
        "*".join(f"I(poison**{k})" for k in range(40)),
    ],
)
@pytest.mark.parametrize("form", ["time ~ {}", "{} ~ poison"])
def test_a_plans_formula_cannot_run_code(form, term, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(rc.OptionError, match=r"may not contain|Unknown column|could expand"):
        rc.Linear.from_table(pd.DataFrame(POISONS), formula=form.format(term))
    assert not list(tmp_path.iterdir())


def test_new_rows_in_an_empty_cell_warn():
    is_gap = (POISONS["treat"] == "B") & (POISONS["poison"] == 2)
    design = rc.Linear.from_formula("time ~ treat * C(poison)", POISONS[~is_gap])
    assert design.predictors_of(POISONS[~is_gap]) == pytest.approx(design.x)
    first = np.argmax(is_gap)
    with pytest.warns(rc.RankcoreWarning, match=rf"for 4 new row\(s\).*index {first}\)"):
        design.predictors_of(POISONS)


@pytest.mark.parametrize("origin", [0, 1e9])
@pytest.mark.parametrize("wrap", [np.array, lambda x: pd.DataFrame(x, columns=list("abc"))])
def test_new_rows_warn_only_if_they_break_an_alias(wrap, origin):
    rng = np.random.default_rng(0)
    old, new = rng.normal(size=(20, 2)) + origin, 1e4 * rng.normal(size=(3, 2)) + origin
    old, new = (np.column_stack([x, x[:, 0] - x[:, 1]]) for x in (old, new))
    design = rc.Linear(rng.normal(size=20), wrap(old))
    assert design.predictors_of(wrap(new)) == pytest.approx(new[:, :2])
    new[1, 2] += 1
    with pytest.warns(rc.RankcoreWarning, match=r"for 1 new row\(s\), the first in row 2"):
        design.predictors_of(wrap(new))


@pytest.mark.parametrize("term", ["I(x1 - x1.mean())", "I(x1 / x1.std())", "I(x1 - x1.min())"])
def test_terms_that_depend_on_the_other_rows_warn_with_new_data(term):
    design = rc.Linear.from_formula(f"y ~ x2 + {term}", data("hald"))
    with pytest.warns(rc.RankcoreWarning, match="x1.*depend on the other rows"):
        design.predictors_of(data("hald")[:5])


@pytest.mark.parametrize("term", ["center(x1)", "bs(x1, df=4)", "poly(x1, 2)", "C(x1 > 5)"])
def test_terms_that_remember_the_first_data_do_not_warn(term):
    design = rc.Linear.from_formula(f"y ~ x2 + {term}", data("hald"))
    assert design.predictors_of(data("hald")[:5]) == pytest.approx(design.x[:5])
