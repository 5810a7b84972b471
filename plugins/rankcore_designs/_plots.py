"""Drawing the designs' data on matplotlib axes. Of many observations, a seeded sample is drawn."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Scale

Text = Callable[[object], str]

_DATA, _FIT, _NULL = "#3b6ea5", "#c8551b", "#444444"
_POINTS = {"s": 14, "color": _DATA, "alpha": 0.6}
_SCALE = (0.78, 0.33, 0.11), (0.87, 0.87, 0.85), (0.23, 0.43, 0.65)  # From low ratings to high.
_MOST_POINTS, _MOST_LINES = 3000, 200
_MOST_IN_A_LEGEND = 12
_LONGEST_LEVEL_LABELS = 50  # Characters in all; longer ones are slanted.


def _some(n: int) -> rc.Integers:
    return np.sort(np.random.default_rng(0).permutation(n)[:_MOST_POINTS])


def _jitter(n: int) -> rc.Floats:
    return np.random.default_rng(0).uniform(-0.15, 0.15, n)


def plot_groups(design: Any, axes: Any, text: Text) -> None:
    """Draw each group's observations and its median; of several columns, the first two."""
    if design.dim > 1:
        _plot_clouds(design, axes, text)
        return
    if design.blocks is not None and (counts := design.cell_counts()).max() == 1:
        table = np.full(counts.shape, np.nan)
        table[design.blocks, design.codes] = design.values
        _plot_subjects(table, axes)
    else:
        shown = _some(design.n)
        axes.scatter(design.codes[shown] + _jitter(len(shown)), design.values[shown], **_POINTS)
    _mark_groups(design.samples(), design.labels, axes, text)
    axes.set(xlabel=text(design.names[1]), ylabel=text(design.names[0]))


def _mark_groups(samples: Any, labels: Any, axes: Any, text: Text) -> None:
    places, labels = np.arange(len(labels)), list(map(text, labels))
    axes.hlines(
        list(map(np.median, samples)), places - 0.28, places + 0.28, color=_NULL, label="median"
    )
    axes.set_xticks(places, labels, rotation=60 * (sum(map(len, labels)) >= _LONGEST_LEVEL_LABELS))


def _plot_subjects(table: rc.Floats, axes: Any) -> None:
    """Join each row's values, across any that are missing."""
    shown = table[np.sort(np.random.default_rng(0).permutation(len(table))[:_MOST_LINES])]
    for row, offset in zip(shown, _jitter(len(shown)) / 2, strict=True):
        places = np.flatnonzero(~np.isnan(row))
        axes.plot(
            places + offset,
            row[places],
            "o-",
            color=_DATA,
            alpha=0.5,
            linewidth=0.8,
            markersize=3.5,
        )


def plot_pairs(sides: Any, names: Any, scale: Scale, axes: Any, text: Text) -> None:
    """Join the two values of each pair."""
    _plot_subjects(np.column_stack(sides), axes)
    _mark_groups(sides, names, axes, text)
    if scale.categories is not None:
        axes.set_yticks(range(len(scale.categories)), list(map(text, scale.categories)))


def plot_ratings(samples: Any, labels: Any, scale: Scale, axes: Any, text: Text) -> None:
    """Stack the shares of the ratings, a bar for each group."""
    categories = scale.categories or ()
    counts = np.array([np.bincount(s.astype(np.intp), minlength=len(categories)) for s in samples])
    shares, places = 100 * counts / counts.sum(axis=1, keepdims=True), np.arange(len(labels))
    for j, tone in enumerate(np.linspace(0, 1, len(categories))):
        colour = [np.interp(tone, (0, 0.5, 1), channel) for channel in zip(*_SCALE, strict=True)]
        left, name = shares[:, :j].sum(axis=1), text(categories[j])
        axes.barh(places, shares[:, j], 0.7, left, color=colour, edgecolor="white", label=name)
    axes.set_yticks(
        places,
        [f"{text(label)} (n = {n})" for label, n in zip(labels, counts.sum(axis=1), strict=True)],
    )
    axes.set(xlabel="percent", xlim=(0, 100), ylim=(len(labels) - 0.5, -0.5))
    axes.figure.set_figheight(min(1.4 + 0.45 * len(labels), 8))


def _plot_clouds(design: Any, axes: Any, text: Text) -> None:
    shown, names = _some(design.n), design.column_names()
    first, second = (design.checked_response().column(j).values[shown] for j in (0, 1))
    for code, label in enumerate(design.labels):
        rows = design.codes[shown] == code
        name = text(label) if len(design.labels) <= _MOST_IN_A_LEGEND else None
        axes.scatter(
            first[rows], second[rows], s=16, alpha=0.7, marker="os^Dv"[code % 5], label=name
        )
    axes.figure.set_figheight(3.8)
    axes.set(xlabel=text(names[0]), ylabel=text(names[1]))


