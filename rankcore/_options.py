"""Checks of a component's options, as attrs validators."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

from rankcore._errors import OptionError

Validator = Callable[[Any, Any, Any], None]


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise OptionError.unknown(name, value, choices)


def check_number(name: str, value: Any, low: float, high: float, *, whole: bool = False) -> None:
    """Refuse a value that is not a number strictly between two bounds."""
    kind = numbers.Integral if whole else numbers.Real
    is_number = isinstance(value, kind) and not isinstance(value, bool)
    if not (is_number and low < value < high):
        bounds = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        number = "whole number" if whole else "finite number"
        raise OptionError(f"{name} must be a {number} {bounds}, not {value!r}.")


def one_of(*choices: str) -> Validator:
    """Make an attrs validator for an option that takes one of a few words.

    Parameters
    ----------
    *choices : str
        The valid words. The error names the one nearest to what was given.
    """
    return lambda _, field, value: check_choice(field.name, value, choices)


def between(low: float, high: float = math.inf, *, whole: bool = False) -> Validator:
    """Make an attrs validator for a numeric option.

    Parameters
    ----------
    low, high : float
        The option must lie strictly between these.
    whole : bool
        Whether it must be an integer.
    """
    return lambda _, field, value: check_number(field.name, value, low, high, whole=whole)
