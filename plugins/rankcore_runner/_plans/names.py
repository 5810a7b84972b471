"""Designs by their own names, and by the familiar names of tests."""

from collections.abc import Collection
from typing import NamedTuple, cast

import rankcore as rc

STACKING = ("samples", "repeated")


class Named(NamedTuple):
    """A design; and if a familiar name stood for it, that name and its statistic."""

    design: type[rc.Design]
    familiar: rc.Familiar | None = None
    statistic: type[rc.Statistic] | None = None


def familiar_names() -> list[tuple[rc.Familiar, type[rc.Statistic]]]:
    """Return all that the installed statistics declare."""
    classes = cast(tuple[type[rc.Statistic], ...], rc.registry.components("statistic"))
    declared = ((one, cls) for cls in classes for one in cls.familiar)
    return [(one, cls) for one, cls in declared if isinstance(one, rc.Familiar)]


def design_keys(design: type[rc.Design]) -> list[str]:
    """List a design's arguments in a plan, with the layouts that it can be given in."""
    keys = list(design.table_arguments())
    if {"y", "groups"} <= set(keys):
        keys += ["samples"] * ("subjects" not in keys) + ["repeated"] * bool(
            {"blocks", "subjects"} & set(keys)
        )
    return list(dict.fromkeys(keys))


def find_design(name: str, keys: Collection[str] = ()) -> Named:
    """Look a name up. Of a familiar name's designs, the first that knows most of the keys is meant."""
    designs = [design.name for design in rc.registry.components("design")]
    known = [(one, cls) for one, cls in familiar_names() if one.design in designs]
    if name in designs or not known:
        return Named(_design(name))
    candidates = [Named(_design(one.design), one, cls) for one, cls in known if one.name == name]
    if not candidates:
        raise rc.OptionError.unknown(
            "design", name, dict.fromkeys([*designs, *(one.name for one, _ in known)])
        )
    return max(candidates, key=lambda named: len(set(keys) & set(design_keys(named.design))))


def _design(name: str) -> type[rc.Design]:
    return cast(type[rc.Design], rc.registry.find("design", name))
