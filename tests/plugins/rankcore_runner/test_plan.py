import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import rankcore as rc
import rankcore_planning as planning
from rankcore_runner._plans.studies import STUDY_KEYS
from rankcore_runner._reading.source import READING_OPTIONS
from samples import data

HEAD = 'data = "sleep.csv"\n[[test]]\ndesign = { kind = "paired", x = "drug1", y = "drug2" }\n'


def test_a_list_of_scores_runs_each(command):
    results = command.results(
        *command.plan(HEAD + 'name = "a"\nscores = ["sign", "normal"]\nzeros = "pratt"')
    )
    assert [(r["name"], r["scores"], r["n"]) for r in results] == [
        ("a", "sign", 10),
        ("a", "normal", 10),
    ]


def test_data_is_relative_to_the_plan(command):
    Path("plans").mkdir()
    Path("plans/plan.toml").write_text(HEAD.replace("sleep", "../sleep"))
    assert command.results("run", "plans/plan.toml")[0]["pvalue"] == 2 / 2**9


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("data = ", "not a valid TOML"),
        pytest.param("a" + ".a" * 25_000 + " = 1", "levels deep", id="deep key"),
        pytest.param("[a" + '."a"' * 25_000 + "]", "levels deep", id="deep table"),
        pytest.param("title = " + "[" * 300 + "]" * 300, "levels deep", id="deep list"),
        pytest.param("format = " + "1" * 5000, "hundreds", id="long number"),
        pytest.param("format = 0x" + "f" * 5000, "hundreds", id="long hexadecimal"),
        (HEAD.replace('"sleep.csv"', r'{ path = "sleep.csv", encoding = "\u0000" }'), "encoding"),
        ('data = "sleep.csv"', "no [[test]]"),
        ("format = 2\n" + HEAD, "format 2"),
        (HEAD.replace("[[test]]", "[[tests]]"), "Did you mean 'test'"),
        (HEAD.replace("[[test]]", "[test]"), "[[test]]"),
        (HEAD.partition("\n")[2], "No data file"),
        (HEAD.replace("kind", "type"), "needs a design"),
        (HEAD + 'score = "sign"', "Did you mean 'scores'"),
        (HEAD + "scores = []", "empty"),
        (HEAD + "statistic = 3", "must be text"),
        (HEAD.replace("drug2", "drug3"), "test 1: Unknown column 'drug3'"),
    ],
)
def test_mistakes(command, plan, message):
    assert message in command.error(*command.plan(plan))


def test_every_mistake_is_reported_with_its_place_before_anything_runs(command):
    plan = HEAD + 'zeros = "prat"\n[[test]]\nscores = "sing"\nmethod = "exakt"\n'
    plan += 'design = { kind = "one-sample", x = "drug" }\n'
    plan += '[[estimate]]\ndesign = { kind = "linear", formula = "drug1 ~ I(open(drug2))" }\n'
    plan += '[[power]]\ndesign = "groups"\neffect = 0\npower = 0.8\n'
    outcome = command(*command.plan(plan))
    expected = [
        (2, "'pratt'"),
        (5, "'sign'"),
        (5, "'exact'"),
        (5, "'drug"),
        (9, "may not contain"),
        (11, "effect is zero"),
    ]
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    for line, (number, hint) in zip(outcome.stderr.splitlines(), expected, strict=True):
        assert f"plan.toml:{number}," in line
        assert hint in line


