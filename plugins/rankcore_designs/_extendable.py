"""Letting a subclass of a frozen design hold data of its own."""

from typing import Any, TypeVar

import attrs

_Class = TypeVar("_Class", bound=type)


def extendable(cls: _Class) -> _Class:
    """Keep the fields frozen, but let a subclass set other attributes, and pickle them too."""

    def set_attribute(self: Any, name: str, value: object) -> None:
        if name in attrs.fields_dict(type(self)) or type(self).__module__.startswith(
            f"{__package__}."
        ):
            raise attrs.exceptions.FrozenInstanceError
        object.__setattr__(self, name, value)

    def get_state(self: Any) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in attrs.fields_dict(type(self))}
        return fields | getattr(self, "__dict__", {})

    def set_state(self: Any, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, value)

    methods = {"__setattr__": set_attribute, "__getstate__": get_state, "__setstate__": set_state}
    for name, method in methods.items():
        setattr(cls, name, method)
    return cls
