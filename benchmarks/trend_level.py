"""The level of the trend tests with sign scores, at the sizes of Preston's Tables 4.5 to 4.8.

Without ties, and with its default seed, a test rejects past a critical value that depends only on
the group sizes. So its level is the share of independent rearrangements past that value.
"""

import warnings

import attrs
import numpy as np

import rankcore as rc

DRAWS = 100_000
DESIGNS = [
    *([n] * c for c, n in [(3, 16), (4, 12), (5, 12), (7, 10), (10, 10)]),
    [24, 16, 8],
    *(list(range(5 * c, 0, -5)) for c in (4, 5, 7, 10)),
    [24, 12, 12],
    *([20] + [10] * (c - 1) for c in (4, 5, 7, 10)),
    [24, 8, 8, 8],
    *([10 * (c - 1)] + [10] * (c - 1) for c in (5, 7, 10)),
]


def levels(name, sizes, rng):
    design = rc.Ordered(np.arange(sum(sizes)), np.repeat(np.arange(len(sizes)), sizes))
    statistic = rc.registry.resolve("statistic", name, design="ordered")
    evaluation = statistic.evaluate(design, rc.Score.resolve("sign"), "increasing")
    one_sided = attrs.evolve(evaluation, form="directed")
    batches = (evaluation.rearrangements.sample(rng, 1000) for _ in range(DRAWS // 1000))
    values = np.concatenate([evaluation.rearranged(batch) for batch in batches])
    methods = ("auto", "asymptotic")
    return [np.mean(values > rc.null.critical_value(one_sided, 0.05, method=m)) for m in methods]


if __name__ == "__main__":
    warnings.simplefilter("ignore", rc.RankcoreWarning)
    rng = np.random.default_rng(1)
    print("| test | `auto` | `asymptotic` |\n|---|---|---|")
    for name in ("isotonic", "jonckheere", "adjacent", "contrast"):
        found = 100 * np.array([levels(name, sizes, rng) for sizes in DESIGNS])
        print(f"| `{name}` |", *(f"{c.min():.1f}% to {c.max():.1f}% |" for c in found.T))
