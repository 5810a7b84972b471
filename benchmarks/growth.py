"""The time and the peak memory of each method, at a usual size and at ten times that.

n log n allows a factor of about 12, and a little more once the data outgrow the processor's cache.
"""

import time
import tracemalloc
import warnings

import numpy as np

import rankcore as rc

RNG = np.random.default_rng(0)
N = 20_000


def design(kind, n):
    x = RNG.standard_t(4, (n, 3))
    return {
        "one column": lambda: rc.OneSample(x[:, 0]),
        "two columns": lambda: rc.OneSample(x[:, :2]),
        "three columns": lambda: rc.OneSample(x),
        "groups": lambda: rc.Groups(x[:, 0], np.arange(n) % 2),
        "ordered": lambda: rc.Ordered(x[:, 0], np.arange(n) % 5),
        "signal": lambda: rc.Signal(x, RNG.normal(size=(n, 3))),
        "linear": lambda: rc.Linear(x[:, 0], RNG.normal(size=(n, 5))),
    }[kind]()


def test(name):
    return lambda d: rc.rank_test(d, name, method="asymptotic")


JOBS = [
    ("signed-rank", "one column", test("signed-rank")),
    ("rank-sum", "groups", test("rank-sum")),
    *((name, "three columns", test(name)) for name in ("spatial", "hotelling")),
    ("interdirection", "two columns", test("interdirection")),
    ("signal", "signal", test("signal")),
    *((name, "ordered", test(name)) for name in ("isotonic", "jonckheere", "adjacent", "contrast")),
    *((name, "linear", test(name)) for name in ("dispersion", "wald", "score")),
    (
        "199 permutations",
        "groups",
        lambda d: rc.rank_test(d, method="permutation", n_resamples=199),
    ),
    *(
        ("estimate", kind, rc.rank_estimate)
        for kind in ("one column", "groups", "three columns", "ordered", "linear")
    ),
    ("estimate, sign scores", "linear", lambda d: rc.rank_estimate(d, scores="sign")),
    ("linearized", "linear", lambda d: rc.rank_estimate(d, "linearized")),
    *(
        (s, "three columns", lambda d, s=s: rc.estimate_scatter(d.values, s))
        for s in ("tyler", "s-estimator")
    ),
]


def measure(job, data):
    tracemalloc.start()
    job(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    times = []
    for _ in range(3):
        start = time.perf_counter()
        job(data)
        times.append(time.perf_counter() - start)
    return np.array([1000 * np.median(times), peak / 1e6])


if __name__ == "__main__":
    warnings.simplefilter("ignore", rc.RankcoreWarning)
    print(
        f"| method | data | ms at n={10 * N:,} | times n={N:,} | MB | times |\n|---|---|--:|--:|--:|--:|"
    )
    for name, kind, job in JOBS:
        job(design(kind, 200))
        small, large = (measure(job, design(kind, n)) for n in (N, 10 * N))
        print(
            f"| {name} | {kind} |",
            *(f"{b:.0f} | {b / a:.1f} |" for a, b in zip(small, large, strict=True)),
            flush=True,
        )
