import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

Y = np.random.default_rng(0).normal(10, 1, (3, 24)).round(2)
IDS, ARMS = np.arange(1, 25), ["a", "b"] * 12
WORDS = ["poor", "fair", "good"]


@pytest.mark.parametrize(
    ("columns", "flags", "design"),
    [
        ({"WT": Y[0], "KO": Y[1] + 50}, "", {"samples": ["WT", "KO"]}),
        ({"id": IDS, "height": Y[0], "weight": [*Y[1][1:], None]}, "", {"kind": "association"}),
        ({"dose": IDS, "response": Y[0]}, "", {"kind": "association"}),
        ({"g": ARMS, "y": IDS // 5, "n": IDS}, "--counts n", {"y": "y"}),
        (
            {"arm": ARMS, "replicate": (IDS + 1) // 2, "count": IDS**2},
            "",
            {"y": "count", "blocks": None},
        ),
        (
            {"subject": (IDS + 1) // 2, "age": Y[0][::2].repeat(2), "time": ARMS, "y": Y[1]},
            "",
            {"kind": "paired", "y": "y"},
        ),
        (
            {"subject": np.repeat([1, 2, 3], 13), "week": [*range(13)] * 3, "y": Y.ravel()[:39]},
            "",
            {"groups": "week", "blocks": "subject"},
        ),
        ({"id": IDS, "sex": ARMS, "before": Y[0], "after": Y[1]}, "", {"kind": "paired"}),
        (
            {"id": IDS, "pre": WORDS * 8, "post": sorted(WORDS * 8)},
            "",
            {"repeated": ["pre", "post"]},
        ),
        ({"subject": IDS // 5, "rt": Y[0]}, "", {"groups": "subject"}),
        ({"group": ARMS, "cell_number": IDS**2}, "", {"y": "cell_number"}),
        ({"PatientCode": IDS**2, "arm": ARMS, "y": Y[0]}, "", {"y": "y"}),
        ({"g": ARMS, "y": ["meh", "ok", "wow"] * 8}, "--levels y=meh,ok,wow", {"y": "y"}),
        ({"poison": IDS % 3 + 1, "y": Y[0]}, "", {"kind": "groups"}),
    ],
)
def test_the_first_question_fits_the_layout(command, columns, flags, design):
    pd.DataFrame(columns).to_csv("d.csv", index=False)
    assert command("init", "d.csv", "-o", "plan.toml", *flags.split()).exit_code == 0
    asked = tomllib.loads(Path("plan.toml").read_text())["test"][0]["design"]
    assert {key: asked.get(key) for key in design} == design
    assert command.results("run", "plan.toml")
