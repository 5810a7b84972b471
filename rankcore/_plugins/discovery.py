"""Finding the installed plugins, without importing them."""

import importlib.metadata
import re

import attrs

from rankcore._component import Component

GROUP = "rankcore"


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
            entries = package.entry_points.select(group=GROUP)
        except Exception as error:
            reason = f"Its entry_points.txt is malformed ({type(error).__name__}: {error})."
            found[Plugin(name, name, version, error=reason)] = None
        else:
            found |= {Plugin(entry.name, name, version): entry for entry in entries}
    order = sorted(found, key=lambda p: (p.distribution != GROUP, p.full_name))
    return {plugin: found[plugin] for plugin in order}


def _mentions_rankcore(package: importlib.metadata.Distribution) -> bool:
    try:
        return GROUP in (package.read_text("entry_points.txt") or "")
    except UnicodeDecodeError as error:
        return GROUP.encode() in error.object
    except OSError:
        return False


def _name_and_version(package: importlib.metadata.Distribution) -> tuple[str, str]:
    try:
        metadata = package.metadata
        return metadata["Name"] or "unknown", metadata["Version"] or ""
    except Exception:  # Its plugins may work all the same.
        return "unknown", ""
