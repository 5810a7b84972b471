"""Plots of data and results. Each returns a matplotlib figure; they need the extra ``plot``.

Names and labels are drawn as plain text. Of many observations, a seeded sample is drawn.
"""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np

import rankcore as rc
from rankcore_runner._extras import require

__all__ = ["curves", "groups", "regression", "sample", "scores"]

_DATA, _FIT, _NULL = "#3b6ea5", "#c8551b", "#444444"
_MOST_POINTS = 3000
_Arguments = ParamSpec("_Arguments")


def _without_tex(plot: Callable[_Arguments, Any]) -> Callable[_Arguments, Any]:
    """Keep names away from LaTeX, which would run them, whatever a matplotlibrc says."""

    @functools.wraps(plot)
    def wrapper(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Any:
        with require("matplotlib", "plot").rc_context({"text.usetex": False}):
            figure = plot(*args, **kwargs)
            for panel in figure.axes:  # Ticks are made on demand, as copies of the first.
                for axis in (panel.xaxis, panel.yaxis):
                    axis.get_major_ticks()
                    axis.get_minor_ticks(1)
        return figure

    return wrapper


def _figure(panels: int = 1, height: float = 3.2) -> tuple[Any, Any]:
    figure = require("matplotlib.figure", "plot").Figure(
        figsize=(5.6, height), layout="constrained"
    )
    axes = figure.subplots(1, panels, squeeze=False)[0]
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes[0] if panels == 1 else axes


def _plain(text: object) -> str:
    """Shorten a name, and keep matplotlib from reading it as mathematics or hiding it."""
    text = rc.printable(str(text))
    text = text if len(text) <= 40 else text[:39] + "\N{HORIZONTAL ELLIPSIS}"
    return " " * text.startswith("_") + text.replace("$", r"\$")


def _some(n: int) -> rc.Integers:
    return (
        np.arange(n)
        if n <= _MOST_POINTS
        else np.random.default_rng(0).choice(n, _MOST_POINTS, replace=False)
    )


def _jitter(n: int) -> rc.Floats:
    return np.random.default_rng(0).uniform(-0.15, 0.15, n)


def _legend(figure: Any) -> None:
    labelled = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    columns = 2 if max(map(len, labelled), default=0) > 20 else 3
    figure.legend(
        labelled.values(),
        labelled,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize="small",
    )


@_without_tex
def groups(design: rc.Groups | rc.Ordered, result: rc.Result | None = None) -> Any:
    """Plot each group's observations and median, and for ordered groups their isotonic fit.

    Parameters
    ----------
    design : Groups or Ordered
    result : Result, optional
        An isotonic estimate is drawn with its intervals. For any other, the fit is computed, in
        the direction that the result names.
    """
    figure, axes = _figure()
    shown, places = _some(design.n), np.arange(len(design.labels))
    axes.scatter(
        design.codes[shown] + _jitter(len(shown)),
        design.values[shown],
        s=14,
        color=_DATA,
        alpha=0.6,
    )
    medians = [np.median(values) for values in design.samples()]
    axes.hlines(medians, places - 0.28, places + 0.28, color=_NULL, label="median")
    if isinstance(design, rc.Ordered):
        fit: Any = result
        if isinstance(result, rc.EstimateResult):
            axes.vlines(places, *result.confidence_interval(), color=_FIT, label="95% interval")
        else:
            said = (
                (result.details.get("direction"), getattr(result, "alternative", None))
                if result
                else ()
            )
            spec = f"isotonic(direction={'decreasing' if 'decreasing' in said else 'increasing'})"
            estimator: Any = rc.registry.resolve("estimator", spec, design=design.name)
            fit = estimator.estimate(design, rc.Score.resolve("wilcoxon"))
        axes.plot(places, fit.estimate, "o-", color=_FIT, label="isotonic fit")
    labels = list(map(_plain, design.labels))
    axes.set_xticks(places, labels, rotation=0 if sum(map(len, labels)) < 50 else 60)
    axes.set(xlabel=_plain(design.names[1]), ylabel=_plain(design.names[0]))
    _legend(figure)
    return figure


@_without_tex
def sample(
    design: rc.OneSample | rc.Paired,
    estimate: rc.EstimateResult | None = None,
    columns: tuple[int, int] = (0, 1),
) -> Any:
    """Plot a sample with its null value, and with an estimate and its 95% interval or ellipse.

    Parameters
    ----------
    design : OneSample or Paired
    estimate : EstimateResult, optional
    columns : pair of int
        Of more than two columns, those to show. The ellipse is then the ellipsoid's shadow.
    """
    values = design.values[_some(design.n)]
    figure, axes = _figure(height=1.9 if design.dim == 1 else 3.8)
    if design.dim == 1:
        axes.scatter(values, _jitter(len(values)), s=14, color=_DATA, alpha=0.6)
        axes.axvline(design.mu, color=_NULL, linestyle="--", label="null value")
        if estimate is not None:
            axes.plot(estimate.estimate, -0.35, "o", color=_FIT, label="estimate")
            axes.plot(
                estimate.confidence_interval(), [-0.35, -0.35], color=_FIT, label="95% interval"
            )
        axes.set(xlabel=_plain(design.names[0]), yticks=[], ylim=(-0.5, 0.3))
        axes.spines["left"].set_visible(False)
    else:
        pair = list(columns)
        axes.scatter(*values[:, pair].T, s=14, color=_DATA, alpha=0.6)
        axes.plot(*np.asarray(design.mu)[pair], "x", color=_NULL, markersize=9, label="null value")
        if estimate is not None:
            axes.plot(*estimate.estimate[pair], "o", color=_FIT, label="estimate")
        if estimate is not None and hasattr(estimate, "confidence_ellipsoid"):
            region, angles = estimate.confidence_ellipsoid(), np.linspace(0, 2 * np.pi, 200)
            edge = np.linalg.cholesky(region.matrix[np.ix_(pair, pair)]) @ [
                np.cos(angles),
                np.sin(angles),
            ]
            axes.plot(
                *(edge + region.center[pair, None]), color=_FIT, label="95% confidence region"
            )
        axes.set(xlabel=_plain(design.names[pair[0]]), ylabel=_plain(design.names[pair[1]]))
    _legend(figure)
    return figure


@_without_tex
def regression(fit: Any) -> Any:
    """Plot a linear fit's studentized residuals against its fitted values, and influence against leverage.

    Parameters
    ----------
    fit : rankcore_regression.LinearFit
    """
    figure, (left, right) = _figure(2, height=2.8)
    rows, shown = fit.diagnostics(), _some(fit.n)
    worst = np.argsort(-np.abs(rows["studentized"].to_numpy()))[:20]
    shown = np.union1d(shown, worst)
    left.scatter(fit.fitted[shown], rows["studentized"].iloc[shown], s=14, color=_DATA, alpha=0.6)
    for height, style in ((0, "-"), (-2, ":"), (2, ":")):
        left.axhline(height, color=_NULL, linestyle=style, linewidth=0.8)
    left.set(xlabel="fitted value", ylabel="studentized residual")
    right.scatter(
        rows["leverage"].iloc[shown],
        rows["test_influence"].iloc[shown],
        s=14,
        color=_DATA,
        alpha=0.6,
    )
    right.set(xlabel="leverage", ylabel="influence on the test")
    right.set_xlim(0, 1.1 * rows["leverage"].max())
    return figure


@_without_tex
def scores(*specs: rc.Score | str, dim: int | None = None) -> Any:
    """Plot score functions: phi scaled to mean 0 and variance 1, or J scaled to mean square 1.

    Parameters
    ----------
    *specs : Score or str
    dim : int, optional
        Plot the signed-rank function in this dimension.
    """
    figure, axes = _figure()
    u = np.linspace(0.005, 0.995, 400)
    for score in map(rc.Score.resolve, specs):
        if dim is None:
            values = (score.phi(u) - score.mean()) / np.sqrt(score.variance())
        else:
            values = score.J(u, dim) / np.sqrt(score.J_squared_integral(dim))
        axes.plot(u, values, label=_plain(score.spec))
    axes.set(xlabel="rank / (n + 1)", ylabel="score")
    _legend(figure)
    return figure


@_without_tex
def curves(table: Any, x: str | None = None, y: str | None = None) -> Any:
    """Plot efficiency or power, with a line for each score or test and each other setting.

    Parameters
    ----------
    table : DataFrame or list of dict
        Such as that of `rankcore_planning.simulate`.
    x, y : str, optional
        By default, ``efficiency`` or ``power`` against the first of ``shift``, ``n``, ``dim`` and
        ``density`` that varies.
    """
    rows = table.to_dict("records") if hasattr(table, "to_dict") else list(table)
    y = y or ("efficiency" if "efficiency" in rows[0] else "power")
    settings = [key for key in ("shift", "n", "dim", "density", "test", "scores") if key in rows[0]]
    varying = [key for key in settings if len({row[key] for row in rows}) > 1]
    x = x or (varying or settings)[0]
    lines: dict[str, list[Any]] = {}
    for row in rows:
        parts = [
            str(row[key]) if isinstance(row[key], str) else f"{key} {row[key]}"
            for key in varying[::-1]
            if key != x
        ]
        lines.setdefault(", ".join(parts) or y, []).append(row)
    figure, axes = _figure(height=3.2 + 0.1 * len(lines))
    for number, (label, members) in enumerate(lines.items()):
        places = [_plain(row[x]) if isinstance(row[x], str) else np.sum(row[x]) for row in members]
        style = "o" + ("-", "--", ":")[number // 10 % 3]
        axes.plot(places, [row[y] for row in members], style, markersize=4, label=_plain(label))
    axes.set(xlabel=_plain(x), ylabel=_plain(y), **({"ylim": (0, 1.02)} if y == "power" else {}))
    _legend(figure)
    return figure
