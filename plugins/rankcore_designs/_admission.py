"""Refusing a method that has not said that it handles what some data have."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Scale, listing


def require(
    design: rc.Design, method: Any, feature: str, reason: str, error: type[Exception]
) -> None:
    """Raise, with the reason and the methods that would do, unless the feature is handled."""
    if feature in method.handles:
        return
    # A class in place of an instance is one of the others, on trial for the advice.
    others = (
        "" if isinstance(method, type) else listing(_able_methods(design, method.kind, feature))
    )
    advice = f" Use one of: {others}." if others else ""
    raise error(f"The {method.kind} {method.name!r} cannot be used: {reason}.{advice}")


def _able_methods(design: rc.Design, kind: str, feature: str) -> Iterator[str]:
    """Name the methods that take the data, with all that they have."""
    method: Any
    for method in rc.registry.components(kind, design=type(design)):
        # A statistic that runs others on any design is a help only with what it takes itself.
        is_a_help = "*" not in method.designs or (
            feature in ("columns", "sparse") and "sparse" in method.handles
        )
        with contextlib.suppress(rc.RankcoreError):
            design.admit(method)
            if is_a_help and method.suits(design):
                yield method.name


def require_distances(
    design: rc.Design, method: Any, name: str, values: rc.Floats, scale: Scale
) -> None:
    """Refuse a method that does arithmetic on a response which has only an order."""
    if scale.categories is not None:
        reason = (
            f"{name!r} has ordered categories, with no distances between them to measure a shift by"
        )
        require(design, method, "ratings", reason, rc.DataError)
    if "infinity" not in method.handles and np.isinf(values).any():
        reason = f"{name!r} has infinite values, which have ranks but no finite distances"
        require(design, method, "infinity", reason, rc.DataError)


def only_ranks(method: Any) -> bool:
    """Say whether a method is a test on scores, for which an order is enough."""
    return method.kind == "statistic" and getattr(method, "uses_scores", False)


def with_unit(name: str, scale: Scale) -> str:
    """Add the unit of durations or dates to a column's name."""
    return f"{name} (in {scale.unit})" if scale.unit else name
