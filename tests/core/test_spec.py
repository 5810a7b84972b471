import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rankcore as rc
from rankcore._spec import format_value


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (" signed-rank ", ("signed-rank", (), {})),
        ("student(3)", ("student", (3,), {})),
        ("f(a=-1.5e2, b=True, c=none,)", ("f", (), {"a": -150.0, "b": True, "c": None})),
        ("f(a=[1, [2], 'x y'])", ("f", (), {"a": (1, (2,), "x y")})),
        ("f(g=power-exponential( power=4 ))", ("f", (), {"g": "power-exponential( power=4 )"})),
    ],
)
def test_parts(text, parts):
    assert rc.parse_spec(text) == parts


@pytest.mark.parametrize(
    "text",
    [
        "",
        "3",
        "f(",
        "f(a=)",
        "f(a=1, a=2)",
        "f(a=1, 2)",
        "f(a=1+1)",
        "f(1) g",
        "f(a='x)",
        "f(" * 99,
        "__import__('os').getcwd()",
        "f(a=lambda: 1)",
        "f" * 20_000,
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(rc.OptionError, match="spec"):
        rc.parse_spec(text)


plain = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(10**9), 10**9),
    st.floats(allow_nan=False, allow_infinity=False),
    st.text(st.characters(exclude_characters='"')),
)


@given(st.one_of(plain, st.lists(plain, max_size=4).map(tuple)))
def test_values_round_trip(value):
    assert rc.parse_spec(f"f(a={format_value(value)})").options["a"] == value


PIECES = ["student", "optimal", "normal", "contaminated", "t", "df", "density", "none", "true", "3"]
PIECES += [
    "-1",
    "0",
    "1e999",
    "9" * 5000,
    "\N{ARABIC-INDIC DIGIT THREE}",
    "__class__",
    *"()[],='\". \0²",
]


@settings(max_examples=500)
@given(
    st.sampled_from(
        ["{}", "student({})", "optimal({})", "optimal(density={}())", "optimal(t({}))"]
    ),
    st.lists(st.sampled_from(PIECES), max_size=6).map("".join),
)
def test_any_text_gives_a_score_or_our_error(form, text):
    with contextlib.suppress(rc.RankcoreError):
        score = rc.Score.resolve(form.format(text))
        assert rc.Score.resolve(score.spec).spec == score.spec
