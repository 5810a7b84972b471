"""The figures that sum up a sample in a report."""

from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Scale

MOST_ROWS = 50
_QUARTILES = {"median": 0.5, "lower quartile": 0.25, "upper quartile": 0.75}
_HUGE = np.finfo(float).max / 4


def quartiles(values: rc.Floats, scale: Scale) -> dict[str, Any]:
    """Return n, the median and the quartiles. Those of ratings are values that occur."""
    values = values[~np.isnan(values)]
    if not len(values):
        return {"n": 0} | dict.fromkeys(_QUARTILES, "")
    levels = list(_QUARTILES.values())
    if scale.categories is not None:
        cells = [
            scale.categories[int(c)] for c in np.quantile(values, levels, method="inverted_cdf")
        ]
    else:  # A quartile next to an infinite value is that value.
        low, high = (np.quantile(values, levels, method=side) for side in ("lower", "higher"))
        between = np.quantile(np.nan_to_num(values, posinf=_HUGE, neginf=-_HUGE), levels)
        cells = np.where(np.isinf(low), low, np.where(np.isinf(high), high, between)).tolist()
    return {"n": len(values)} | dict(zip(_QUARTILES, cells, strict=True))


def of_columns(values: rc.Floats, names: tuple[str, ...], scale: Scale) -> list[dict[str, Any]]:
    """Return a row for each column, unless there are very many."""
    if len(names) > MOST_ROWS:
        return []
    columns = zip(names, values.reshape(len(values), -1).T, strict=True)
    shared = scale if len(names) == 1 else Scale()
    return [{"": name} | quartiles(column, shared) for name, column in columns]
