"""Refusing a method that has not said that it handles what some data have."""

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
    classes = rc.registry.components(method.kind, design=type(design))
    able = listing(c.name for c in classes if _takes(c, feature))
    advice = f" Use one of: {able}." if able else ""
    raise error(f"The {method.kind} {method.name!r} cannot be used: {reason}.{advice}")


def _takes(method: Any, feature: str) -> bool:
    """A statistic that runs others on any design leaves most to them."""
    is_own = "*" not in method.designs or (
        feature in ("columns", "sparse") and "sparse" in method.handles
    )
    return is_own and feature in method.handles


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
    return isinstance(method, rc.Statistic) and method.uses_scores


def with_unit(name: str, scale: Scale) -> str:
    """Add the unit of durations or dates to a column's name."""
    return f"{name} (in {scale.unit})" if scale.unit else name
