"""The examples in the README, the docs and the docstrings run, and print what they show."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
import sys
import tomllib
import types

import pytest
from click.testing import CliRunner

import rankcore as rc
from rankcore_runner._command import main
from samples import DEMO, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    for file in [*DEMO.glob("*.csv"), *ROOT.glob("tests/data/*.csv")]:
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(rc.registry, "_registered", [])
    monkeypatch.setattr(rc.registry, "_resolved", {})
    monkeypatch.setitem(sys.modules, "page", types.ModuleType("page"))  # So that classes pickle.
    names = vars(sys.modules["page"])
    for language, title, code in FENCE.findall(page.read_text(encoding="utf-8")):
        if title.startswith("docs/"):
            assert code == (ROOT / title).read_text(encoding="utf-8")
        elif title.endswith(".py"):  # A file of the tutorial, which the wheel's tests follow.
            continue
        elif title:
            (tmp_path / title).write_text(code, encoding="utf-8")
        if language == "toml":
            tomllib.loads(code)
        elif language == "python":
            exec(code, names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            example.globs = names
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            )
        elif language == "console":
            for line, shown in re.findall(
                r"^\$ rankcore (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE
            ):
                outcome = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
                assert outcome.exit_code == 0 or shown.startswith("Error"), outcome.output
                assert doctest.OutputChecker().check_output(
                    shown or "...", outcome.output, FLAGS
                ), outcome.output


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "package", ["rankcore", *sorted(p.name for p in ROOT.glob("plugins/rankcore_*"))]
)
def test_docstrings(package):
    path = importlib.import_module(package).__path__
    for module in pkgutil.walk_packages(path, f"{package}."):
        if not module.name.endswith("__main__"):
            assert not doctest.testmod(
                importlib.import_module(module.name), optionflags=FLAGS
            ).failed


@pytest.mark.parametrize("plan", sorted(ROOT.glob("docs/examples/*.toml")), ids=lambda p: p.name)
def test_example_plans_run(plan, tmp_path):
    short = tmp_path / plan.name
    short.write_text(re.sub(r"replicates = \d+", "replicates = 2", plan.read_text()))
    outcome = CliRunner().invoke(main, ["run", str(short)])
    assert outcome.exit_code == 0, outcome.output
