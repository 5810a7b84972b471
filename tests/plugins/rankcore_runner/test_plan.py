from pathlib import Path

import pytest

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
