"""The built wheel and a third party's, installed in an environment that cannot see the checkout."""

import itertools
import json
import os
import re
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from samples import DEMO, ROOT


def call(*arguments, cwd, **variables):
    environment = {
        key: value for key, value in os.environ.items() if key != "PYTHONPATH"
    } | variables
    return subprocess.check_output(arguments, cwd=cwd, env=environment, text=True)


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    # The plugins of each release are built as they were published then.
    for project in (ROOT, *ROOT.glob("tests/project/stored/plugins/*")):
        call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=project)
    venv.create(folder)
    pip = sys.executable, "-m", "pip", "--python", folder / "bin" / "python"
    call(*pip, "install", "--quiet", "--no-deps", "--no-index", *folder.glob("*.whl"), cwd=folder)
    # This lends the dependencies. The editable install is not followed: its own .pth is not read.
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return folder


def test_every_package_is_shipped_and_typed(place):
    names = zipfile.ZipFile(next(place.glob("rankcore-*.whl"))).namelist()
    packages = {"rankcore", *(path.name for path in ROOT.glob("plugins/rankcore_*"))}
    assert {name.split("/")[0] for name in names if name.endswith("/py.typed")} == packages


def test_demo_runs_outside_the_checkout(place):
    assert "0.003906" in call(place / "bin" / "rankcore", "demo", cwd=place)
    origin = call(place / "bin" / "python", "-c", "import rankcore; print(rankcore)", cwd=place)
    assert str(place) in origin


def test_the_bent_plugin_works_in_every_analysis_of_the_demo(place):
    plan = (DEMO / "plan.toml").read_text().replace('data = "', f'data = "{DEMO}/')
    plan = re.sub(r"^(scores|tests) = .*", "", plan, flags=re.MULTILINE)
    plan = re.sub(
        r"^\[\[(?!simulate).*", r'\g<0>\nscores = "bent(bend=0.6)"', plan, flags=re.MULTILINE
    )
    (place / "plan.toml").write_text(
        plan.replace("[[simulate]]", '[[simulate]]\ntests = "bent(bend=0.6)"')
    )
    report = json.loads(
        call(place / "bin" / "rankcore", "run", "plan.toml", "--format", "json", cwd=place)
    )
    assert all("bent(bend=0.6)" in str(result) for result in report["results"])
    assert len(report["results"]) == plan.count("\n[[")
    assert report["versions"]["rankcore-bent"] == "0.1.0"


