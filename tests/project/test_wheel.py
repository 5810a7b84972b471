"""The built wheel and a third party's, installed in an environment that cannot see the checkout."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from samples import DEMO, ROOT


def call(*arguments, cwd):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    return subprocess.check_output(arguments, cwd=cwd, env=environment, text=True)


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    for project in (ROOT, *(p.parent for p in ROOT.glob("docs/examples/*/pyproject.toml"))):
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
