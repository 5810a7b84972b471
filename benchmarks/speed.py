"""rankcore beside its peers. Each time is the median of several runs, taken in turn.

Give words to run only the jobs whose names hold them. A peer that is not installed is skipped.
"""

import functools
import io
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse, stats

import rankcore as rc
from rankcore_runner._reading.files import read_table
from rankcore_runner._reading.source import Source

RNG = np.random.default_rng(0)
FOLDER = Path(tempfile.mkdtemp())


class InR:
    """A job for R, which times itself so that starting R does not count."""

    def __init__(self, package, data, call):
        if not shutil.which("Rscript"):
            raise ImportError("R")
        np.savetxt(FOLDER / "data.txt", data)
        self.script = (
            f"suppressMessages(library({package})); d <- read.table('{FOLDER}/data.txt'); set.seed(1);"
            f"f <- function() {call}; f(); t <- system.time(v <- f())[3]; cat('', t, format(v, digits=15))"
        )

    def timed(self):
        done = subprocess.run(["Rscript", "-e", self.script], capture_output=True, text=True)
        if done.returncode:
            raise ImportError("an R package")
        return tuple(map(float, done.stdout.split()[-2:]))


def timed(job, calls):
    if isinstance(job, InR | InIllico):
        return job.timed()
    start = time.perf_counter()
    for _ in range(calls):
        value = job()
    return (time.perf_counter() - start) / calls, value


def regression(n, peer, groups=0):
    x = np.eye(groups)[np.arange(n) % groups, 1:] if groups else RNG.normal(size=(n, 10))
    y, full = x.sum(axis=1) + RNG.standard_t(3, n), np.c_[np.ones(n), x]

    def ours():
        fit = rc.rank_estimate(rc.Linear(y, x))
        return fit.estimate + 0 * fit.stderr

    if peer == "lstsq":
        tracemalloc.start()
        ours()
        peak = tracemalloc.get_traced_memory()[1] / (x.nbytes + y.nbytes)
        tracemalloc.stop()
        print(f"Peak memory of the regression: {peak:.1f} times the data.", file=sys.stderr)
        return ours, lambda: np.linalg.lstsq(full, y)[0], 6 / np.sqrt(n)
    from statsmodels.robust.robust_linear_model import RLM

    return (
        ours,
        lambda: (fit := RLM(y, full).fit()).params + 0 * fit.bse,
        2 / np.sqrt(n / (4 * groups or 1)),
    )


def signed_rank(n):
    x = RNG.normal(size=n)
    return (
        lambda: rc.rank_test(rc.OneSample(x), method="asymptotic").pvalue,
        lambda: stats.wilcoxon(x, method="asymptotic").pvalue,
        1e-9,
    )


