import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from rankcore_runner._command import main
from samples import DEMO, ROOT


class Command:
    """The command, run in a folder that holds the example data."""

    def __call__(self, *arguments, **options):
        return CliRunner().invoke(main, arguments, catch_exceptions=False, **options)

    def results(self, *arguments):
        outcome = self(*arguments, "--format", "json")
        assert outcome.exit_code == 0, outcome.output
        return json.loads(outcome.stdout)["results"]

    def error(self, *arguments):
        outcome = self(*arguments)
        assert (outcome.exit_code, outcome.stdout) == (2, "")
        assert len(outcome.stderr.splitlines()) <= 2
        return outcome.stderr

    def plan(self, text):
        Path("plan.toml").write_text(text, encoding="utf-8")
        return "run", "plan.toml"


@pytest.fixture
def command(tmp_path, monkeypatch):
    for file in [*DEMO.glob("*.csv"), *(ROOT / "tests" / "data").glob("*.csv")]:
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)
    return Command()
