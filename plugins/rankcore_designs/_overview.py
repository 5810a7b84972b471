"""The figures that sum up a sample in a report."""

from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Scale

MOST_ROWS = 50
_QUARTILES = {"median": 0.5, "lower quartile": 0.25, "upper quartile": 0.75}


def quartiles(values: rc.Floats, scale: Scale) -> dict[str, Any]:
    """Return n, the median and the quartiles. Where values cannot be averaged, they are values that occur."""
    values = values[~np.isnan(values)]
    if not len(values):
        return {"n": 0} | dict.fromkeys(_QUARTILES, "")
    can_average = scale.categories is None and np.isfinite(values).all()
    found = np.quantile(
        values, list(_QUARTILES.values()), method="linear" if can_average else "inverted_cdf"
    )
    cells = (
        found.tolist() if scale.categories is None else [scale.categories[int(c)] for c in found]
    )
    return {"n": len(values)} | dict(zip(_QUARTILES, cells, strict=True))


def of_columns(values: rc.Floats, names: tuple[str, ...], scale: Scale) -> list[dict[str, Any]]:
    """Return a row for each column, unless there are very many."""
    if len(names) > MOST_ROWS:
        return []
    columns = zip(names, values.reshape(len(values), -1).T, strict=True)
    shared = scale if len(names) == 1 else Scale()
    return [{"": name} | quartiles(column, shared) for name, column in columns]
