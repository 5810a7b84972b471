"""Making an instance of a component from its options, with errors that a user can act on."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from rankcore._component import Component
from rankcore._errors import OptionError, RankcoreError


def build(
    component: type[Component], arguments: Sequence[Any], options: Mapping[str, Any]
) -> Component:
    """Call a component's constructor."""
    try:
        return component(*arguments, **options)
    except RankcoreError:
        raise
    except (TypeError, ValueError) as error:
        name = getattr(component, "name", component.__name__)
        known = component.parameters()
        for key in options:
            if key not in known:
                raise OptionError.unknown(f"option of {name}", key, known) from None
        for key, parameter in list(known.items())[len(arguments) :]:
            if parameter.default is inspect.Parameter.empty and key not in options:
                raise OptionError(f"{name} needs {key}: write {name}({key}=...).") from None
        if len(arguments) > len(known):
            raise OptionError(
                f"{name} has {len(known)} option(s), but was given {len(arguments)}."
            ) from None
        reason = error.args[0] if error.args else type(error).__name__
        raise OptionError(f"The options of {name} are not valid: {reason}") from error


def rebuild(instance: Component, options: Mapping[str, Any]) -> Component:
    """Return a component like the given one, with some options changed."""
    if not options:
        return instance
    component: Any = type(instance)
    fields = attrs.fields(component) if attrs.has(component) else ()
    current = {field.alias: getattr(instance, field.name) for field in fields if field.init}
    return build(component, (), current | dict(options))
