import datetime
import pickle

import formulaic
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rankcore as rc

RNG = np.random.default_rng(0)
A, B = RNG.normal(10, 1, 36), RNG.normal(500, 100, 36)
PLAIN = pd.DataFrame(
    {
        "y": A + B / 100 + RNG.normal(size=36),
        "a": A,
        "b": B,
        "g": list("uv") * 18,
        "h": list("ppqqrr") * 6,
    }
)
AWKWARD = [
    *["CD4+", "CD4-", "1", "0", ".", "C", "I", "np", "log", "scale", "contr", "class", "yield"],
    *[
        "None",
        "area m²",
        "dose_\N{MICRO SIGN}g",
        "dose_\N{GREEK SMALL LETTER MU}g",
        "a:b",
        "a",
        "g",
    ],
    *[
        "Intercept",
        "_column0_",
        "_column1_",
        "g[T.v]",
        "x\\",
        "`",
        "a`b",
        '"',
        "'",
        "~",
        "a\nb",
        "",
    ],
    "g`, contr.sum) if open('ran','w') else C(`g",
]
NAMES = st.lists(
    st.sampled_from(AWKWARD) | st.text(max_size=6), min_size=5, max_size=5, unique=True
)
FORMULAS = [
    "{y} ~ .",
    "scale(log({y})) ~ .",
    "{y} ~ scale({a}) + scale({b}) + {g} * C({h})",
    "{y} ~ {a} * {b} + {h} * {g}",
    "log({y}) ~ poly({a}, 2) + I({b} / {a}) + I({g} == 'u') + {h}",
]


def design(formula, table=PLAIN):
    return rc.Linear.from_table(table, formula=formula)


@pytest.mark.filterwarnings("ignore:The model keeps")
@given(NAMES, st.sampled_from(FORMULAS))
def test_the_names_of_the_columns_do_not_change_the_fit(names, formula):
    table = PLAIN.set_axis(names, axis=1)
    spelled = {k: "`" + name.replace("`", "``") + "`" for k, name in zip(PLAIN, names, strict=True)}
    fit = rc.rank_estimate(design(formula.format(**spelled), table))
    plain = rc.rank_estimate(design(formula.format(**{key: key for key in PLAIN})))
    assert fit.estimate == pytest.approx(plain.estimate)
    assert fit.anova().to_numpy() == pytest.approx(plain.anova().to_numpy())
    assert fit.predict(table) == pytest.approx(plain.fitted)
    assert len(set(fit.names)) == len(fit.names)


@pytest.mark.parametrize(
    "name", ["C", "np", "class", "yield", "dose_\N{MICRO SIGN}g", "m²", "Sepal.Length", "मात्रा"]
)
@pytest.mark.parametrize("build", [design, rc.Linear.from_formula])
def test_a_name_of_one_word_needs_no_backticks(build, name):
    found = build(f"y ~ C(g) + {name} + log({name})", PLAIN.rename(columns={"a": name}))
    assert found.names == ("C(g)[T.v]", name, f"log({name})")
    assert found.x == pytest.approx(design("y ~ C(g) + a + log(a)").x)


def test_numpy_is_still_numpy_beside_a_column_of_its_name():
    found = rc.Linear.from_formula("y ~ np.log(np) + I(np - np.mean())", {"y": B, "np": A})
    assert found.x == pytest.approx(np.c_[np.log(A), A - A.mean()])


def test_the_dot_leaves_out_the_response_and_nothing_else():
    assert design("scale(log(y)) ~ .").names == ("a", "b", "g[T.v]", "h[T.q]", "h[T.r]")
    assert design("y ~ .", PLAIN[["y", "a", "b"]].set_axis(["y", 1, 2], axis=1)).names == ("1", "2")


def test_a_name_that_looks_like_a_term_stays_apart_from_it():
    found = design("y ~ log(a) + `log(a)`", PLAIN.rename(columns={"b": "log(a)"}))
    assert found.terms == {"log(a)": (0,), "`log(a)`": (1,)}
    assert found.x == pytest.approx(np.c_[np.log(A), B])


def test_quoted_text_is_only_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    label = "'+str(open('touched','w'))+'"
    found = design(f'y ~ center(g == "{label}")', PLAIN.replace({"g": {"u": label}}))
    assert found.x[:, 0] == pytest.approx((PLAIN.g == "u") - 0.5)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ log(`a b` - 99)", r"'log\(`a b` - 99\)' is nan"),
        ("y ~ poly(`a b`, nonsense=2)", r"poly\(a b, nonsense=2\)"),
        ("y ~ I(`a b`[0])", r"may not contain 'a b\[0\]'"),
        ("y ~ b g", "backticks"),
        ("y ~ b + 2", "the number in '2' adds no term"),
        ("y ~ `a c`", "Did you mean 'a b'"),
    ],
)
def test_messages_have_the_users_names(formula, message):
    with pytest.raises(rc.RankcoreError, match=message):
        design(formula, PLAIN.rename(columns={"a": "a b"}))