def plot_trend(design: Any, axes: Any, result: Any) -> None:
    """Draw the groups' estimates with their intervals, or else their fit in a test's direction."""
    places = np.arange(len(design.labels))
    if isinstance(result, rc.EstimateResult):
        if result.names == tuple(map(str, design.labels)) and _is_in_units(design, result):
            ends = result.confidence_interval(result.shown_level)
            axes.vlines(places, *ends, color=_FIT, label=f"{_level(result)} interval")
            axes.plot(places, result.estimate, "o-", color=_FIT, label="isotonic fit")
        return
    said = (result.details.get("direction"), getattr(result, "alternative", None)) if result else ()
    spec = f"isotonic(direction={'decreasing' if 'decreasing' in said else 'increasing'})"
    with contextlib.suppress(rc.RankcoreError):  # Ratings have no such fit.
        estimator: Any = rc.registry.resolve("estimator", spec, design=type(design))
        design.admit(estimator)
        fit = estimator.estimate(design, rc.Score.resolve("wilcoxon"))
        axes.plot(places, fit.estimate, "o-", color=_FIT, label="isotonic fit")


def _level(result: rc.EstimateResult) -> str:
    return f"{100 * result.shown_level:g}%"


def _is_in_units(design: rc.Design, result: rc.EstimateResult) -> bool:
    """Say whether an estimate belongs on the axis of the data."""
    try:
        name = rc.parse_spec(result.estimator).name
        return bool(
            getattr(rc.registry.find("estimator", name, design=type(design)), "is_in_units", True)
        )
    except rc.RankcoreError:
        return True


def plot_sample(design: Any, axes: Any, result: Any, text: Text, columns: tuple[int, int]) -> None:
    """Draw one or two columns with the null value, and with an estimate and its interval or ellipse."""
    is_location = isinstance(result, rc.EstimateResult) and _is_in_units(design, result)
    values, estimate = design.values[_some(design.n)], result if is_location else None
    if design.dim == 1:
        _plot_line(design, axes, values, estimate, text)
    else:
        _plot_plane(design, axes, values, estimate, text, list(columns))


def _plot_line(design: Any, axes: Any, values: rc.Floats, estimate: Any, text: Text) -> None:
    axes.figure.set_figheight(1.9)
    axes.scatter(values, _jitter(len(values)), **_POINTS)
    axes.axvline(design.mu, color=_NULL, linestyle="--", label="null value")
    if estimate is not None:
        axes.plot(estimate.estimate, -0.35, "o", color=_FIT, label="estimate")
        ends = estimate.confidence_interval(estimate.shown_level)
        axes.plot(ends, [-0.35, -0.35], color=_FIT, label=f"{_level(estimate)} interval")
    axes.set(xlabel=text(design.names[0]), yticks=[], ylim=(-0.5, 0.3))
    axes.spines["left"].set_visible(False)


def _plot_plane(
    design: Any, axes: Any, values: rc.Floats, estimate: Any, text: Text, pair: list[int]
) -> None:
    axes.figure.set_figheight(3.8)
    axes.scatter(*values[:, pair].T, **_POINTS)
    axes.plot(*np.asarray(design.mu)[pair], "x", color=_NULL, markersize=9, label="null value")
    if estimate is not None:
        axes.plot(*estimate.estimate[pair], "o", color=_FIT, label="estimate")
    if hasattr(estimate, "confidence_ellipsoid"):
        region, angles = (
            estimate.confidence_ellipsoid(estimate.shown_level),
            np.linspace(0, 2 * np.pi, 200),
        )
        root = np.linalg.cholesky(region.matrix[np.ix_(pair, pair)])
        edge = root @ [np.cos(angles), np.sin(angles)] + region.center[pair, None]
        axes.plot(*edge, color=_FIT, label=f"{_level(estimate)} confidence region")
    axes.set(xlabel=text(design.names[pair[0]]), ylabel=text(design.names[pair[1]]))


def plot_association(sides: Any, axes: Any, text: Text) -> None:
    """Draw two variables against each other; ratings are jittered."""
    shown, rng, points = _some(len(sides[0].values)), np.random.default_rng(0), []
    for side, axis in zip(sides, (axes.xaxis, axes.yaxis), strict=True):
        values = side.values.reshape(len(side.values), -1)[shown, 0]
        if (categories := side.scale.categories) is not None:
            values = values + rng.uniform(-0.15, 0.15, len(values))
            axis.set_ticks(range(len(categories)), list(map(text, categories)))
        axis.set_label_text(text(side.names[0]))
        points.append(values)
    axes.scatter(*points, **_POINTS)
