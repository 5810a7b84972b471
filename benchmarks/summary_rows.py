"""How often a file with no summary row is refused or doubted, and how often one with a mean is not."""

import hashlib
import itertools
from pathlib import Path

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.delimited import Delimited
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.table import Table

FILES = 1000  # For each row of the table.
SOURCE = Source(Path("-"))
LABELS = {
    "none": lambda rng, n: {},
    "identifiers": lambda rng, n: {"id": [f"s{i}" for i in range(n)]},
    "groups": lambda rng, n: {"group": np.array(["a", "b"])[2 * np.arange(n) // n]},
    "groups, gaps and remarks": lambda rng, n: {
        "group": rng.choice(["low", "mid", "high"], n),
        "sex": rng.choice(["F", "M", None], n, p=[0.45, 0.45, 0.1]),
        "remark": rng.choice([None, "late", "redone"], n, p=[0.8, 0.1, 0.1]),
    },
}


def draw(rng, labels):
    n, k = rng.choice([6, 12, 30, 100]), rng.choice([1, 2, 5])
    decimals = rng.integers(-1, 4)
    numbers = (
        rng.integers(1, 6, (n, k)) if decimals < 0 else rng.normal(20, 5, (n, k)).round(decimals)
    )
    return pd.DataFrame(LABELS[labels](rng, n)).join(
        pd.DataFrame(numbers).add_prefix("y"), how="outer"
    )


def verdict(frame):
    raw = frame.to_csv(index=False).encode()
    table = Table(SOURCE, hashlib.sha256(raw).hexdigest(), Delimited(raw, SOURCE))
    try:
        return "warned" if table.observations({}).warnings else "silent"
    except rc.DataError:
        return "refused"


def main():
    rng = np.random.default_rng(0)
    print("| last row | labels | refused | warned | silent |\n|---|---|--:|--:|--:|")
    for has_mean, labels in itertools.product((False, True), LABELS):
        verdicts = []
        for _ in range(FILES):
            frame = draw(rng, labels)
            if has_mean:
                frame = pd.concat([frame, frame.mean(numeric_only=True).round(4).to_frame().T])
            verdicts.append(verdict(frame))
        shares = (verdicts.count(word) / FILES for word in ("refused", "warned", "silent"))
        cells = (f"{100 * p:.1f}% ± {100 * np.sqrt(p * (1 - p) / FILES):.1f}" for p in shares)
        print(
            f"| {'an unlabelled mean' if has_mean else 'an observation'} | {labels} | {' | '.join(cells)} |"
        )


if __name__ == "__main__":
    main()
