import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import rankcore as rc
from rankcore_runner._command import main


@pytest.fixture
def screen(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 80)).round(3)).add_prefix("m")
    table = table.assign(m5=np.arange(40), m6=1.0, g=np.arange(40) // 20)
    table.to_csv(tmp_path / "d.csv", index=False)
    words = ["test", str(tmp_path / "d.csv"), "groups", "groups=g", "--outcomes", "m*", "--format"]
    return table, lambda style: CliRunner().invoke(main, [*words, style]).stdout


def test_each_outcome_keeps_the_json_of_its_own_test(screen):
    table, run = screen
    report = json.loads(run("json"))
    assert (len(report["results"]), len(report["failures"])) == (79, 1)
    for found in report["results"][::13]:
        alone = rc.rank_test(rc.Groups(table[found["details"]["outcome"]], table.g)).to_dict()
        assert found["pvalue"] == pytest.approx(alone.pop("pvalue"))
        assert found["details"].items() >= alone.pop("details").items()
        assert found.items() >= (alone | {"name": found["name"]}).items()


def test_a_reader_gets_one_sorted_table_and_a_plot(screen):
    _, run = screen
    lines = run("text").splitlines()
    header = next(i for i, line in enumerate(lines) if "adjusted p-value" in line)
    assert len(lines) < 80
    assert lines[header + 1].split()[0] == "m5"
    assert any("'m6' are equal" in line for line in lines)
    page = run("html")
    assert (page.count("<table"), page.count("<img")) == (1, 1)
