"""How often the high-breakdown fit warns of distant rows, and how its intervals cover.

It prints the table of docs/regression.md. The first slope is 1.
"""

import concurrent.futures
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import rankcore as rc

REPLICATES = 1000
# The rows, how many are moved, how far, and whether their responses move with them.
SETTINGS = {
    "5 of 50 rows wrong by 8 SD": (50, 5, 8, False),
    "20 of 200 rows wrong by 8 SD": (200, 20, 8, False),
    "5 of 50 rows wrong by 4 SD": (50, 5, 4, False),
    "5 of 50 rows 8 SD out, and right": (50, 5, 8, True),
    "50 rows, none moved": (50, 0, 0, True),
}


def covers(fit):
    low, high = fit.confidence_interval()
    return low[1] <= 1 <= high[1]


def row(name):
    (n, moved, distance, are_right), rng = SETTINGS[name], np.random.default_rng(0)
    outcomes = []
    for _ in range(REPLICATES):
        x = rng.normal(size=(n, 2))
        y = x.sum(axis=1) + rng.normal(size=n)
        x[:moved, 0] += distance
        y[:moved] += distance * are_right
        try:
            with rc.data.without_warnings():
                whole, near = (
                    rc.rank_estimate(rc.Linear(y, x), "high-breakdown", omit_distant=omit)
                    for omit in (False, True)
                )
        except rc.RankcoreError:
            continue
        warns = bool(whole.warnings)
        outcomes.append((covers(whole), warns, warns or covers(whole), covers(near)))
    rates = (f"{100 * rate:.1f}" for rate in np.mean(outcomes, axis=0))
    return f"| {name} | {REPLICATES - len(outcomes)} | {' | '.join(rates)} |"


if __name__ == "__main__":
    print("| data | failed | covers | warns | covers or warns | covers with `omit_distant` |")
    print("|---|--:|--:|--:|--:|--:|")
    with concurrent.futures.ProcessPoolExecutor() as pool:
        print(*pool.map(row, SETTINGS), sep="\n")
