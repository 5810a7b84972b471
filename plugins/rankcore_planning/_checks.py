"""Checking the arguments of the planning functions."""

import math
from types import SimpleNamespace
from typing import Any, cast

import numpy as np

import rankcore as rc


def number(
    name: str, value: Any, low: float, high: float = math.inf, *, whole: bool = False
) -> None:
    """Refuse a value that is not a number strictly between two bounds."""
    rc.between(low, high, whole=whole)(None, SimpleNamespace(name=name), value)


def choice(name: str, value: Any, *choices: str) -> None:
    """Refuse a value that is not one of the choices."""
    rc.one_of(*choices)(None, SimpleNamespace(name=name), value)


def numbers(name: str, values: Any, *, ndim: int = 1, positive: bool = False) -> rc.Floats:
    """Return one or more finite numbers as an array."""
    try:
        array = np.array(values, ndmin=ndim)
    except ValueError:
        array = np.array([None])
    is_valid = (
        array.dtype.kind in "iuf" and array.ndim == ndim and array.size and np.isfinite(array).all()
    )
    if not is_valid or (positive and array.min() <= 0):
        kind = "positive" if positive else "finite"
        raise rc.OptionError(f"{name} must be one or more {kind} numbers, not {values!r}.")
    return array.astype(float)


def listed(values: Any) -> list[Any]:
    """Return a list as it is, and anything else as a list of one."""
    return list(values) if isinstance(values, list | tuple | range | np.ndarray) else [values]


def design(given: Any) -> type[rc.Design]:
    """Return the class of a design, from itself or from its name."""
    if isinstance(given, type) and issubclass(given, rc.Design):
        return given
    return cast(type[rc.Design], rc.registry.find("design", given))
