import csv
import html.parser
import io
import signal
import subprocess
import sys
import time
from pathlib import Path

import matplotlib.text
import numpy as np
import pytest

import rankcore as rc
from rankcore_runner import plots
from samples import data

LABELS = ["=1+1", "<script>x</script>", "[a](b)|$\\frac{$\x1b[2J"]
COMMAND = [sys.executable, "-m", "rankcore_runner"]


@pytest.fixture
def report(command):
    with Path("odd.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["@y", "g"], *([i, LABELS[i % 3]] for i in range(12))])
    plan = "data = 'odd.csv'\n[[estimate]]\ndesign = { kind = 'linear', formula = '`@y` ~ g' }\n"
    plan += f"name = '{LABELS[0]}'\n"
    plan += "[[test]]\ndesign = { kind = 'groups', y = '@y', groups = 'g' }"
    arguments = command.plan(plan)
    return lambda style: command(*arguments, "--format", style).stdout


@pytest.mark.parametrize("style", ["text", "json", "csv", "markdown", "html"])
def test_each_format_says_what_was_done_and_holds_no_control_sequence(report, style):
    text = report(style)
    assert "\x1b" not in text
    assert "has the same distribution" in text
    assert all(word in text for word in ("exact", "numpy", "univariate", "seed"))


def test_csv_holds_no_formula(report):
    rows = list(csv.DictReader(io.StringIO(report("csv"))))
    assert (rows[0]["name"], rows[-1]["data"][:3]) == ("'=1+1", "'@y")
    assert len(rows[0]["data_sha256"]) == 64
    assert float(rows[0]["estimate"]) == pytest.approx(5.5)


def test_markdown_holds_no_markup(report):
    assert r"\<script\>" in report("markdown")
    assert r"\[a\](b)\|\$" in report("markdown")


def test_the_page_is_self_contained_and_runs_nothing(report):
    tags = []
    parser = html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(report("html"))
    assert not {"script", "link"} & {tag for tag, _ in tags}
    assert [a["src"][:14] for tag, a in tags if tag == "img"] == ["data:image/png"] * 2


def test_without_matplotlib_the_page_says_how_to_get_plots(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "rankcore[plot]" in report("html")


def test_the_demo_page_draws_each_kind(command):
    command("demo", "--full", "-o", "report.html")
    page = Path("report.html").read_text(encoding="utf-8")
    assert page.count("<img") >= 12
    assert "could not be drawn" not in page


def test_the_ellipse_is_the_edge_of_the_confidence_region():
    design = rc.OneSample(data("eyes"))
    estimate = rc.rank_estimate(design)
    edge, region = (
        plots.sample(design, estimate).axes[0].lines[-1].get_xydata(),
        estimate.confidence_ellipsoid(),
    )
    offsets = edge - region.center
    assert np.einsum(
        "ij,jk,ik->i", offsets, np.linalg.inv(region.matrix), offsets
    ) == pytest.approx(1)


def test_the_isotonic_fit_is_drawn():
    design = rc.Ordered(data("dose").response, data("dose").dose)
    assert plots.groups(design).axes[0].lines[-1].get_ydata() == pytest.approx(
        rc.rank_estimate(design).estimate
    )


def test_a_closed_pipe_gives_no_traceback():
    with subprocess.Popen(
        [*COMMAND, "plugins"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_an_interrupt_gives_no_traceback_and_no_file(tmp_path):
    arguments = ["simulate", "groups", "n=20", "replicates=1000000", "-o", tmp_path / "out.txt"]
    for wait in (1.5, 8):  # On a busy machine, Python may not have started by the first.
        with subprocess.Popen(
            [*COMMAND, *arguments],
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            time.sleep(wait)
            process.send_signal(signal.SIGINT)
            outcome = process.stderr.read(), process.wait()
        if outcome[1] == 130:
            break
    assert outcome == (b"", 130)
    assert not list(tmp_path.iterdir())


def test_latex_in_the_users_settings_gets_no_names(report):
    with matplotlib.rc_context({"text.usetex": True}):
        assert report("html").count("<img") == 2
        figure = plots.groups(rc.Groups(range(6), LABELS * 2))
        figure.savefig(io.BytesIO())
    assert not any(text.get_usetex() for text in figure.findobj(matplotlib.text.Text))
