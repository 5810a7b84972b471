"""The level of 5% tests in a linear model with few rows for each slope.

    python benchmarks/regression_level.py [REPLICATES [SCORES]]

Each cell has the same fixed number of replicates. It prints the rejection rates, in percent, of the default
drop in dispersion, of the same with method="asymptotic", and of the aligned rank test.
"""

import sys
import warnings

import numpy as np

import rankcore as rc

ALPHA = 0.05


def dummies(codes):
    return np.eye(codes.max() + 1)[codes][:, 1:]


def blocks(treatments, count):
    i = np.arange(treatments * count)
    return np.c_[dummies(i % treatments), dummies(i // treatments)], treatments - 1


def groups(count, size):
    return dummies(np.arange(count * size) % count), count - 1


DESIGNS = {
    "2 treatments in 20 blocks": blocks(2, 20),
    "3 treatments in 8 blocks": blocks(3, 8),
    "10 groups of 4": groups(10, 4),
    "25 groups of 3": groups(25, 3),
    "3 of 20 predictors, 60 rows": (np.random.default_rng(0).normal(size=(60, 20)), 3),
}
ERRORS = {"normal": "standard_normal", "exponential": "standard_exponential"}


def rates(x, q, errors, replicates, scores):
    """Return the three rates, and the number of replicates that failed."""
    draw, rejected = getattr(np.random.default_rng(2026), errors), []
    for _ in range(replicates):
        design = rc.Linear(draw(len(x)), x)
        options = {"scores": scores, "drop": design.names[:q]}
        try:
            default = rc.rank_test(design, **options)
            aligned = rc.rank_test(design, "score", method="asymptotic", **options)
        except rc.RankcoreError:
            continue
        plain = rc.null.FisherF(*default.df).sf(default.statistic)
        rejected.append(np.array([default.pvalue, plain, aligned.pvalue]) <= ALPHA)
    return 100 * np.mean(rejected, axis=0), replicates - len(rejected)


def main(replicates=2000, scores="wilcoxon"):
    warnings.simplefilter("ignore", rc.RankcoreWarning)
    error = 100 * np.sqrt(ALPHA * (1 - ALPHA) / int(replicates))
    print(f"{replicates} replicates; the standard error of a rate of 5% is {error:.1f}.\n")
    print(
        "| design | errors | default | asymptotic | `score` | failures |\n|---|---|--:|--:|--:|--:|"
    )
    for name, (x, q) in DESIGNS.items():
        for label, errors in ERRORS.items():
            found, failures = rates(x, q, errors, int(replicates), scores)
            cells = " | ".join(f"{rate:.1f}" for rate in found)
            print(f"| {name} | {label} | {cells} | {failures} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
