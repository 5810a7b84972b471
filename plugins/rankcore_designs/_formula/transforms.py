"""The functions that a formula has besides formulaic's own, or in their place."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from formulaic.transforms import TRANSFORMS

from rankcore.data import listing


def unlisted(labels: Any, levels: Iterable[Any]) -> str:
    """Name the labels that are not among the levels; the text is empty if there are none."""
    found = pd.Series(getattr(labels, "__wrapped__", labels)).drop_duplicates().tolist()
    known = set(levels)
    return listing(repr(label) for label in found if label not in known)


def _categories(data: Any, *arguments: Any, levels: Any = None, **options: Any) -> Any:
    """Do as formulaic's ``C``, but refuse levels that leave a label out, where it only warns."""
    if levels is not None and (left_out := unlisted(data, levels)):
        raise ValueError(f"its levels leave out {left_out}")
    return TRANSFORMS["C"](data, *arguments, levels=levels, **options)


MORE_TRANSFORMS = {"sqrt": np.sqrt, "abs": np.abs, "C": _categories}
