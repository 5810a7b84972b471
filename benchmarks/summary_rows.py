"""How often an honest file is refused or doubted, and how often a mean or a total passes in silence."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import rankcore as rc
from rankcore_runner._reading.delimited import Delimited
from rankcore_runner._reading.source import Source
from rankcore_runner._reading.table import Table

HONEST_FILES, FILES_WITH_A_SUMMARY = 10_000, 1000  # For each layout.
SOURCE = Source(Path("-"))
RATINGS = ["Poor", "Fair", "Average", "Good", "Excellent"]


def measurements(rng, shape):
    """Normal or skewed values with 0 to 3 decimals, whose columns may be strongly correlated."""
    correlation = rng.choice([0, 0.5, 0.95])
    z = correlation**0.5 * rng.normal(size=(shape[0], 1))
    z = z + (1 - correlation) ** 0.5 * rng.normal(size=shape)
    return (20 + 5 * z if rng.random() < 0.5 else 10 * np.exp(z)).round(rng.integers(4))


def ratings(rng, shape):
    """Five-point answers, in which a respondent's level counts for much."""
    return (rng.normal(3, 1, (shape[0], 1)) + rng.normal(0, 0.7, shape)).round().clip(1, 5)


def long_table(rng):
    subjects, visits = rng.choice([3, 6, 12, 30]), rng.choice([3, 4, 6])
    draw = [measurements, ratings, lambda rng, shape: rng.integers(0, 11, shape)][rng.integers(3)]
    frame = pd.DataFrame({"id": np.arange(subjects).repeat(visits) + 1})
    frame["day"] = np.tile(7 * np.arange(visits), subjects)
    frame["age"] = rng.integers(20, 70, subjects).repeat(visits)
    frame["y"] = draw(rng, (subjects, visits)).ravel()
    frame["y"] = frame["y"].mask(rng.random(len(frame)) < rng.choice([0, 0.05]))
    roles = dict.fromkeys(["id", "day"][: rng.integers(1, 3)], "labels")
    return frame.drop(columns=[name for name in ("day", "age") if rng.random() < 0.5]), roles


def wide_table(rng):
    values = measurements(rng, (rng.choice([6, 12, 30, 100]), rng.choice([1, 2, 5])))
    frame = pd.DataFrame(values).add_prefix("y")
    if rng.random() < 0.5:
        frame.insert(0, "id", [f"s{i}" for i in frame.index])
    return frame, {}


def samples_table(rng):
    sizes = rng.integers(4, 15, rng.choice([2, 3, 6]))
    values = measurements(rng, (sizes.max(), len(sizes)))
    frame = pd.DataFrame({f"y{j}": pd.Series(values[:size, j]) for j, size in enumerate(sizes)})
    return frame, dict.fromkeys(frame, "numbers")


def rating_table(rng):
    n = rng.choice([8, 12, 30, 100])
    frame = pd.DataFrame(ratings(rng, (n, rng.choice([1, 3, 20])))).add_prefix("y")
    frame.insert(0, "arm", np.array(["a", "b"])[2 * np.arange(n) // n])
    if rng.random() < 0.5:  # It is not in use, so no levels are declared.
        frame["overall"] = rng.choice(RATINGS, n)
    return frame, {"arm": "labels"}


def count_table(rng):
    n = rng.choice([6, 12, 30, 100])
    means = rng.lognormal(rng.choice([-1, 1, 4]), 1, (n, 1))
    frame = pd.DataFrame(rng.negative_binomial(2, 2 / (2 + means), (n, rng.choice([1, 4, 12]))))
    return frame.add_prefix("y").assign(site=np.arange(n) // 3), {"site": "labels"}


def redcap_table(rng):
    """A screening row of check boxes and then the visits. The last arm is small, and subjects leave."""
    rows, subjects = [], rng.choice([6, 12, 30])
    for subject in range(subjects):
        arm, events = 1 + (subject >= subjects - 1), ["week_1", "week_2", "week_3"]
        if rng.random() < 0.3:
            events = [*events[: rng.integers(3)], "early_exit"]
        boxes = {f"symptom___{i}": int(rng.random() < 0.25) for i in range(10)}
        rows.append({"id": 101 + subject, "event": f"screening_arm_{arm}", **boxes})
        for event, weight in zip(events, measurements(rng, (1, 3))[0], strict=False):
            scores = {"y0": rng.integers(5), "y1": rng.integers(5), "y2": weight}
            rows.append({"id": 101 + subject, "event": f"{event}_arm_{arm}", **scores})
    return pd.DataFrame(rows), {}


LAYOUTS = {
    "long": long_table,
    "wide": wide_table,
    "a column for each group": samples_table,
    "ratings": rating_table,
    "counts": count_table,
    "REDCap": redcap_table,
}


def with_a_summary(frame, statistic, are_samples):
    """Add a row with no label; or a value below each sample."""
    summary = frame.filter(regex="^y").agg(statistic).round(4)
    if are_samples:
        return pd.DataFrame({k: pd.Series([*frame[k].dropna(), v]) for k, v in summary.items()})
    return pd.concat([frame, summary.to_frame().T])


def verdict(frame, roles, are_samples):
    table = Table(SOURCE, "", Delimited(frame.to_csv(index=False).encode(), SOURCE))
    try:
        rows = table.observations(roles, stacked=list(roles), are_samples=are_samples)
    except rc.DataError:
        return "refused"
    return "warned" if rows.warnings else "silent"


def shares(rng, draw, files, statistic=None):
    verdicts, are_samples = [], draw is samples_table
    for _ in range(files):
        frame, roles = draw(rng)
        if statistic:
            frame = with_a_summary(frame, statistic, are_samples)
        verdicts.append(verdict(frame, roles, are_samples))
    return {word: verdicts.count(word) / files for word in ("refused", "warned", "silent")}


def main(honest_files=HONEST_FILES, files_with_a_summary=FILES_WITH_A_SUMMARY):
    print(
        "| layout | honest: refused | warned | a mean: refused | silent | a total: refused | silent |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for seed, (name, draw) in enumerate(LAYOUTS.items()):
        rng = np.random.default_rng(seed)
        honest = shares(rng, draw, honest_files)
        cells = [f"{honest['refused']:.2%}", f"{honest['warned']:.1%}"]
        for statistic in ("mean", "sum"):
            found = shares(rng, draw, files_with_a_summary, statistic)
            cells += [f"{found['refused']:.1%}", f"{found['silent']:.1%}"]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
