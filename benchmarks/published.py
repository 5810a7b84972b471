"""Run the plans that repeat two published simulations, and compare them with the printed tables.

Give the JSON results of the two plans as arguments, Table 5's first, to compare without running.
"""

import itertools
import json
import os
import pathlib
import subprocess
import sys

import numpy as np
import pandas as pd
from scipy import stats

ROOT = pathlib.Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests/support"))

import bivariate  # noqa: E402

TABLES = "hallin-paindaveine-table-5", "preston-table-4-8"
DIRECT_REPLICATES = 50_000


def run(table):
    command = [sys.executable, "-m", "rankcore_runner", "run", ROOT / f"docs/examples/{table}.toml"]
    return subprocess.check_output([*command, "--format=json", f"--workers={os.cpu_count()}"])


def direct_rejections():
    """Reject or not, by replicate, row and test. The rows share their normal variables."""
    rng, batches = np.random.default_rng(1), []
    for _ in range(DIRECT_REPLICATES // 250):
        normal = rng.standard_normal((250, 400)).view(complex)
        student = [normal / np.sqrt(rng.chisquare(df, normal.shape) / df) for df in (15, 6, 3)]
        samples = [z + 0.06 * m * (1 + 1j) for z in (normal, *student) for m in range(4)]
        batches.append(np.stack([bivariate.pvalues(z) <= 0.05 for z in samples], axis=1))
    return np.concatenate(batches)


def table_5(results, printed):
    plan = pd.DataFrame(results[0]["rows"])["power"].to_numpy().reshape(16, 7)
    printed, rejections = printed.iloc[:, 2:].to_numpy(), direct_rejections()
    direct = rejections.mean(axis=0)
    rates = {
        "plan": (plan, 2500),
        "printed": (printed, 2500),
        "direct": (direct, DIRECT_REPLICATES),
    }
    print("| difference | mean | largest | in standard errors, at the shift 0 | 1 | 2 | 3 |")
    for first, second in itertools.combinations(rates, 2):
        (a, m), (b, n) = rates[first], rates[second]
        z = (a - b) / np.sqrt(direct * (1 - direct) * (1 / m + 1 / n))
        ranges = [f"{z[shift::4].min():.1f} to {z[shift::4].max():.1f} |" for shift in range(4)]
        print(f"| {first} - {second} | {(a - b).mean():.3f} | {abs(a - b).max():.3f} |", *ranges)
    spread = rejections.mean(axis=(1, 2)).std() / np.sqrt(2500)
    print(f"With shared random numbers, the mean of a table has the standard error {spread:.4f}.")
    exact = stats.ncf.sf(stats.f.isf(0.05, 2, 198), 2, 198, 1.44 * np.arange(1, 4) ** 2)
    print("Hotelling, normal data: exact", exact, "plan", plan[:4, 0], "printed", printed[:4, 0])
    print("Sign test, normal data: direct", direct[:4, 5], "printed", printed[:4, 5])


def table_4_8(results, printed):
    printed = printed.set_index("cell")
    powers = {r["name"]: {row["test"]: row["power"] for row in r["rows"]} for r in results[:-1]}
    plan = pd.DataFrame(powers).T
    for cell, row in plan.iterrows():
        pairs = [f"{row[test]:.2f} ({printed.loc[cell, test]:.2f}) |" for test in printed]
        print(f"| {cell} |", *pairs)
    errors = np.sort((plan - printed).abs().to_numpy(), axis=None)
    print("The largest differences:", errors[-5:].round(3))
    ordered = 0
    for cell, (a, b) in itertools.product(printed.index, itertools.permutations(printed, 2)):
        if printed.loc[cell, a] > printed.loc[cell, b]:
            ordered += 1
            if plan.loc[cell, a] <= plan.loc[cell, b]:
                print(f"Out of order: {cell}, {a} and {b}", plan.loc[cell, [a, b]].to_numpy())
    print(f"The printed table orders {ordered} pairs of tests.")
    print(pd.DataFrame(results[-1]["rows"]).pivot(index="test", columns="shift", values="power"))


if __name__ == "__main__":
    outputs = [pathlib.Path(path).read_bytes() for path in sys.argv[1:]] or map(run, TABLES)
    for table, output, compare in zip(TABLES, outputs, (table_5, table_4_8), strict=True):
        compare(json.loads(output)["results"], pd.read_csv(ROOT / f"tests/data/{table}.csv"))
