"""Loading each entry point on its own, so that a broken plugin harms no other."""

import importlib.metadata
import inspect
import re
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import pluggy

from rankcore import hookspecs
from rankcore._contracts.component import Component
from rankcore._errors import OptionError, PluginError, listing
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
    names = (plugin.name, plugin.distribution, plugin.full_name)
    return _normalised(name) in map(_normalised, names)


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def discover() -> dict[Plugin, importlib.metadata.EntryPoint | None]:
    """Find the installed plugins without importing them, rankcore's own first.

    Each package's list is read alone, since one that is malformed stops a search of them all. If it
    mentions rankcore, it is returned as a plugin that has failed.
    """
    found: dict[Plugin, importlib.metadata.EntryPoint | None] = {}
    seen = set()
    for package in importlib.metadata.distributions():
        if not _mentions_rankcore(package):
            continue
        name, version = _name_and_version(package)
        if _normalised(name) in seen:  # An earlier folder on the path has it too.
            continue
        seen.add(_normalised(name))
        try:
            entries = package.entry_points.select(group=hookspecs.PROJECT)
        except Exception as error:
            reason = f"Its entry_points.txt is malformed ({type(error).__name__}: {error})."
            found[Plugin(name, name, version, error=reason)] = None
        else:
            found |= {Plugin(entry.name, name, version): entry for entry in entries}
    order = sorted(found, key=lambda p: (p.distribution != hookspecs.PROJECT, p.full_name))
    return {plugin: found[plugin] for plugin in order}


def _mentions_rankcore(package: importlib.metadata.Distribution) -> bool:
    try:
        return hookspecs.PROJECT in (package.read_text("entry_points.txt") or "")
    except UnicodeDecodeError as error:
        return hookspecs.PROJECT.encode() in error.object
    except OSError:
        return False


def _name_and_version(package: importlib.metadata.Distribution) -> tuple[str, str]:
    try:
        metadata = package.metadata
        return metadata["Name"] or "unknown", metadata["Version"] or ""
    except Exception:  # Its plugins may work all the same.
        return "unknown", ""


def load_plugins(switches: Sequence[tuple[str, bool]]) -> Iterator[Plugin]:
    """Load each plugin, unless the last ``(name, disabled)`` that names it disables it."""
    for plugin, entry in discover().items():
        if next((off for name, off in reversed(switches) if is_named(plugin, name)), False):
            yield attrs.evolve(plugin, disabled=True)
            continue
        try:
            plugin = attrs.evolve(plugin, components=_call_hooks(entry.load())) if entry else plugin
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
