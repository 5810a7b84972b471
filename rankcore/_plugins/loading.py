"""Loading each entry point on its own, so that a broken plugin harms no other."""

import importlib.metadata
import inspect
import re
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import pluggy

from rankcore._contracts.component import Component
from rankcore._errors import OptionError, PluginError, listing
from rankcore._plugins import hookspecs
from rankcore._spec import NAME


@attrs.frozen
class Plugin:
    """One entry point of the group ``rankcore``, and what came of loading it.

    Attributes
    ----------
    name : str
        The entry point's name.
    distribution, version : str
        The package that declares it.
    components : tuple of type
        The classes that it provides; none if it is disabled or has failed.
    disabled : bool
    error : str or None
        Why it could not be loaded.
    """

    name: str
    distribution: str
    version: str
    components: tuple[type[Component], ...] = ()
    disabled: bool = False
    error: str | None = None

    @property
    def full_name(self) -> str:
        """``distribution:name``, which no other plugin has."""
        return f"{self.distribution}:{self.name}"


def is_named(plugin: Plugin, name: str) -> bool:
    """Say whether a name is the plugin's, its distribution's, or both joined by a colon."""

    def normalised(text: str) -> str:
        return re.sub(r"[-_.]+", "-", text).lower()

    return normalised(name) in map(normalised, (plugin.name, plugin.distribution, plugin.full_name))


def discover() -> dict[Plugin, importlib.metadata.EntryPoint]:
    """Find the installed plugins without importing them, rankcore's own first."""
    found = []
    origins: dict[int, tuple[str, str]] = {}
    for entry in importlib.metadata.entry_points(group=hookspecs.PROJECT):
        if id(entry.dist) not in origins:  # Each reading of the metadata parses it anew.
            origin = (entry.dist.name, entry.dist.version) if entry.dist else ("unknown", "")
            origins[id(entry.dist)] = origin
        found.append((Plugin(entry.name, *origins[id(entry.dist)]), entry))
    found.sort(key=lambda pair: (pair[0].distribution != hookspecs.PROJECT, pair[0].full_name))
    return dict(found)


def load_plugins(switches: Sequence[tuple[str, bool]]) -> Iterator[Plugin]:
    """Load each plugin, unless the last ``(name, disabled)`` that names it disables it."""
    for plugin, entry in discover().items():
        if next((off for name, off in reversed(switches) if is_named(plugin, name)), False):
            yield attrs.evolve(plugin, disabled=True)
            continue
        try:
            plugin = attrs.evolve(plugin, components=_call_hooks(entry.load()))
        except PluginError as error:
            plugin = attrs.evolve(plugin, error=str(error))
        except (Exception, SystemExit) as error:
            plugin = attrs.evolve(plugin, error=f"{type(error).__name__}: {error}")
        yield plugin


def _call_hooks(module: object) -> tuple[type[Component], ...]:
    manager = pluggy.PluginManager(hookspecs.PROJECT)
    manager.add_hookspecs(hookspecs)
    manager.register(module)
    callers = manager.get_hookcallers(module)
    if not callers:
        raise PluginError("It implements no hook. Is @rankcore.hookimpl missing?")
    components: list[type[Component]] = []
    for caller in callers:
        if caller.name not in hookspecs.BASE_OF_HOOK:
            if all(implementation.optionalhook for implementation in caller.get_hookimpls()):
                continue
            raise PluginError(str(OptionError.unknown("hook", caller.name, hookspecs.BASE_OF_HOOK)))
        returned = caller()
        if not returned:
            raise PluginError(f"{caller.name} returned None, not a list of classes.")
        for classes in returned:
            if not isinstance(classes, list | tuple | Iterator):
                raise PluginError(f"{caller.name} returned {classes!r}, not a list of classes.")
            components += (check_class(c, hookspecs.BASE_OF_HOOK[caller.name]) for c in classes)
    return tuple(dict.fromkeys(components))


def check_class(candidate: Any, base: type[Component]) -> type[Component]:
    """Return the candidate if it is a usable subclass of the base; else say what is wrong."""
    if not (isinstance(candidate, type) and issubclass(candidate, base)):
        raise PluginError(f"{candidate!r} is not a subclass of rankcore.{base.__name__}.")
    name = getattr(candidate, "name", None)
    if not (isinstance(name, str) and NAME.fullmatch(name)):
        raise PluginError(
            f'{candidate.__name__} needs a name such as name = "my-{base.kind}", '
            "with no type annotation and no spaces."
        )
    if inspect.isabstract(candidate):
        missing = listing(sorted(candidate.__abstractmethods__))
        raise PluginError(f"{candidate.__name__} does not define {missing}.")
    if base.kind in ("statistic", "estimator"):
        designs = getattr(candidate, "designs", None)
        if not (isinstance(designs, tuple) and designs and all(type(d) is str for d in designs)):
            raise PluginError(
                f'{candidate.__name__} needs the names of its designs, as in designs = ("groups",).'
            )
    return candidate
