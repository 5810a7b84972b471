"""The level of the default tests, and the coverage of the default intervals.

    python benchmarks/calibration.py [--workers N | --scheduler ADDRESS] [WORD...]

It prints the tables of docs/calibration.md, for the cells whose names hold all the words. Finished blocks are
kept in build/, so a run that is stopped goes on where it was, until the source changes.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Each block has a process of its own.

import argparse
import collections
import concurrent.futures
import contextlib
import hashlib
import json
import pickle
import warnings
import zlib
from pathlib import Path

import calibration_cells
import cloudpickle
import numpy as np
from scipy import stats

import rankcore as rc

ROOT = Path(__file__).resolve().parent.parent
BLOCK = 500
LEVEL, FAR_LEVEL = 0.05, 0.001
WORST_LEVEL, WORST_MISS, WORST_FAR_LEVEL = 0.055, 0.06, 0.0011


def tally(cell, size, block):
    """Count what happens in one block of replicates, which has a seed of its own."""
    rng, counts = (
        np.random.default_rng([zlib.crc32(cell.name.encode()), cell.replicates, block]),
        collections.Counter(),
    )
    for _ in range(BLOCK):
        try:
            with warnings.catch_warnings(record=True) as said:
                warnings.simplefilter("always", rc.RankcoreWarning)
                result, outcome = cell.judge(cell.draw(rng, size), int(rng.integers(2**31)))
        except (rc.DataError, rc.ConvergenceError):
            counts["failed"] += 1
            continue
        is_wrong = bool(outcome if cell.is_interval else outcome <= LEVEL)
        is_quiet = not (said or result.warnings)
        counts.update(done=1, wrong=is_wrong, quiet=is_quiet, quiet_wrong=is_quiet and is_wrong)
        counts["far"] += bool(not cell.is_interval and outcome <= FAR_LEVEL)
    return {key: int(count) for key, count in counts.items()}


def unpack_and_call(packed):
    function, *arguments = pickle.loads(packed)
    return function(*arguments)


def run(cells, executor, store):
    """Return each cell's size and counts. `store` is a file with a line for each finished job."""
    known = {}
    for line in store.read_text().splitlines() if store.exists() else ():
        with contextlib.suppress(ValueError):  # The last line may be cut short.
            key, value = json.loads(line)
            known[key] = value

    def finish(jobs):
        futures = {
            executor.submit(unpack_and_call, cloudpickle.dumps(job)): key
            for key, job in jobs.items()
            if key not in known
        }
        try:
            for future in concurrent.futures.as_completed(futures):
                known[futures[future]] = future.result()
                with store.open("a") as file:
                    file.write("\n" + json.dumps([futures[future], future.result()]))
        finally:
            for future in futures:
                future.cancel()

    finish({cell.name: (calibration_cells.size_of, cell) for cell in cells})
    blocks = {cell: range(cell.replicates // BLOCK) for cell in cells}
    finish({f"{c.name} {b}": (tally, c, known[c.name], b) for c in cells for b in blocks[c]})
    return {
        c: (
            known[c.name],
            sum(
                (collections.Counter(known[f"{c.name} {b}"]) for b in blocks[c]),
                collections.Counter(),
            ),
        )
        for c in cells
    }


def interval(count, total):
    """Clopper and Pearson's, at 95%."""
    return tuple(stats.binomtest(count, total).proportion_ci())


def verdict(count, total, worst):
    low, high = interval(count, total)
    return "**missed**" if low > worst else "met" if high <= worst else "open"


def percent(count, total, digits=1):
    if not total:
        return ""
    rate, low, high = (f"{100 * x:.{digits}f}" for x in (count / total, *interval(count, total)))
    return f"{rate} ({low} to {high})"


def row(cell, size, counts):
    done, wrong, quiet, quiet_wrong = (counts[k] for k in ("done", "wrong", "quiet", "quiet_wrong"))
    start = [cell.name, f"{size:,}", f"{cell.replicates:,}", counts["failed"], done - quiet]
    if cell.is_interval:
        rates = [percent(done - wrong, done), percent(quiet - quiet_wrong, quiet) * (quiet < done)]
        return [*start, *rates, verdict(wrong, done, WORST_MISS)]
    far = percent(counts["far"], done, 2)
    if verdict(counts["far"], done, WORST_FAR_LEVEL) == "**missed**":
        far = f"**{far}**"
    rates = [percent(wrong, done), percent(quiet_wrong, quiet) * (quiet < done)]
    return [*start, *rates, verdict(wrong, done, WORST_LEVEL), far]


def tables(found):
    for is_interval, rate in ((False, "level at 5%"), (True, "coverage at 95%")):
        head = [
            "method and data",
            "rows",
            "replicates",
            "failed",
            "warned",
            rate,
            "with no warning",
            "goal",
        ]
        head += ["level at 0.1%"] * (not is_interval)
        rows = [row(cell, *found[cell]) for cell in found if cell.is_interval == is_interval]
        for cells in [head, ["---", *["--:"] * (len(head) - 1)], *rows] if rows else ():
            yield f"| {' | '.join(map(str, cells))} |"
        yield ""


def digest_of_the_source():
    files = [
        *ROOT.glob("rankcore/**/*.py"),
        *ROOT.glob("plugins/**/*.py"),
        *ROOT.glob("benchmarks/calib*.py"),
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:12]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("words", nargs="*")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--scheduler")
    options = parser.parse_args()
    cells = [c for c in calibration_cells.CELLS if all(word in c.name for word in options.words)]
    store = ROOT / "build" / f"calibration-{digest_of_the_source()}.jsonl"
    store.parent.mkdir(exist_ok=True)
    cloudpickle.register_pickle_by_value(calibration_cells)  # Other machines have only rankcore.
    with contextlib.ExitStack() as stack:
        if options.scheduler:
            import distributed

            executor = stack.enter_context(distributed.Client(options.scheduler)).get_executor()
        else:
            executor = stack.enter_context(concurrent.futures.ProcessPoolExecutor(options.workers))
        print("\n".join(tables(run(cells, executor, store))))


if __name__ == "__main__":
    main()
