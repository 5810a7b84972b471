"""Awkward data and options for any registered design and method, and other ways to write the same data.

Nothing here names a design or a method. The shapes come from each design's own examples.
"""

import contextlib
import re

import attrs
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import rankcore as rc

SIZES = [3, 5, 8, 12, 12, 18, 24, 24, 36, 60]
# All are short decimals, so that 32 bits hold the same data.
VALUES = {
    "distinct": lambda rng, shape: rng.normal(size=shape).round(4),
    "tenths": lambda rng, shape: (5 + 0.4 * rng.normal(size=shape)).round(1) - 4.9,
    "heavy": lambda rng, shape: rng.standard_cauchy(shape).clip(-999, 999).round(2),
    "ratings": lambda rng, shape: rng.integers(-1, 4, shape).astype(float),
    "mostly zero": lambda rng, shape: (
        rng.exponential(size=shape).round(1) * (rng.random(shape) < 0.3)
    ),
}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def _groups(rng, n):
    """Two or three groups, many tiny ones, or very unequal ones."""
    k = pick(rng, [2, 2, 3, 3, 4, min(max(n // 2, 2), 9)])
    if rng.random() < 0.6:
        return np.arange(n) % k
    return np.unique(rng.choice(k, n, p=rng.dirichlet(np.ones(k))), return_inverse=True)[1]


def _blocks(rng, n, groups):
    """Complete blocks, a few large ones, or ones of any size."""
    width = groups.max() + 1 if groups is not None else 3
    layouts = [np.arange(n) // width, np.arange(n) // width, np.arange(n) // (3 * width)]
    return pick(rng, [*layouts, rng.integers(max(n // 3, 2), size=n)])


def _numbers(rng, shape, kind, signal):
    values = (VALUES[kind](rng, shape).T + signal).T.round(4)
    for cell, chance in ((np.nan, 0.2), (np.inf, 0.1), (-np.inf, 0.04)):
        if rng.random() < chance:
            values[rng.random(shape) < pick(rng, [0.05, 0.05, 0.3])] = cell
    return values


def draw_data(rng, design, many_columns):
    """Return a design's arguments: floats, and labels as whole numbers from 0."""
    n, parameters = pick(rng, SIZES), design.parameters()
    example = pick(rng, design.examples(rng, n))
    labels = {key: _groups(rng, n) for key in design.label_arguments if key in example}
    groups = next(iter(labels.values()), None)
    for key in design.label_arguments:
        if key in parameters and key not in labels and rng.random() < 0.4:
            labels[key] = _blocks(rng, n, groups)
    data, kind = example | labels, pick(rng, list(VALUES))
    floats = [key for key, value in example.items() if np.asarray(value).dtype.kind == "f"]
    common = rng.integers(3, size=n) if groups is None else groups
    widened = floats[: rng.integers(1, 3)] if many_columns else ()
    for key in floats:
        shape = (n, 3) if key in widened else np.shape(example[key])
        kind = kind if rng.random() < 0.7 else pick(rng, list(VALUES))
        data[key] = _numbers(rng, shape, kind, pick(rng, [0, 0, 1, 3]) * common)
    return data


def _choices(method, name):
    """Read the words that an option takes from the error for another word."""
    try:
        method(**{name: "?"})
    except rc.RankcoreError as error:
        listed = re.search(r"Choose from: (.*?)\.?$", str(error))
        return listed[1].split(", ") if listed else []
    except (TypeError, ValueError):
        return []
    return []


def draw_options(rng, method, design):
    """Change some of a method's switches, choices and inner tests."""
    inner = [test.name for test in rc.registry.components("statistic", design=design)]
    # These take any text, and check it when they run.
    unlisted = {"test": inner, "adjust": rc.null.ADJUSTMENTS, "drop": ["x1", "x2"], "control": [0]}
    options = {}
    for field in attrs.fields(method) if attrs.has(method) else ():
        choices = [not field.default] if isinstance(field.default, bool) else []
        choices = choices or unlisted.get(field.name) or _choices(method, field.name)
        if choices and rng.random() < 0.35:
            options[field.name] = pick(rng, choices)
    return options


def draw_score(rng):
    scores = rc.registry.components("score")
    with contextlib.suppress(rc.RankcoreError):  # It needs an option.
        return rc.Score.resolve(pick(rng, scores).name if rng.random() < 0.4 else "wilcoxon").spec
    return "wilcoxon"


def _is_floats(column):
    return np.asarray(column).dtype.kind == "f"


def shuffled(rng, data):
    rows = rng.permutation(len(next(iter(data.values()))))
    return {key: np.asarray(column)[rows] for key, column in data.items()}


def in_other_units(data, factor):
    return {key: column * factor if _is_floats(column) else column for key, column in data.items()}


def renamed(rng, design, data):
    """Give the labels other names, which sort in another order. The groups keep theirs by ``order``."""
    changed, keys = dict(data), [key for key in design.label_arguments if key in data]
    for key in keys:
        names = np.array([f"label {number}" for number in rng.permutation(data[key].max() + 1)])
        if key == keys[0] and "order" in design.parameters():
            changed["order"] = names[np.unique(data[key])].tolist()
        elif design.parameters()[key].default is not None:  # Their order may give a test its sign.
            names.sort()
        changed[key] = names[data[key]]
    return changed


def _table(make):
    return lambda x: make({f"x{j + 1}": column for j, column in enumerate(x.T)})


def _arrow(column):
    return pa.chunked_array([pa.array(column, from_pandas=True).dictionary_encode()])


# Each takes one column, and a matrix.
CONTAINERS = {
    "list": (np.ndarray.tolist, np.ndarray.tolist),
    "masked": (lambda x: np.ma.array(np.where(x == x, x, 7), mask=x != x),) * 2,
    "pandas": (pd.Series, _table(pd.DataFrame)),
    "polars": (pl.Series, _table(pl.DataFrame)),
    "arrow": (_arrow, _table(lambda columns: pa.table({k: _arrow(c) for k, c in columns.items()}))),
    "other byte order": (lambda x: x.astype(x.dtype.newbyteorder()),) * 2,
}


def in_container(data, container, dtype):
    changed = {}
    for key, column in data.items():
        array = np.asarray(column).astype(dtype) if _is_floats(column) else np.asarray(column)
        changed[key] = CONTAINERS[container][array.ndim - 1](array)
    return changed