def test_one_failure_does_not_lose_the_others(command):
    outcome = command(
        *command.plan(HEAD.replace('"drug2"', '"drug1"') + HEAD.partition("\n")[2]),
        "--format",
        "json",
    )
    report = json.loads(outcome.stdout)
    assert (outcome.exit_code, len(report["results"])) == (2, 1)
    assert "All differences" in report["failures"][0]["error"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_saved_on_windows(command, encoding):
    text = HEAD.replace('"sleep.csv"', r"'.\sleep.csv'") + 'name = "café"'
    Path("plan.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert command.results("run", "plan.toml")[0]["name"] == "café"


def test_by_levels(command):
    results = command.results(
        "test", "toothgrowth.csv", "groups", "y=len", "groups=supp", "--by", "dose"
    )
    for result, (dose, rows) in zip(results, data("toothgrowth").groupby("dose"), strict=True):
        assert result["details"]["by"] == {"dose": dose}
        assert result["pvalue"] == rc.rank_test(rc.Groups(rows.len, rows.supp)).pvalue


@pytest.mark.parametrize(
    "design", ['{ kind = "linear", formula = "~ y" }', '{ kind = "linear", x = "y" }']
)
def test_many_outcomes_are_adjusted(command, design):
    plan = f'data = "hald.csv"\n[[test]]\ndesign = {design}\noutcomes = "*"\n'
    results = command.results(*command.plan(plan))
    assert [r["details"]["outcome"] for r in results] == ["x1", "x2", "x3", "x4"]
    p, holm = np.array(sorted((r["pvalue"], r["details"]["adjusted_pvalue"]) for r in results)).T
    assert holm == pytest.approx([max(p[: i + 1] * [4, 3, 2, 1][: i + 1]) for i in range(4)])
    found = sorted(
        r["details"]["adjusted_pvalue"]
        for r in command.results(*command.plan(plan + 'adjust = "bh"'))
    )
    assert found == pytest.approx([min(4 * p[i:] / [1, 2, 3, 4][i:]) for i in range(4)])


@pytest.mark.parametrize("name", ["toothgrowth", "poisons", "sweat", "dose"])
def test_a_starter_plan_runs(command, name):
    command("init", f"{name}.csv")
    assert command.results("run", f"{name}.toml")[0]["kind"] == "test"
    assert "exists already" in command.error("init", f"{name}.csv")


def test_a_starter_plan_keeps_names_as_text(command):
    Path("odd.csv").write_text(
        '"a""\n[[simulate]]\x1b",b\n' + "".join(f"{i * i},{i % 2}\n" for i in range(9))
    )
    command("init", "odd.csv")
    assert [result["kind"] for result in command.results("run", "odd.toml")] == ["test"]


def test_the_planning_commands_give_the_librarys_results(command):
    (table,) = command.results(
        "efficiency", "--scores", "sign", "--density", "normal", "--dim", "2"
    )
    assert table["rows"][0]["efficiency"] == pytest.approx(np.pi / 4)
    (table,) = command.results("power", "groups", "effect=0.5", "power=0.8")
    assert table["rows"][0]["n"] == list(planning.sample_size("groups", 0.5))
    (table,) = command.results(
        "simulate", "groups", "n=[[5,9]]", "replicates=50", "--scores", "sign"
    )
    assert [row["power"] for row in table["rows"]] == planning.simulate(
        "groups", "sign", n=[[5, 9]], replicates=50
    ).power.tolist()


def test_a_study_in_csv_keeps_its_settings_and_an_infinite_efficiency(command):
    plan = '[[efficiency]]\nscores = "sign"\ndensities = "cauchy"\n'
    plan += '[[power]]\ndesign = "groups"\neffect = 0.5\nn = 30\n'
    command(*command.plan(plan), "-o", "out.csv")
    table = pd.read_csv("out.csv")
    assert table["efficiency"][0] == np.inf
    assert table["description"][1].endswith("design=groups; effect=0.5")


def test_long_text_in_a_plan_is_no_key(command):
    name = "a." * 50 + "1" * 400
    assert command.results(*command.plan(f"{HEAD}name = '{name}' # {name}"))[0]["name"] == name


SECTIONS = {
    "test": {"design": "{ kind = 'groups', y = 'len', groups = 'supp' }", "method": "'asymptotic'"},
    "estimate": {"design": "{ kind = 'linear', formula = 'len ~ dose' }"},
    "power": {"design": "'groups'", "effect": "0.5", "n": "20"},
    "efficiency": {"scores": "'sign'", "densities": "'normal'"},
    "simulate": {"design": "'groups'", "n": "5", "replicates": "2"},
}
KEYS = {
    "test": "name data design scores nan_policy outcomes by statistic alternative method rng adjust",
    "estimate": "data design scores outcomes by estimator tables symmetric bootstrap seed",
    **{kind: " ".join(keys) for kind, keys in STUDY_KEYS.items()},
}
WORDS = [
    "",
    "len",
    "supp",
    "*",
    "groups",
    "ordered",
    "one-sample",
    "sign",
    "omit",
    "~ dose",
    "\\u0000",
]
PLAIN_VALUES = st.sampled_from(
    [
        *(f'"{word}"' for word in WORDS),
        *["0", "-1", "2", "0.5", "nan", "inf", "true", "1979-05-27", "07:32:00", "[]", "{}"],
        "9" * 40,
    ]
)
VALUES = st.one_of(
    PLAIN_VALUES,
    st.builds("[{}]".format, PLAIN_VALUES),
    st.builds("[[{}], {}]".format, PLAIN_VALUES, PLAIN_VALUES),
    st.builds(
        "{{ path = 'toothgrowth.csv', {} = {} }}".format,
        st.sampled_from(READING_OPTIONS),
        PLAIN_VALUES,
    ),
    st.builds(
        "{{ kind = 'groups', y = 'len', groups = 'supp', {} = {} }}".format,
        st.sampled_from(["order", "nan_policy"]),
        PLAIN_VALUES | st.builds("[{0}, {0}]".format, PLAIN_VALUES),
    ),
    st.builds("{{ kind = 'one-sample', x = 'len', mu = {} }}".format, PLAIN_VALUES),
    st.builds(
        "{{ kind = {}, x = {}, y = {} }}".format,
        st.just("'linear'") | PLAIN_VALUES,
        PLAIN_VALUES,
        PLAIN_VALUES,
    ),
)


@st.composite
def plans(draw):
    kind = draw(st.sampled_from(list(SECTIONS)))
    entry = SECTIONS[kind] | {draw(st.sampled_from(KEYS[kind].split())): draw(VALUES)}
    text = f"data = 'toothgrowth.csv'\n[[{kind}]]\n" + "".join(
        f"{k} = {v}\n" for k, v in entry.items()
    )
    cut = draw(st.integers(0, len(text)))
    noise = draw(st.sampled_from(["", "", "", *"\"'[]{}.=#\\\n\0"]))
    return text[:cut] + noise + text[cut:]


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(plan=plans())
def test_any_plan_gives_a_report_or_our_error_and_no_side_effect(command, plan):
    arguments = command.plan(plan)
    before = set(Path().iterdir())
    outcome = command(*arguments, "--format", "json")
    assert outcome.exit_code in (0, 2), outcome.output
    assert set(Path().iterdir()) == before