def rank_sum(n):
    x, y = RNG.normal(size=(2, n // 2))
    return (
        lambda: rc.rank_test(rc.Groups.from_samples(x, y), method="asymptotic").pvalue,
        lambda: stats.mannwhitneyu(x, y, method="asymptotic", use_continuity=False).pvalue,
        1e-9,
    )


def comparisons(intervals):
    import pandas as pd
    from scikit_posthocs import posthoc_dscf

    table = pd.DataFrame({"y": RNG.normal(size=500), "g": np.arange(500) % 10})

    def ours():
        design = rc.Groups(table.y, table.g)
        return rc.rank_test(design, "pairwise", method="asymptotic", intervals=intervals).pvalue

    return ours, lambda: posthoc_dscf(table, val_col="y", group_col="g").to_numpy().min(), 2e-3


def friedman():
    table = RNG.normal(size=(100_000, 5))
    blocks, groups = np.divmod(np.arange(table.size), 5)
    return (
        lambda: rc.rank_test(rc.Groups(table.ravel(), groups, blocks=blocks)).pvalue,
        lambda: stats.friedmanchisquare(*table.T).pvalue,
        1e-7,
    )


def columns(method):
    y, groups = RNG.normal(size=(200, 20_000)), np.arange(200) % 2
    y[groups == 1, :500] += RNG.exponential(0.5, 500)
    first, second = y[groups == 0], y[groups == 1]
    return (
        lambda: (
            rc.rank_test(rc.Groups(y, groups), "each-column", method=method).table.pvalue.values
        ),
        lambda: stats.mannwhitneyu(first, second, use_continuity=False).pvalue,
        1e-9 if method == "asymptotic" else 2e-3,
    )


def step_down():
    y, groups = RNG.normal(size=(200, 20_000)), np.arange(200) % 2
    labels = RNG.integers(2, size=(1000, 200)).astype(float)

    def product():
        for _ in range(10):
            labels @ y

    return (
        lambda: rc.rank_test(rc.Groups(y, groups), "each-column", adjust="step-down"),
        product,
        None,
    )


class InIllico:
    """A job for illico, which needs an older pandas: ILLICO_PYTHON names an interpreter that has it."""

    SCRIPT = """
import sys, time, anndata, illico, numpy, pandas, scipy.sparse
y = scipy.sparse.load_npz(sys.argv[1])
data = anndata.AnnData(y, obs=pandas.DataFrame({"g": (numpy.arange(y.shape[0]) % 10).astype(str)}))
for _ in range(2):
    start = time.perf_counter()
    found = illico.asymptotic_wilcoxon(data, False, "g", n_threads=2, use_continuity=False)
print(time.perf_counter() - start, found.p_value.mean())
"""

    def __init__(self, matrix):
        sparse.save_npz(FOLDER / "matrix.npz", matrix, compressed=False)

    def timed(self):
        python = os.environ.get("ILLICO_PYTHON", sys.executable)
        words = [python, "-c", self.SCRIPT, FOLDER / "matrix.npz"]
        done = subprocess.run(words, capture_output=True, text=True)
        if done.returncode:
            raise ImportError("illico")
        return tuple(map(float, done.stdout.split()[-2:]))


def sparse_columns(values, layout):
    parts = [RNG.random((5000, 5000), dtype=np.float32) < 0.08 for _ in range(10)]
    y = sparse.vstack([sparse.csr_matrix(part, dtype=np.float32) for part in parts], format=layout)
    y.data[:] = RNG.geometric(0.4, y.nnz) if values == "counts" else RNG.exponential(size=y.nnz)
    groups, options = np.arange(50_000) % 10, {"test": "one-vs-rest", "method": "asymptotic"}
    return (
        lambda: rc.rank_test(rc.Groups(y, groups), "each-column", **options).table.pvalue.mean(),
        InIllico(y),
        1e-6,
    )


def association(test):
    x, y = RNG.normal(size=(2, 10**6))
    key, peer = ("tau_b", stats.kendalltau) if test == "kendall" else (test, stats.spearmanr)
    return (
        lambda: rc.rank_test(rc.Association(x, y), test).details[key],
        lambda: peer(x, y).statistic,
        1e-12,
    )


def with_coin(y, call, tolerance, **options):
    groups = np.arange(len(y)) % 2
    return (
        lambda: rc.rank_test(rc.Groups(y, groups), **options).pvalue,
        InR("coin", np.c_[y, groups], f"as.numeric(pvalue({call.format('V1 ~ factor(V2), d')}))"),
        tolerance,
    )


def hodges_lehmann():
    x = RNG.normal(size=10**6)
    return (
        lambda: rc.rank_estimate(rc.OneSample(x)).confidence_interval(),
        lambda: stats.wilcoxon(x),
        None,
    )


def tyler():
    from statsmodels.robust.covariance import cov_tyler

    x = RNG.standard_t(3, (10**5, 5)) @ RNG.normal(size=(5, 5))
    return (
        lambda: rc.estimate_scatter(x, center=0).matrix,
        lambda: (v := cov_tyler(x, eps=1e-11, maxiter=1000).cov) / np.linalg.det(v) ** 0.2,
        1e-9,
    )


def s_estimator():
    x = RNG.normal(size=(10**4, 5)) + 5 * (RNG.random((10**4, 1)) < 0.2)
    return (
        lambda: np.linalg.slogdet(rc.estimate_scatter(x, "s-estimator").matrix)[1],
        InR("rrcov", x, "log(det(CovSest(as.matrix(d))@cov))"),
        1e-6,
    )


def interdirection():
    design = rc.OneSample(RNG.normal(size=(10**6, 2)))
    return (
        *(
            lambda name=name: rc.rank_test(design, name).pvalue
            for name in ("interdirection", "spatial")
        ),
        0.01,
    )


def jonckheere():
    from statsmodels.stats.nonparametric import jonckheere_terpstra

    samples = list(RNG.normal(size=(5, 20_000)))
    return (
        lambda: (
            rc.rank_test(
                rc.Ordered.from_samples(*samples), "jonckheere", method="asymptotic"
            ).pvalue
        ),
        lambda: jonckheere_terpstra(samples).pvalue,
        1e-6,
    )


def new_process():
    programs = (
        "import rankcore as rc; rc.rank_test(rc.OneSample([1, 2, -3, 4, 5]))",
        "import scipy.stats",
    )
    # An installed package has its bytecode, so the first run must be allowed to write ours.
    run = functools.partial(subprocess.check_call, env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""})
    return *(functools.partial(run, [sys.executable, "-c", p]) for p in programs), None


def reading():
    text = io.StringIO()
    table = pd.DataFrame(RNG.normal(size=(10**4, 10)).round(6)).assign(
        arm=RNG.choice(["a", "b"], 10**4)
    )
    table.to_csv(text, index=False, header=False)
    path = FOLDER / "large.csv"
    path.write_text(",".join(f"c{j}" for j in range(11)) + "\n" + text.getvalue() * 104)

    def ours():
        table = read_table(Source(path))
        table = table.observations({"c0": "numbers", "c10": "labels"})
        return table.column("c0").values.sum() + len(table.column("c10", "labels").values)

    return ours, lambda: (table := pd.read_csv(path)).c0.sum() + len(table), 1e-6


# The name, the peer, the goal as our time over the peer's, and the pair of jobs with their tolerance.
JOBS = [
    (
        "Wilcoxon regression, n=1e6, p=10",
        "`numpy.linalg.lstsq`",
        4,
        lambda: regression(10**6, "lstsq"),
    ),
    ("Wilcoxon regression, n=1e4", "statsmodels `RLM`", 1 / 5, lambda: regression(10**4, "RLM")),
    ("Wilcoxon regression, n=1e6", "statsmodels `RLM`", 1 / 10, lambda: regression(10**6, "RLM")),
    ("Wilcoxon regression, n=200", "statsmodels `RLM`", 1.5, lambda: regression(200, "RLM")),
    (
        "Wilcoxon regression, 50 groups of 10",
        "statsmodels `RLM`",
        2,
        lambda: regression(500, "RLM", 50),
    ),
    (
        "Wilcoxon regression, 100 groups of 10",
        "statsmodels `RLM`",
        2,
        lambda: regression(1000, "RLM", 100),
    ),
    ("all pairs, 10 groups of 50", "scikit-posthocs `posthoc_dscf`", 1, lambda: comparisons(False)),
    ("all pairs with their intervals", "the same, with none", 5, lambda: comparisons(True)),
    ("Friedman, 100,000 blocks of 5", "scipy `friedmanchisquare`", 1, friedman),
    (
        "20,000 columns of 200, asymptotic",
        "scipy `mannwhitneyu`",
        1 / 3,
        lambda: columns("asymptotic"),
    ),
    ("20,000 columns of 200, `auto`", "the same", 1, lambda: columns("auto")),
    ("20,000 columns of 200, `step-down`", "the matrix product alone", 3, step_down),
    (
        "sparse counts by rows, 50,000 by 5,000, 10 groups",
        "illico",
        1,
        lambda: sparse_columns("counts", "csr"),
    ),
    ("sparse floats by columns, likewise", "illico", 1, lambda: sparse_columns("floats", "csc")),
    ("Spearman, n=1e6", "scipy `spearmanr`", 2 / 3, lambda: association("correlation")),
    ("Kendall, n=1e6", "scipy `kendalltau`", 1.2, lambda: association("kendall")),
    ("signed-rank, n=1e6", "scipy `wilcoxon`", 1 / 1.5, lambda: signed_rank(10**6)),
    ("rank-sum, n=1e6", "scipy `mannwhitneyu`", 1 / 1.5, lambda: rank_sum(10**6)),
    ("signed-rank, n=30", "scipy `wilcoxon`", 1 / 3, lambda: signed_rank(30)),
    ("rank-sum, n=30", "scipy `mannwhitneyu`", 1 / 3, lambda: rank_sum(30)),
    (
        "exact rank-sum with ties, 200+200",
        "coin",
        1 / 5,
        lambda: with_coin(
            RNG.normal(size=400).round(1),
            "wilcox_test({}, distribution='exact')",
            1e-9,
            method="exact",
        ),
    ),
    (
        "1e5 permutations, 500+500, normal scores",
        "coin",
        1 / 2,
        lambda: with_coin(
            RNG.normal(size=1000),
            "normal_test({}, distribution=approximate(1e5))",
            0.01,
            scores="normal",
            method="permutation",
            n_resamples=10**5,
        ),
    ),
    (
        "Hodges-Lehmann with its interval, n=1e6",
        "scipy `wilcoxon`, the test alone",
        5,
        hodges_lehmann,
    ),
    ("Tyler's scatter, n=1e5, k=5", "statsmodels `cov_tyler`", 1 / 1.5, tyler),
    ("S-estimator, n=1e4, k=5", "rrcov `CovSest`", 1 / 3, s_estimator),
    ("interdirection test, n=1e6, k=2", "our `spatial` test", 2, interdirection),
    ("Jonckheere, N=1e5, 5 groups", "statsmodels `jonckheere_terpstra`", 1 / 40, jonckheere),
    ("a new process, with one small test", "`import scipy.stats`", 0.6, new_process),
    ("reading a 100 MB CSV", "`pandas.read_csv`", 2, reading),
]


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def main():
    print("| job | rankcore | beside | its time | ratio | goal |\n|---|--:|---|--:|--:|--:|")
    for name, peer, goal, make in JOBS:
        if sys.argv[1:] and not any(word in name for word in sys.argv[1:]):
            continue
        try:
            *pair, tolerance = make()
            (first, ours), (second, theirs) = (timed(job, 1) for job in pair)
        except ImportError:
            print(f"| {name} | | {peer} is not installed | | | |")
            continue
        if tolerance is not None:
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance, err_msg=name)
        calls, runs = (200 if first < 0.003 else 1), (3 if second > 0.5 else 7)
        times = [[timed(job, calls)[0] for job in pair] for _ in range(runs)]
        own, other = map(statistics.median, zip(*times, strict=True))
        verdict = f"{goal:.2g}" + " (missed)" * (own / other > goal)
        print(
            f"| {name} | {duration(own)} | {peer} | {duration(other)} | {own / other:.2g} | {verdict} |",
            flush=True,
        )


if __name__ == "__main__":
    try:
        main()
    finally:
        shutil.rmtree(FOLDER)
