import json
import os
import sys
import warnings
from pathlib import Path

import click
import pytest

import rankcore as rc
from rankcore_runner._command import main
from samples import Bent, data

TEETH = ("toothgrowth.csv", "groups", "y=len", "groups=supp")


def test_a_test_gives_the_librarys_result(command):
    teeth = data("toothgrowth")
    design = rc.Groups(teeth.len, teeth.supp, ["VC", "OJ"])
    expected = [
        rc.rank_test(
            design, scores=s, alternative="less", method="permutation", n_resamples=99, rng=3
        ).to_dict()
        for s in ("sign", "student(df=4)")
    ]
    flags = "--scores sign --scores student(df=4) --alternative less"
    flags += " --method permutation --n-resamples 99 --rng 3"
    assert command.results("test", *TEETH, "order=VC,OJ", *flags.split()) == expected


@pytest.mark.parametrize(
    "lists", [("x=rate,sodium", "mu=4,50"), ("x=[rate, sodium]", "mu=[4, 50]")]
)
def test_lists_and_options(command, lists):
    expected = rc.rank_test(
        rc.OneSample(data("sweat")[["rate", "sodium"]], [4, 50]), scatter="moments"
    )
    assert command.results("test", "sweat.csv", "one-sample", *lists, "scatter=moments") == [
        expected.to_dict()
    ]


def test_an_estimate(command):
    assert command.results("estimate", *TEETH)[0]["estimate"] == pytest.approx(4)


def test_demo(command):
    report = json.loads(command("demo", "--full", "--format", "json").stdout)
    assert report["results"][0]["pvalue"] == 2 / 2**9
    assert (report["format"], report["versions"]["rankcore"]) == (1, rc.__version__)


def test_plugins(command):
    assert "student(df=3)" in command("plugins").stdout
    listed = json.loads(command("--disable", "sign", "plugins", "--format", "json").stdout)
    assert [p["name"] for p in listed["plugins"] if p["disabled"]] == ["sign"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("absent.csv", *TEETH[1:]), "Cannot read absent.csv"),
        ((TEETH[0], "group"), "Did you mean 'groups'"),
        ((*TEETH[:3], "groups=sup"), "Did you mean 'supp'"),
        ((*TEETH, "ordr=a"), "Did you mean 'order'"),
        ((*TEETH, "len"), "key=value"),
        ((*TEETH, "y=dose"), "twice"),
        ((*TEETH[:2], "y=supp", "groups=dose"), "text 'VC' in row 1"),
        ((*TEETH, "--statistic", "signed-rank"), "does not fit"),
        ((*TEETH, "--scores", "\x1b[2J"), r"\x1b"),
        ((*TEETH, "--score", "sign"), "--scores"),
        (("poisons.csv", "groups", "y=time", "groups=treat", "--method", "exact"), "too large"),
        ((*TEETH, "-o", "toothgrowth.csv"), "is an input"),
        ((*TEETH, "-o", "report.pdf"), "print the HTML page"),
        ((*TEETH, "-o", "absent/report.txt"), "folder does not exist"),
    ],
)
def test_errors_are_short_and_name_the_cause(command, arguments, message):
    assert message in command.error("test", *arguments)


def test_output_is_whole_or_untouched(command):
    command("test", *TEETH, "-o", "report.txt")
    report = Path("report.txt").read_text()
    assert report == command("test", *TEETH).stdout
    command.error("test", *TEETH, "--scores", "none", "-o", "report.txt")
    assert Path("report.txt").read_text() == report
    assert not list(Path().glob(".*.tmp"))


def test_any_design_takes_columns_for_its_data(command):
    hald = data("hald")
    expected = rc.rank_test(rc.Signal(hald[["x1", "x2"]], hald[["x3", "x4"]])).to_dict()
    assert command.results("test", "hald.csv", "signal", "x=x1,x2", "signal=x3,x4") == [expected]


def test_check_says_what_to_mend(command, register):
    assert command("check", "sign").exit_code == 0
    register(type("Wrong", (Bent,), {"name": "wrong", "mean": lambda self: 9}))
    outcome = command("check", "wrong")
    assert outcome.exit_code == 1
    assert "mean() gives 9" in outcome.stdout


