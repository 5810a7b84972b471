"""Another package's readers, formats, plots and families, in the command."""

import csv
import io
from pathlib import Path

import pytest

import rankcore as rc

PLUGIN = """
import io

import attrs
import pandas as pd
from matplotlib.figure import Figure

import rankcore as rc
from rankcore_runner.hookspecs import Plot, Reader, ReportFormat

class Records(Reader):
    name = "JSON records"
    def recognises(self, raw, source):
        return raw.startswith(b"[{")
    def read(self, raw, source):
        frame = pd.read_json(io.BytesIO(raw))
        frame.attrs["notes"] = ["It came from a web form."]
        return frame

class Brief(ReportFormat):
    name, suffixes = "brief", (".p",)
    def write(self, report):
        return " ".join(f"{result.pvalue:.3f}" for result in report.results).encode()

class Blank(Plot):
    def figures(self, design, result):
        yield "Nothing <at> all", Figure()

class Broken(Plot):
    def figures(self, design, result):
        raise KeyError("no such curve")

@attrs.frozen
class EachGroup(rc.Statistic):
    name, designs = "each-group", ("groups",)
    adjust: str = "max"
    def evaluate(self, design, score, alternative):
        return design.linear(score).family(None, {"group": design.labels}, adjust=self.adjust)

@rc.hookimpl
def rankcore_readers():
    return [Records]
@rc.hookimpl
def rankcore_report_formats():
    return [Brief]
@rc.hookimpl
def rankcore_plots():
    return [Blank, Broken]
@rc.hookimpl
def rankcore_statistics():
    return [EachGroup]
"""
TEETH = ("test", "toothgrowth.csv", "groups", "y=len", "groups=dose")


@pytest.fixture(autouse=True)
def plugin(install, monkeypatch):
    install("extras", PLUGIN)
    monkeypatch.setattr(rc.registry, "_installed", None)
    monkeypatch.setattr(rc.registry, "_resolved", {})


def test_a_reader_and_a_format(command):
    rows = ", ".join(f'{{"y": {y}, "g": {i // 4}}}' for i, y in enumerate([1, 2, 4, -99, 7, 8, 9]))
    Path("d.json").write_text(f"[{rows}]")
    test = (
        "test",
        "d.json",
        "groups",
        "y=y",
        "groups=g",
        "--missing",
        "-99",
        "--nan-policy",
        "omit",
    )
    assert "It came from a web form." in command(*test).stdout
    command(*test, "-o", "out.p")
    assert Path("out.p").read_text() == command(*test, "--format", "brief").stdout == "0.100"
    assert "Did you mean 'brief'" in command.error(*test, "--format", "breif")


def test_a_plot_is_added_and_a_broken_one_loses_nothing(command):
    page = command(*TEETH, "--format", "html").stdout
    assert page.count("<img") == 2
    assert 'alt="Nothing &lt;at&gt; all"' in page
    assert "no such curve" in page


def test_a_familys_table_is_in_every_format(command):
    family = (*TEETH, "--statistic", "each-group", "--adjust", "step-down")
    (result,) = command.results(*family)
    assert (result["details"]["adjust"], len(result["table"])) == ("step-down", 3)
    rows = list(csv.DictReader(io.StringIO(command(*family, "--format", "csv").stdout)))
    assert [float(row["pvalue"]) for row in rows] == [row["pvalue"] for row in result["table"]]
    for style in ("text", "markdown", "html"):
        assert "adjusted p-value" in command(*family, "--format", style).stdout
