import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

Y = np.random.default_rng(0).normal(10, 1, (3, 24)).round(2)
IDS, ARMS = np.arange(1, 25), ["a", "b"] * 12
WORDS = ["poor", "fair", "good"]


@pytest.mark.parametrize(
    ("columns", "flags", "design"),
    [
        ({"WT": Y[0], "KO": Y[1] + 50}, "", {"samples": ["WT", "KO"]}),
        ({"id": IDS, "height": Y[0], "weight": [*Y[1][1:] * 9, None]}, "", {"kind": "association"}),
        ({"id": IDS, "response": Y[0]}, "", {"kind": "one-sample"}),
        ({"g": ARMS, "y": IDS // 5, "n": IDS}, "--counts n", {"y": "y"}),
        ({"arm": ARMS, "batch": (IDS + 1) // 2, "count": IDS**2}, "", {"y": "count"}),
        (
            {"subject": (IDS + 1) // 2, "age": Y[0][::2].repeat(2), "time": ARMS, "y": Y[1]},
            "",
            {"kind": "paired", "y": "y"},
        ),
        (
            {"subject": np.repeat([1, 2, 3], 13), "week": [*range(13)] * 3, "y": Y.ravel()[:39]},
            "",
            {"groups": "week", "blocks": "subject"},
        ),
        ({"id": IDS, "sex": ARMS, "before": Y[0], "after": Y[1]}, "", {"kind": "paired"}),
        (
            {"id": IDS, "pre": WORDS * 8, "post": sorted(WORDS * 8)},
            "",
            {"repeated": ["pre", "post"]},
        ),
        ({"subject": IDS // 5, "rt": Y[0]}, "", {"groups": "subject"}),
        ({"group": ARMS, "cell_number": IDS**2}, "", {"y": "cell_number"}),
        ({"PatientCode": IDS**2, "arm": ARMS, "y": Y[0]}, "", {"y": "y"}),
        ({"g": ARMS, "y": ["meh", "ok", "wow"] * 8}, "--levels y=meh,ok,wow", {"y": "y"}),
        ({"poison": IDS % 3 + 1, "y": Y[0]}, "", {"kind": "groups"}),
    ],
)
def test_the_first_question_fits_the_layout(command, columns, flags, design):
    pd.DataFrame(columns).to_csv("d.csv", index=False)
    assert command("init", "d.csv", "-o", "plan.toml", *flags.split()).exit_code == 0
    asked = tomllib.loads(Path("plan.toml").read_text())["test"][0]["design"]
    assert {key: asked.get(key) for key in design} == design
    assert command.results("run", "plan.toml")


def plan_for(command, frame, name="d.csv"):
    """Return the plan's designs, after running it with and without its alternatives."""
    frame.to_csv(name, index=False)
    text = command("init", name, "-o", "-").stdout
    sections = text.split("\n\n")
    opened = (s.replace("\n# ", "\n") if "# [[test]]" in s else s for s in sections)
    for version in (text, "\n\n".join(opened)):
        quick = version.replace("\n[[test]]\n", '\n[[test]]\nmethod = "asymptotic"\n')
        assert command.results(*command.plan(quick))
    return [test["design"] for test in tomllib.loads(text)["test"]]


@pytest.mark.parametrize("seed", range(12))
def test_a_subjects_rows_are_never_independent(command, seed):
    """The names say nothing, the order is any, and the outcome may be a rating with gaps."""
    rng = np.random.default_rng(seed)
    subjects, visits = rng.choice([8, 12, 30]), rng.choice([3, 5])
    number = np.arange(subjects).repeat(visits)
    y = rng.normal(5, 2, len(number)).round(seed % 2)
    frame = pd.DataFrame(
        {
            "a": number + 101 if seed % 3 else [f"k{i}" for i in number],
            "b": number % 2 + 1,
            "c": np.tile(7 * np.arange(visits), subjects),
            "d": np.where(rng.random(len(y)) < 0.05, np.nan, y),
        }
    )
    frame = frame.sample(frac=1, random_state=seed) if seed % 4 == 0 else frame
    within, between = plan_for(command, frame[rng.permutation(frame.columns)])
    assert (within["y"], within["groups"], within["blocks"]) == ("d", "c", "a")
    assert (between["formula"], between["clusters"]) == ("`d` ~ C(`b`)", "a")


@pytest.mark.parametrize("seed", range(8))
def test_a_rating_is_not_taken_for_blocks(command, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"a": rng.integers(1, 8, 24), "b": np.repeat([1, 2, 3], 8)})
    assert plan_for(command, frame) == [{"kind": "groups", "y": "a", "groups": "b"}]


@pytest.mark.parametrize("is_turned", [False, True])
def test_the_whole_of_a_count_matrix_is_tested(command, is_turned):
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(rng.lognormal(1, 1.5, 120), (12, 120))).add_prefix("f")
    sheet = pd.DataFrame({"name": [f"s{i}" for i in range(12)], "arm": ARMS[:12]})
    frame = sheet.join(counts)
    if is_turned:
        sheet.to_csv("sheet.csv", index=False)
        frame = counts.T.set_axis(sheet["name"], axis=1).reset_index().assign(note="a; b")
    plan_for(command, frame)
    command("init", "d.csv", "-o", "whole.toml")
    assert len(command.results("run", "whole.toml")[0]["table"]) == 120


def test_other_readings_are_comments(command):
    pd.DataFrame({"a": Y[0], "b": Y[1]}).to_csv("d.csv", index=False)
    text = command("init", "d.csv", "-o", "-").stdout
    assert all(f'# design = {{ kind = "{kind}"' in text for kind in ("paired", "association"))


@pytest.mark.parametrize("name", [int, "m{}".format])
def test_subjects_of_whom_only_some_have_two_rows(command, name):
    number = np.array([*range(1, 21), 2, 5, 11, 16])
    frame = pd.DataFrame({"a": list(map(name, number)), "b": number % 2, "c": Y[0]})
    assert [design["clusters"] for design in plan_for(command, frame)] == ["a"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"g": ARMS, "y": ["<5", *Y[0][1:]]}, "rank_lowest"),
        (
            {"id": [None if i % 4 else f"m{i}" for i in range(24)], "y": Y[0]},
            "Fill the labels down",
        ),
    ],
)
def test_what_must_be_settled_first(command, columns, message):
    pd.DataFrame(columns).to_csv("d.csv", index=False)
    assert message in command.error("init", "d.csv").replace("--rank-lowest", "rank_lowest")
