import contextlib
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rankcore as rc
from rankcore_designs._formula import coding

TABLE = pd.DataFrame(
    np.random.default_rng(0).uniform(1, 2, (30, 17)), columns=list("yabcdefghijklmnop")
).assign(t=list("uv") * 15, row=list(map("r{}".format, range(30))))


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ .**9",
        "y ~ " + "*".join("abcdefghijklmnop"),
        "y ~ ((.**2)**2)**2",
        "y ~ I(poly(a, 100)):I(poly(b, 100)):I(poly(c, 100))",
        "y ~ abs(bs(a, df=50)):scale(poly(b, degree=50))",
        "y ~ C(a * 2):I(row):C(log(b))",
        "y ~ " + ":".join(f"C({name} > 0)" for name in "abcdefghijklmnop"),
        "y ~ " + ":".join(f"C({name} > 1.5)" for name in "abcdefghij"),
        "poly(a, 100):poly(b, 100):poly(c, 100) ~ y",
        "y ~ " + "(" * 4000 + "a" + ")" * 4000,
        "y ~ I(" + "-" * 9000 + "a)",
    ],
    ids=lambda formula: formula[:24],
)
def test_a_huge_formula_is_refused_before_a_matrix_is_made(formula, monkeypatch):
    monkeypatch.delattr(coding.Coding, "_matrix")
    with pytest.raises(rc.RankcoreError, match=r"limits|too many terms|too few rows|too deeply"):
        rc.Linear.from_table(TABLE, formula=formula)


def test_a_category_is_as_wide_as_its_own_levels():
    x = np.random.default_rng(0).normal(size=3000)
    assert len(rc.Linear.from_table({"y": x**2, "x": x}, formula="y ~ C(x > 0)").names) == 1


PIECES = [
    *["y", "a", "b", "t", "row", "`a`", "_column0_", "_text1_", "np", "1", "0", "2", "99", "1e400"],
    *["C(", "I(", "log(", "center(", "scale(", "poly(", "bs(", "levels=", "df=", "_state="],
    *[
        "open('touched', 'w')",
        "__import__('os')",
        ".__class__",
        "lambda:",
        " for ",
        " if ",
        "f'{a}'",
    ],
    *"()[]{}`'\"\\#,.~+-*/:^|%=<>@ \n\0é²",
    *["**", "==", ":=", "%in%", "'u'"],
]
NOISE = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
EXPRESSIONS = st.recursive(
    st.sampled_from(["a", "b", "t", "row", "2", "0", "-1", "1e400", "9" * 30, "'u'", "[1, 2]"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from([*"+*/<", "**", "=="]), inner)
        | st.builds("{}{})".format, st.sampled_from(PIECES[14:21]), inner)
        | st.builds("{}{}, {})".format, st.sampled_from(PIECES[14:21]), inner, inner)
        | st.builds("{}{}".format, inner, NOISE)
    ),
    max_leaves=4,
)
WATCHED = []


def watch(event, arguments):
    if WATCHED and event == "open" and arguments[0] == "touched":
        WATCHED.append(event)


sys.addaudithook(watch)


@settings(max_examples=400)
@given(
    st.sampled_from(["y ~ {}", "y ~ I({})", "y ~ t * {}", "{} ~ a", "center({}) ~ .", "{}"]),
    NOISE | EXPRESSIONS,
)
def test_any_text_gives_a_design_or_our_error_and_no_side_effect(form, text):
    WATCHED[:] = ["watching"]
    with contextlib.suppress(rc.RankcoreError):
        rc.Linear.column_roles({"formula": form.format(text)})
        assert np.isfinite(
            rc.Linear.from_table(TABLE, formula=form.format(text)).sum_to_zero.x
        ).all()
    assert WATCHED == ["watching"]
    WATCHED.clear()


def test_the_roles_of_a_formulas_columns():
    roles = rc.Linear.column_roles({"formula": "log(y) ~ C(`a b`) * x + I(x.1 == 'z') + ."})
    assert roles == {"y": "numbers", "a b": "labels", "x": "either", "x.1": "either"}


def test_any_name_can_be_put_in_as_the_response():
    name = "a` + open(`b"
    arguments = rc.Linear.with_response({"formula": "~ a"}, name)
    design = rc.Linear.from_table(TABLE.rename(columns={"y": name}), **arguments)
    assert (design.response, design.names) == (name, ("a",))
