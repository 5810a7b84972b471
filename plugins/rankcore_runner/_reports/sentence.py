"""One sentence that states a test as a journal would print it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import listing

_SMALLEST_GIVEN = 0.001
_MOST_DESCRIBED = 6
_FEWEST_DIGITS, _MOST_DIGITS = 3, 12
_ESTIMATES = {"hodges lehmann": "Hodges-Lehmann estimate of {}:", "kendall": "tau-b"}
_SYMBOLS = {"chi-square": "\N{GREEK SMALL LETTER CHI}²"}


def sentence(
    title: str,
    reference: str,
    result: rc.TestResult,
    overview: Sequence[Mapping[str, Any]],
    estimate: rc.EstimateResult | None,
    effect_sizes: Mapping[str, str],
) -> str:
    """State the samples, the test, the effect and the estimate."""
    clauses = [_samples(overview), f"{title}{f' ({reference})' * bool(reference)}"]
    if isinstance(result, rc.FamilyResult):
        figures = _of_family(result)
    else:  # An effect size that is estimated too is given once, with its interval.
        estimated = estimate and _name_of(estimate)
        figures = _of_test(
            result, {k: name for k, name in effect_sizes.items() if name != estimated}
        )
    clauses[1] += f": {', '.join(figures)}"
    if estimate is not None and np.ndim(estimate.estimate) == 0:
        values = [estimate.estimate, *estimate.confidence_interval(estimate.shown_level)]
        middle, low, high = (_number(value, _digits(values)) for value in values)
        clauses.append(
            f"{_name_of(estimate)} {middle} ({100 * estimate.shown_level:g}% CI {low} to {high})"
        )
    return "; ".join(filter(None, clauses)) + "."


def _name_of(estimate: rc.EstimateResult) -> str:
    name = rc.parse_spec(estimate.estimator).name.replace("-", " ")
    return _ESTIMATES.get(name, name).format(estimate.names[0])


def method_of(result: rc.TestResult) -> Any:
    """Return the class of the method that gave a p-value; None if it is not registered."""
    name = result.method.partition("(")[0]
    return next((cls for cls in rc.registry.components("method") if cls.name == name), None)


def _digits(values: Sequence[Any]) -> int:
    """Return the significant digits that show two of the values' range."""
    finite = [value for value in values if isinstance(value, float) and math.isfinite(value)]
    if not finite or not 0 < (spread := max(finite) - min(finite)) < math.inf:
        return _FEWEST_DIGITS
    largest, of_range = (math.floor(math.log10(x)) for x in (max(map(abs, finite)), spread))
    return min(max(largest - of_range + 2, _FEWEST_DIGITS), _MOST_DIGITS)


def _number(value: Any, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"


def _samples(overview: Sequence[Mapping[str, Any]]) -> str:
    keys = ("", "n", "median", "lower quartile", "upper quartile")
    if not 0 < len(overview) <= _MOST_DESCRIBED or not overview[0].keys() >= set(keys):
        return ""
    digits = _digits([row[key] for row in overview for key in keys[2:]])
    parts = [
        f"{median} ({low} to {high}) for {name} (n = {n})"
        for name, n, median, low, high in (
            [str(row[""]), *(_number(row[key], digits) for key in keys[1:])] for row in overview
        )
    ]
    joined = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"The median (quartiles) was {joined}"


def _pvalue(value: float, is_bound: bool = False) -> str:
    if value < _SMALLEST_GIVEN:
        return f"p < {_SMALLEST_GIVEN}"
    digits = 2 if value >= 0.1 else 4 if f"{value:.3f}" == "0.050" else 3
    return f"p {'<' if is_bound else '='} {value:.{digits}f}"


def _of_test(result: rc.TestResult, effect_sizes: Mapping[str, str]) -> list[str]:
    details, symbol = result.details, _SYMBOLS.get(result.symbol, result.symbol)
    if result.df is not None and result.symbol != "z":
        symbol += (
            f"({', '.join(f'{df:.4g}' if df % 1 else f'{df:.0f}' for df in np.ravel(result.df))})"
        )
    figures = [f"U = {details['U']:.15g}"] if "U" in details else []
    method = method_of(result)
    qualifier = result.method if method is None or method.qualifier is None else method.qualifier
    kind = f"{qualifier} " if qualifier else ""
    if result.alternative != "two-sided":
        kind += f"one-sided ({result.alternative}) "
    figures += [
        f"{symbol} = {result.statistic:.2f}",
        kind + _pvalue(result.pvalue, result.is_bound),
    ]
    if "adjusted_pvalue" in details:
        figures.append(
            f"adjusted {_pvalue(details['adjusted_pvalue'], 'adjusted_pvalue_is_bound' in details)}"
        )
    if "compares" not in details:
        figures += [
            f"{name} = {details[key]:.2f}" for key, name in effect_sizes.items() if key in details
        ]
    return figures


def _member(row: Mapping[Any, Any], names: Iterable[str]) -> str:
    """Name a member; under ``each-column``, its column comes last."""
    own = " against ".join(str(row[name]) for name in names if name != "column")
    return " in ".join(filter(None, [own, str(row.get("column", ""))]))


def _of_family(result: rc.FamilyResult) -> list[str]:
    table = result.table
    names = table.columns[: list(table.columns).index("statistic")]
    found = table[table.adjusted_pvalue < 0.05].sort_values("adjusted_pvalue", kind="stable")
    kind = "unadjusted" if result.details.get("adjust") == "none" else "adjusted"
    untested = np.count_nonzero(table["reason"] != "") if "reason" in table else 0
    figures = [f"{untested} of {len(table)} could not be tested"] if untested else []
    figures.append(f"{len(found)} of {len(table) - untested} had an {kind} p below 0.05")
    if len(found):
        rows = found.head(_MOST_DESCRIBED + 1).to_dict("records")
        named = (
            f"{_member(row, names)} ({_pvalue(row['adjusted_pvalue'])})"
            for row in rows[:_MOST_DESCRIBED]
        )
        figures.append(
            ("among them " if len(rows) > _MOST_DESCRIBED else "namely ") + listing(named)
        )
    else:
        figures.append(f"the smallest being {_pvalue(result.pvalue)}")
    return figures