@pytest.mark.parametrize(
    ("name", "message"),
    [("../up", "letters"), ("sign", "taken"), ("trend", "taken"), ("again", "exists")],
)
def test_new_plugin_refuses_what_would_not_work(command, name, message):
    command("new-plugin", "again")
    assert message in command.error("new-plugin", name)


@pytest.mark.parametrize(
    ("outcomes", "found"),
    [
        ("[Na],[K]", ["[Na]", "[K]"]),
        ("[[Na], [K]]", ["[Na]", "[K]"]),
        ("[K],Glucose [mg/dL]", ["[K]", "Glucose [mg/dL]"]),
        ("mass (g, dry),[K]", ["mass (g, dry)", "[K]"]),
        ("*[mg/dL]", ["Glucose [mg/dL]"]),
        ("x[12]", ["x1"]),
    ],
)
def test_names_with_brackets_in_a_list(command, outcomes, found):
    rows = "".join(f"{'ab'[i % 2]}{f',{i * i}' * 5}\n" for i in range(6))
    Path("d.csv").write_text('g,[Na],[K],Glucose [mg/dL],"mass (g, dry)",x1\n' + rows)
    results = command.results("test", "d.csv", "groups", "groups=g", "--outcomes", outcomes)
    assert [result["details"]["outcome"] for result in results] == found


@pytest.mark.parametrize(
    "labels",
    [("[low]", "[high]"), ("b [1]", "a [2]"), ("(5,10]", "(0,5]"), ("b (1 mg)", "a (2 mg)")],
)
def test_labels_with_brackets_in_an_order(command, labels):
    Path("d.csv").write_text("g,y\n" + "".join(f'"{labels[i // 3]}",{i * i}\n' for i in range(6)))
    arguments = ("d.csv", "ordered", "y=y", "groups=g", f"order={','.join(labels)}")
    assert command.results("test", *arguments)[0]["pvalue"] == pytest.approx(1 / 20)


def test_on_windows_a_pattern_is_not_taken_for_files(command, monkeypatch, capsys):
    Path("x.txt").touch()
    monkeypatch.setattr(click.core, "os", type("Windows", (), vars(os) | {"name": "nt"}))
    monkeypatch.setattr(
        sys, "argv", ["rankcore", "test", "hald.csv", "linear", "x=y", "--outcomes", "x*"]
    )
    main(standalone_mode=False)
    assert "x4" in capsys.readouterr().out


def test_a_starter_plan_on_another_drive(command, monkeypatch):
    def relpath(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", relpath)
        command("init", "sleep.csv")
    assert command.results("run", "sleep.toml")


def test_every_warning_reaches_the_report_once(command, register):
    class Noisy(rc.OneSample):
        name = "noisy"
        default_statistic = "loud"

        def __init__(self, x):
            warnings.warn("from the design", stacklevel=1)
            super().__init__(x)

    class Loud(rc.registry.find("statistic", "signed-rank")):
        name, designs = "loud", ("noisy",)

        def evaluate(self, *arguments):
            warnings.warn("from the method", RuntimeWarning, stacklevel=1)
            return super().evaluate(*arguments)

    register(Noisy)
    register(Loud)
    plan = command.plan('data = "sleep.csv"\n[[test]]\ndesign = { kind = "noisy", x = "drug1" }')
    assert command.results(*plan)[0]["warnings"] == ["from the design", "from the method"]


@pytest.mark.parametrize(
    ("plugin", "name"), [("trend", "sign"), ("designs", "sign"), ("runner", "sign")]
)
def test_the_kit_needs_no_particular_plugin(command, plugin, name):
    outcome = command("--disable", plugin, "check", name)
    assert outcome.exit_code == 0, outcome.output
    assert "tables follow the function: not checked" in outcome.stdout


def test_the_efficiency_table_needs_no_arguments(command):
    (table,) = command.results("efficiency", "--dim", "1", "--dim", "2", "--density", "normal")
    scores = {row["scores"] for row in table["rows"]}
    assert {"wilcoxon", "savage"} <= scores
    assert "klotz" not in scores
