"""The data sets and the scores that many tests share."""

from pathlib import Path

import attrs
import numpy as np
import pandas as pd

import rankcore as rc

ROOT = Path(__file__).parents[2]
DEMO = ROOT / "plugins" / "rankcore_runner" / "demo"


def path_of(name):
    return next(p for d in (DEMO, ROOT / "tests" / "data") if (p := d / f"{name}.csv").exists())


def data(name):
    return pd.read_csv(path_of(name))


@attrs.frozen
class Bent(rc.Score):
    """A third party's score: skewed, uncentred, and with nothing in closed form."""

    name = "bent"
    bend: float = 0.5

    def phi(self, u):
        return np.minimum(u, self.bend)


MONOTONE_SCORES = ["wilcoxon", "normal", "sign", Bent(0.4)]
SCORES = [*MONOTONE_SCORES, "student(df=3)"]