def test_an_empty_cell_is_found_whatever_the_names():
    table = PLAIN[(PLAIN.g != "v") | (PLAIN.h != "r")].rename(columns={"g": "a[1]:", "h": "C"})
    found = design("y ~ `a[1]:` * C + b", table)
    assert [len(found.empty_cells(term)) for term in found.terms] == [1, 1, 0, 0]


SIDES = st.recursive(
    st.sampled_from(["a", "b", "g", "h", "log(a)", "C(h)", "{a*b}", "I(g=='u')", "2:b", "."]),
    lambda side: (
        st.builds("{} {} {}".format, side, st.sampled_from([*"++-*/:", "%in%"]), side)
        | st.builds("({})".format, side)
        | st.builds("({})**{}".format, side, st.integers(1, 3))
    ),
    max_leaves=5,
)


@settings(max_examples=150)
@given(SIDES)
def test_terms_and_names_are_those_of_formulaics_own_parser(side):
    try:
        expected = formulaic.model_matrix(f"y ~ {side}", PLAIN, context={}).rhs
        found = design(f"y ~ {side}")
    except (formulaic.errors.FormulaicError, TypeError, rc.DataError):
        return  # It has no term, too many, or one with two multipliers.
    assert list(found.terms) == [str(term) for term in expected.model_spec.terms][1:]
    assert sorted(found.names + found.aliased) == sorted(expected.columns[1:])
    assert found.x == pytest.approx(expected[list(found.names)].to_numpy(float))


def test_a_design_with_stand_ins_pickles():
    found = pickle.loads(pickle.dumps(design("y ~ scale(a) + I(g == 'u')")))
    assert found.predictors_of(PLAIN) == pytest.approx(found.x)


DAYS = [datetime.date(2024, 3, 1 + i // 6) for i in range(36)]


@pytest.mark.parametrize(
    "days",
    [
        DAYS,
        list(map(str, DAYS)),
        pd.to_datetime(DAYS),
        pd.to_datetime(DAYS, utc=True).tz_convert("Asia/Tokyo"),
        pl.Series(DAYS),
    ],
)
def test_a_date_is_time(days):
    found = design("y ~ day", {"y": A, "day": days})
    assert found.x[:, 0] == pytest.approx([(day - datetime.date(1970, 1, 1)).days for day in DAYS])
    assert "days since 1970" in found.warnings[0]
    assert found.predictors_of({"day": ["1970-01-03 12:00"]}) == 2.5


@pytest.mark.parametrize(
    "form",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y %H:%M",
        "%d-%b-%y",
        "%B %d, %Y",
        "%Y年%m月%d日",
        "%d%b%y",
        "%d%b%Y:%H:%M:%S",
        "%b-%d-%Y",
        "%Y-%b-%d",
        "%b %d",
        "%m/%d",
        "%c",
    ],
)
def test_a_date_in_another_form_is_refused_unless_it_is_declared_a_category(form):
    table = {"y": A, "day": [day.strftime(form) for day in DAYS]}
    with pytest.raises(rc.DataError, match="holds dates"):
        design("y ~ day", table)
    assert len(design("y ~ C(day)", table).names) == 5


def test_every_row_has_a_say_in_whether_a_column_is_text():
    labels = ["7" if i % 3 == 0 else "ab"[i % 2] for i in range(3000)]
    assert design("y ~ g", {"y": np.arange(3000), "g": labels}).names == ("g[T.a]", "g[T.b]")


@pytest.mark.parametrize("days", [DAYS, list(map(str, DAYS))])
@pytest.mark.parametrize("beside", ["", "+ day"])
def test_a_date_is_compared_with_a_quoted_one(days, beside):
    found = design(f"y ~ I(day == '2024-03-02') {beside}", {"y": A, "day": days})
    assert found.x[:, 0].tolist() == [day.day == 2 for day in DAYS]


def test_a_column_within_c_is_still_a_number_elsewhere():
    found = design("y ~ k + C(k):a", PLAIN.assign(k=[1, 2, 10] * 12))
    assert found.terms == {"k": (0,), "C(k):a": (1, 2, 3)}


def test_levels_that_leave_a_label_out_are_refused():
    data = {"y": np.arange(9.0), "g": list("abc") * 3}
    with pytest.raises(rc.OptionError, match="levels leave out 'c'"):
        rc.Linear.from_formula("y ~ C(g, levels=['a', 'b'])", data)


def test_a_category_made_by_a_transform_is_checked_with_the_fits_own_centre():
    design = rc.Linear.from_formula("y ~ C(center(x))", {"y": np.arange(9.0), "x": [1, 2, 3] * 3})
    assert design.predictors_of({"x": [3]}).tolist() == [[0, 1]]
    with pytest.raises(rc.DataError, match=r"not seen: 2\.0"):
        design.predictors_of({"x": [4]})
