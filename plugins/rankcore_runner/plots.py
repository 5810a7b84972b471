"""Plots of data and results. Each returns a matplotlib figure; they need the extra ``plot``.

Names and labels are drawn as plain text. Of many observations, a seeded sample is drawn.
"""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec

import numpy as np

import rankcore as rc
from rankcore_runner._extras import require

__all__ = ["comparisons", "curves", "data", "groups", "regression", "sample", "scores", "screen"]

_DATA, _FOUND, _NULL = "#3b6ea5", "#c8551b", "#444444"
_MOST_NAMED, _MOST_COMPARED, _SMALLEST_DRAWN = 3, 30, 1e-300
_MOST_POINTS = 3000
_Arguments = ParamSpec("_Arguments")


def _without_tex(plot: Callable[_Arguments, Any]) -> Callable[_Arguments, Any]:
    """Keep names away from LaTeX, which would run them, whatever a matplotlibrc says."""

    @functools.wraps(plot)
    def wrapper(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Any:
        with require("matplotlib", "plot").rc_context({"text.usetex": False}):
            figure = plot(*args, **kwargs)
            for panel in (
                figure.axes if figure else ()
            ):  # Ticks are made on demand, as copies of the first.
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


def _legend(figure: Any) -> None:
    labelled = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if not labelled:
        return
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
def data(design: rc.Design, result: rc.Result | None = None, **options: Any) -> Any:
    """Plot any design's data as it draws them itself; None if it does not.

    Parameters
    ----------
    design : Design
    result : Result, optional
    **options
        Further arguments of its `rankcore.Design.plot_on`.
    """
    figure, axes = _figure()
    description = design.plot_on(axes, result, _plain, **options)
    if description is None:
        return None
    figure.set_label(description)
    _legend(figure)
    return figure


def groups(design: "rc.Groups | rc.Ordered", result: rc.Result | None = None) -> Any:
    """Plot each group's observations and median, and for ordered groups their isotonic fit.

    Parameters
    ----------
    design : Groups or Ordered
    result : Result, optional
        An isotonic estimate is drawn with its intervals. For a test, the fit is computed, in the
        direction that the result names.
    """
    return data(design, result)


def sample(
    design: "rc.OneSample | rc.Paired",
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
    return data(design, estimate, columns=columns)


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


@_without_tex
def screen(table: Any, alpha: float = 0.05) -> Any:
    """Plot each outcome's p-value against its effect, and name the smallest.

    Parameters
    ----------
    table : DataFrame or list of dict
        That of ``each-column``.
    alpha : float
        Adjusted p-values below it are marked.
    """
    rows = table.to_dict("records") if hasattr(table, "to_dict") else list(table)
    effects, statistics, pvalues, adjusted = (
        np.array([row[key] for row in rows], dtype=float)
        for key in ("effect", "statistic", "pvalue", "adjusted_pvalue")
    )
    label, x = ("statistic", statistics) if np.isnan(effects).all() else ("effect", effects)
    heights, is_found = -np.log10(np.maximum(pvalues, _SMALLEST_DRAWN)), adjusted < alpha
    figure, axes = _figure()
    axes.scatter(x[~is_found], heights[~is_found], s=10, color=_DATA, alpha=0.4, label="others")
    axes.scatter(
        x[is_found], heights[is_found], s=14, color=_FOUND, label=f"adjusted p < {alpha:g}"
    )
    for place in np.argsort(-heights, kind="stable")[: min(_MOST_NAMED, is_found.sum())]:
        name = _plain(rows[place].get("outcome", rows[place].get("column")))
        axes.annotate(name, (x[place], heights[place]), (4, 2), textcoords="offset points", size=8)
    axes.set(xlabel=label, ylabel="\N{MINUS SIGN}log\N{SUBSCRIPT ONE}\N{SUBSCRIPT ZERO} p")
    axes.margins(x=0.1, y=0.08)
    _legend(figure)
    return figure


@_without_tex
def comparisons(table: Any, alpha: float = 0.05) -> Any:
    """Plot each comparison's estimate and interval; of very many, those with the smallest p-values.

    Parameters
    ----------
    table : DataFrame
        That of ``pairwise``. An interval with no end runs to the edge.
    alpha : float
        Adjusted p-values below it are marked.
    """
    table = table.nsmallest(_MOST_COMPARED, "adjusted_pvalue").sort_index()
    names = table[table.columns[: list(table.columns).index("statistic")]].to_numpy()
    figure, axes = _figure(height=1.3 + 0.25 * len(table))
    # A relative effect is half of one more than the effect; it is one half where nothing differs.
    known = table.dropna(subset="estimate")
    null = 0.5 if np.allclose(2 * known["estimate"] - 1, known["effect"]) else 0.0
    ends = np.append(table[["estimate", "low", "high"]].to_numpy(dtype=float), null)
    ends = ends[np.isfinite(ends)]
    limits = np.array([ends.min(), ends.max()]) + (np.ptp(ends) or 1) * np.array([-0.08, 0.08])
    is_found = table["adjusted_pvalue"].to_numpy() < alpha
    for rows, colour, label in (
        (is_found, _FOUND, f"adjusted p < {alpha:g}"),
        (~is_found, _DATA, "others"),
    ):
        if rows.any():
            low, high = (np.clip(table[key].to_numpy()[rows], *limits) for key in ("low", "high"))
            axes.hlines(np.flatnonzero(rows), low, high, color=colour)
            axes.plot(table["estimate"][rows], np.flatnonzero(rows), "o", color=colour, label=label)
    axes.axvline(null, color=_NULL, linestyle="--", linewidth=0.8)
    axes.set_yticks(range(len(table)), [_plain(" against ".join(map(str, row))) for row in names])
    axes.set(
        xlim=limits,
        ylim=(len(table) - 0.5, -0.5),
        xlabel="estimate, with its simultaneous interval",
    )
    _legend(figure)
    return figure