def test_a_new_design_gets_every_method_from_python_and_from_a_plan(place):
    y = np.array([[1, 2, 3], [2, 5, 4], [1, 3, 3], [4, 2, 9]])
    rows = [f"{value},{j},{i}" for (i, j), value in np.ndenumerate(y)]
    (place / "blocks.csv").write_text("\n".join(["y,g,b", *rows]))
    section = '[[test]]\ndesign = { kind = "blocks", y = "y", groups = "g", blocks = "b" }\nmethod = "%s"\n'
    plan = "".join(section % method for method in ("asymptotic", "exact", "permutation"))
    (place / "blocks.toml").write_text(f'data = "blocks.csv"\n{plan}')
    report = json.loads(
        call(place / "bin" / "rankcore", "run", "blocks.toml", "--format", "json", cwd=place)
    )
    limit, exact, drawn = (result["pvalue"] for result in report["results"])
    ranks = stats.rankdata(y, axis=1)
    sums = np.array(list(itertools.product(*map(itertools.permutations, ranks)))).sum(axis=1)
    assert limit == pytest.approx(stats.friedmanchisquare(*y.T).pvalue)
    assert exact == pytest.approx(np.mean((sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()))
    assert drawn == pytest.approx(exact, abs=0.015)
    program = """
import numpy as np, rankcore as rc, rankcore.testing, rankcore_blocks
for name in ("bent", "blocks", "friedman"):
    rankcore.testing.check(name)
print(rc.rank_test(rankcore_blocks.Blocks(*np.loadtxt("blocks.csv", delimiter=",", skiprows=1).T)).pvalue)
"""
    assert float(call(place / "bin" / "python", "-c", program, cwd=place)) == exact


def test_the_manuals_censored_extension_is_the_one_that_is_installed():
    shown, stored = (ROOT / folder for folder in ("docs/examples", "tests/project/stored/plugins"))
    module = "rankcore-censored/rankcore_censored.py"
    assert (shown / module).read_text() == (stored / module).read_text()


def test_the_censored_extension_needs_no_change_to_rankcore(place):
    rng = np.random.default_rng(0)
    time, event, arm = rng.integers(1, 9, 14), rng.random(14) < 0.7, np.arange(14) % 2
    rows = (",".join(map(str, row)) for row in zip(time, event, arm, strict=True))
    (place / "trial.csv").write_text("\n".join(["t,died,arm", *rows]))
    section = (
        '[[test]]\ndesign = { kind = "censored", time = "t", event = "died", groups = "arm" }\n'
    )
    plan = f'data = "trial.csv"\n{section}scores = ["savage", "wilcoxon"]\nmethod = "asymptotic"\n'
    plan += (
        f'{section}scores = "savage"\n[[simulate]]\ndesign = "censored"\nn = 15\nreplicates = 200\n'
    )
    (place / "trial.toml").write_text(plan + 'tests = { scores = "savage", method = "asymptotic" }')
    run = place / "bin" / "rankcore", "run", "trial.toml", "--format"
    log_rank, peto, exact, study = json.loads(call(*run, "json", cwd=place))["results"]

    def by_scipy(first):
        return stats.logrank(
            *(stats.CensoredData.right_censored(time[r], ~event[r]) for r in (first, ~first))
        )

    def by_definition(first, weights):
        at_risk, died = time >= np.unique(time)[:, None], (time == np.unique(time)[:, None]) & event
        n, d, share = (
            at_risk.sum(axis=1),
            died.sum(axis=1),
            at_risk[:, first].sum(axis=1) / at_risk.sum(axis=1),
        )
        w = weights(n, d)
        variance = w**2 @ (d * share * (1 - share) * (n - d) / np.maximum(n - 1, 1))
        return w @ (d * share - died[:, first].sum(axis=1)), variance

    assert log_rank["pvalue"] == pytest.approx(by_scipy(arm == 0).pvalue)
    total, variance = by_definition(arm == 0, lambda n, d: np.cumprod(1 - d / (n + 1)))
    assert peto["statistic"] == pytest.approx(total / variance**0.5)
    splits = [arm == 0, *(np.isin(np.arange(14), c) for c in itertools.combinations(range(14), 7))]
    observed, *every = np.abs([by_definition(first, lambda n, d: n * 0 + 1)[0] for first in splits])
    assert (exact["method"], exact["pvalue"]) == (
        "exact",
        pytest.approx(np.mean(every >= observed - 1e-9)),
    )
    level, power = (row["power"] for row in study["rows"])
    assert level < 0.1 < 0.5 < power
    assert 'alt="The Kaplan-Meier curve of each group"' in call(*run, "html", cwd=place)
    names = ("censored", "weighted-log-rank", "savage")
    program = f"import rankcore.testing as kit; [kit.check(name) for name in {names}]"
    call(place / "bin" / "python", "-c", program, cwd=place)


def test_the_tutorial_followed_literally(place, tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    # pip is pointed at the bare environment, and builds with the tools at hand instead of new ones.
    script = (
        'set -e\npip() { python -m pip "$@" --quiet --no-deps --no-index --no-build-isolation; }\n'
    )
    for title, code in re.findall(
        r'^```(?:sh|python title="(.+?)")\n(.*?)^```', page, re.MULTILINE | re.DOTALL
    ):
        script += f"cat > {title} <<'END'\n{code}END\n" if title else code
    output = call(
        "bash", "-c", script, cwd=tmp_path, PATH=f"{place / 'bin'}{os.pathsep}{os.environ['PATH']}"
    )
    assert "FAILED" not in output
    for shown in (
        "1 passed",
        "[rankcore-cubic:cubic 0.1.0]",
        "efficiency  breakdown",
        "jaeckel estimate, cubic(",
    ):
        assert shown in output
