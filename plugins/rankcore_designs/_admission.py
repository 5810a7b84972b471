"""Refusing a method that has not said that it handles what some data have."""

import contextlib
import contextvars
from typing import Any

import numpy as np

import rankcore as rc
from rankcore.data import Scale, listing

# True while other methods are tried for an error's advice. Their own refusals need none.
_is_trying_others = contextvars.ContextVar("is_trying_others", default=False)


def require(
    design: rc.Design, method: Any, feature: str, reason: str, error: type[Exception]
) -> None:
    """Raise, with the reason and the methods that would do, unless the feature is handled."""
    if feature in method.handles:
        return
    others = "" if _is_trying_others.get() else listing(_able_methods(design, method, feature))
    advice = f" Use one of: {others}." if others else ""
    raise error(f"The {method.kind} {method.name!r} cannot be used: {reason}.{advice}")


def _able_methods(design: rc.Design, refused: Any, feature: str) -> list[str]:
    """Name the methods that take the data, with the options that they share with the refused one."""
    names, token = [], _is_trying_others.set(True)
    method: Any
    try:
        for method in rc.registry.components(refused.kind, design=type(design)):
            # A statistic that runs others on any design is a help only with what it takes itself.
            is_a_help = "*" not in method.designs or (
                feature in ("columns", "sparse") and "sparse" in method.handles
            )
            with contextlib.suppress(rc.RankcoreError, TypeError):  # It may need other options.
                candidate = method(**_shared_options(refused, method))
                design.admit(candidate)
                names += [method.name] if is_a_help and candidate.suits(design) else []
    finally:
        _is_trying_others.reset(token)
    return names


def _shared_options(refused: Any, method: type[rc.Component]) -> dict[str, Any]:
    """Return the optional arguments that one method was given, such as ``drop``, if another has them."""
    given = refused.parameters() if isinstance(refused, rc.Component) else {}
    values = {name: getattr(refused, name, None) for name in given.keys() & method.parameters()}
    return {
        name: value
        for name, value in values.items()
        if given[name].default is None and value is not None
    }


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
