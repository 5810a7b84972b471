"""The level of every test under method="auto", and the coverage of every interval.

Each method meets each shipped score, at three sizes, on normal, heavy-tailed and heavily tied data.
A cell runs until it is within its bound with 95% confidence, or to 2,000 replicates; if it is then out
of bounds, to four times that. A result that warns is counted apart. Give a number in place of 2,000,
and words to run only some methods.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Each cell has a process of its own.

import concurrent.futures
import itertools
import sys
import warnings
import zlib

import numpy as np

import rankcore as rc

SCORES = ["wilcoxon", "normal", "sign", "student(df=3)", "optimal(density=logistic)"]
SIZES = [12, 48, 900]
BATCH = 250
WORST_LEVEL, WORST_MISS = 0.06, 0.065


def errors(rng, kind, n, k=1):
    z = rng.standard_normal((n, k))
    if kind == "heavy":
        z /= np.sqrt(rng.chisquare(2, (n, 1)) / 2)
    return (z.round() if kind == "tied" else z).squeeze()


def labels(n, shares):
    return np.repeat(np.arange(len(shares)), np.multiply(shares, n) // sum(shares))


DESIGNS = {
    "one": lambda rng, kind, n: rc.OneSample(errors(rng, kind, n)),
    "several": lambda rng, kind, n: rc.OneSample(errors(rng, kind, n, 2)),
    "two": lambda rng, kind, n: rc.Groups(errors(rng, kind, n), labels(n, [1, 2])),
    "three": lambda rng, kind, n: rc.Groups(errors(rng, kind, n), labels(n, [1, 1, 1])),
    "ordered": lambda rng, kind, n: rc.Ordered(errors(rng, kind, n), labels(n, [2, 1, 1])),
    "signal": lambda rng, kind, n: rc.Signal(
        errors(rng, kind, n, 2), np.cos(np.arange(2 * n)).reshape(n, 2)
    ),
    "linear": lambda rng, kind, n: rc.Linear(
        errors(rng, kind, n), np.c_[rng.normal(size=n), np.arange(n) % 2]
    ),
}
TESTS = [
    ("signed-rank", "one"),
    ("rank-sum", "two"),
    ("rank-sum", "three"),
    ("spatial", "several"),
    ("interdirection", "several"),
    ("hotelling", "several"),
    ("signal", "signal"),
    ("isotonic", "ordered"),
    ("jonckheere", "ordered"),
    ("adjacent", "ordered"),
    ("contrast", "ordered"),
    ("dispersion", "linear"),
    ("wald", "linear"),
    ("score", "linear"),
]
INTERVALS = [
    ("hodges-lehmann", "one"),
    ("hodges-lehmann", "two"),
    ("spatial", "several"),
    ("isotonic", "ordered"),
    ("jaeckel", "linear"),
    ("linearized", "linear"),
]
SUFFIX = {"one": ", one sample", "two": ", two groups", "three": ", three groups"}


def errs(is_test, name, design, score, seed):
    """Say whether the test rejects, or which intervals miss; and whether only a limit law vouches."""
    if is_test:
        result = rc.rank_test(design, name, scores=score, n_resamples=99, rng=seed)
        return result, [result.pvalue <= 0.05], result.method == "asymptotic"
    result = rc.rank_estimate(design, name, scores=score)
    low, high = map(np.atleast_1d, result.confidence_interval())
    misses = list((low > 1e-9) | (high < -1e-9))
    if name == "spatial":
        misses = [np.mean(misses), [0, 0] not in result.confidence_ellipsoid()]
    return result, misses, name != "hodges-lehmann"


def run_cell(cell, most):
    """Return the worst error rate among the results that did not warn, and their share."""
    is_test, name, design, spec, n, kind = cell
    rng, score = np.random.default_rng(zlib.crc32(repr(cell).encode())), rc.Score.resolve(spec)
    bound, outcomes, tried, needs_more = WORST_LEVEL if is_test else WORST_MISS, [], 0, False
    warnings.simplefilter("ignore", rc.RankcoreWarning)
    while tried < 4 * most:
        for _ in range(BATCH):
            tried += 1
            try:
                result, wrong, by_limit = errs(
                    is_test, name, DESIGNS[design](rng, kind, n), score, tried
                )
            except rc.OptionError:  # The method does not take this score.
                return None
            except rc.RankcoreError:
                continue
            needs_more |= by_limit
            outcomes += [] if result.warnings else [wrong]
        if len(outcomes) < tried / 2:
            return np.nan, len(outcomes), False
        rate = np.mean(outcomes, axis=0).max()
        # Exact and permutation methods hold their level by construction; one batch finds a bug.
        margin = 1.645 * np.sqrt(bound / len(outcomes)) if needs_more and tried < most else 0
        if rate + margin <= bound:
            break
    return rate, len(outcomes), rate > bound


def main(most, words):
    methods = [(True, *t) for t in TESTS] + [(False, *t) for t in INTERVALS]
    methods = [m for m in methods if not words or m[1] in words]
    with concurrent.futures.ProcessPoolExecutor() as pool:
        jobs = {
            cell: pool.submit(run_cell, cell, most)
            for method in methods
            for rest in itertools.product(
                SCORES[:1] if method[1] == "hotelling" else SCORES,
                SIZES,
                ["normal", "heavy", "tied"],
            )
            if (cell := (*method, *rest))
        }
        for is_test, group in itertools.groupby(methods, key=lambda method: method[0]):
            print(
                "\n|",
                "test: highest level" if is_test else "interval: lowest coverage",
                *(f"| n={n}" for n in SIZES),
                "|",
            )
            print("|---|--:|--:|--:|")
            for method in group:
                row = [f"`{method[1]}`{SUFFIX.get(method[2], '') * (method[1] != 'signed-rank')}"]
                for n in SIZES:
                    cells = {
                        c: found
                        for c, job in jobs.items()
                        if c[:3] == method and c[4] == n and (found := job.result())
                    }
                    rates = [rate for rate, _, _ in cells.values() if not np.isnan(rate)]
                    worst = (
                        f"{100 * (max(rates) if is_test else 1 - max(rates)):.1f}%" if rates else ""
                    )
                    warned = len(cells) - len(rates)
                    row.append(
                        f"{worst} ({warned} of {len(cells)} warn)".strip() if warned else worst
                    )
                    for cell, (rate, count, is_out) in cells.items():
                        if is_out:
                            print(
                                f"Out of bounds: {cell[1:]}: {rate:.3f} of {count}", file=sys.stderr
                            )
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdigit()]
    main(numbers[0] if numbers else 2000, [word for word in sys.argv[1:] if not word.isdigit()])
