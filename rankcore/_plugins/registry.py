"""The registry: which class each name stands for."""

import itertools
import os
import threading
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from rankcore._contracts.component import Component
from rankcore._errors import OptionError, PluginError, RankcoreWarning, listing
from rankcore._options import check_choice
from rankcore._plugins.building import build, rebuild
from rankcore._plugins.loading import Plugin, check_class, discover, is_named, load_plugins
from rankcore._spec import parse_spec
from rankcore.hookspecs import BASE_OF_KIND

_Class = TypeVar("_Class", bound=type[Component])
_DISABLE = "RANKCORE_DISABLE"


class _Claim(NamedTuple):
    component: type[Component]
    owner: str


class Registry:
    """The installed plugins and the classes registered by hand. Use ``rankcore.registry``.

    Plugins load on first use. Those named in the environment variable ``RANKCORE_DISABLE``,
    separated by commas, are not imported.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._plugins: list[Plugin] | None = None
        self._switches: list[tuple[str, bool]] = []
        self._registered: list[type[Component]] = []
        self._reported: set[str] = set()
        self._resolved: dict[tuple[str, str, str | None], Component] = {}

    def plugins(self) -> tuple[Plugin, ...]:
        """Return every installed plugin, also those that are disabled or have failed."""
        with self._lock:
            if self._plugins is None:
                self._load()
            return tuple(self._plugins or ())

    def components(self, kind: str, *, design: str | None = None) -> tuple[type[Component], ...]:
        """Return the classes of one kind, sorted by name. The arguments are those of `find`."""
        classes = (c.component for c in self._claims(kind) if _fits(c.component, design))
        return tuple(sorted(classes, key=lambda component: component.name))

    def problems(self) -> tuple[str, ...]:
        """Describe each plugin that has failed, and each name that two plugins claim."""
        failures = [
            f"The plugin {plugin.full_name} could not be loaded. {plugin.error}"
            for plugin in self.plugins()
            if plugin.error
        ]
        clashes = [
            _describe_clash(pair)
            for kind in BASE_OF_KIND
            for pair in itertools.combinations(self._claims(kind), 2)
            if _clash(pair[0].component, pair[1].component)
        ]
        return (*failures, *clashes)

    def register(self, component: _Class, *, replace: bool = False) -> _Class:
        """Make a class known by its name, without packaging it. Also a class decorator.

        Running a notebook cell again replaces the class that it registered before.

        Parameters
        ----------
        component : type
            A subclass of one of the six contracts.
        replace : bool
            Whether it may take a name that is in use, until it is unregistered.
        """
        check_class(component, BASE_OF_KIND.get(getattr(component, "kind", ""), Component))
        with self._lock:
            for rival, owner in self._claims(component.kind):
                redefined = rival in self._registered and _path(rival) == _path(component)
                if _clash(rival, component) and not (replace or redefined):
                    raise PluginError(
                        f"The {component.kind} {component.name!r} already comes from {owner}. "
                        "Choose another name, or pass replace=True."
                    )
                lost = [d for d in getattr(rival, "designs", ()) if not _fits(component, d)]
                if _clash(rival, component) and lost and not redefined:
                    raise PluginError(
                        f"To replace {component.name!r}, the class must also take the designs: "
                        f"{listing(lost)}."
                    )
            self._registered = [c for c in self._registered if not _clash(c, component)]
            self._registered.append(component)
            self._resolved.clear()
        return component

    def unregister(self, component: type[Component]) -> None:
        """Undo `register`."""
        with self._lock:
            if component not in self._registered:
                raise PluginError(f"{component!r} is not registered.")
            self._registered.remove(component)
            self._resolved.clear()

    def disable(self, name: str) -> None:
        """Switch plugins off by name, by distribution, or by ``distribution:name``."""
        self._switch(name, disabled=True)

    def enable(self, name: str) -> None:
        """Switch on again what `disable` or ``RANKCORE_DISABLE`` switched off."""
        self._switch(name, disabled=False)

    def find(self, kind: str, name: str, *, design: str | None = None) -> type[Component]:
        """Return the class that a name stands for.

        Parameters
        ----------
        kind : str
            Such as ``"score"``.
        name : str
        design : str, optional
            The name of the design that a statistic or an estimator must fit.
        """
        claims = self._claims(kind)
        named = [claim for claim in claims if claim.component.name == name]
        if not named:
            error = OptionError.unknown(kind, name, sorted(c.component.name for c in claims))
            absent = [p.full_name for p in self.plugins() if p.error or p.disabled]
            raise OptionError(f"{error} Not loaded: {listing(absent)}.") if absent else error
        fitting = [claim for claim in named if _fits(claim.component, design)]
        if not fitting:
            raise self._misfit(named[0].component, str(design))
        if len(fitting) > 1:
            if _clash(fitting[0].component, fitting[1].component):
                raise PluginError(_describe_clash((fitting[0], fitting[1])))
            raise OptionError(f"The {kind} {name!r} depends on the design: name one.")
        return fitting[0].component

    def resolve(
        self,
        kind: str,
        spec: object,
        *,
        design: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Component:
        """Return the component that an instance, a class, a name or a spec string stands for.

        Parameters
        ----------
        kind, design
            As for `find`.
        spec : Component, type or str
        options : mapping, optional
            More of the component's options.
        """
        if options or not isinstance(spec, str) or not spec.replace("-", "").isalpha():
            return self._resolve(kind, spec, design, dict(options or {}))
        key = kind, spec, design  # Components are frozen, so one that is only named can be shared.
        return self._resolved.get(key) or self._resolved.setdefault(key, self._resolve(*key, {}))

    def _resolve(
        self, kind: str, spec: object, design: str | None, options: dict[str, Any]
    ) -> Component:
        check_choice("kind", kind, list(BASE_OF_KIND))
        base = BASE_OF_KIND[kind]
        if isinstance(spec, base):
            instance = rebuild(spec, options)
        elif isinstance(spec, type) and issubclass(spec, base):
            instance = build(spec, (), options)
        elif adapted := self._adapt(kind, spec):
            instance = rebuild(adapted, options)
        elif isinstance(spec, str):
            name, arguments, written = parse_spec(spec)
            if twice := written.keys() & options.keys():
                raise OptionError(f"{listing(twice)} is given both in {spec!r} and on its own.")
            instance = build(self.find(kind, name, design=design), arguments, written | options)
        else:
            raise OptionError(
                f"A {kind} is a name, a spec string or a rankcore.{base.__name__}, not {spec!r}."
            )
        if not _fits(type(instance), design):
            raise self._misfit(type(instance), str(design))
        return instance

    def _adapt(self, kind: str, spec: object) -> Component | None:
        classes = [claim.component for claim in self._claims(kind)]
        if isinstance(spec, str) and parse_spec(spec).name in (c.name for c in classes):
            return None
        return next(filter(None, (component.adapt(spec) for component in classes)), None)

    def _misfit(self, component: type[Component], design: str) -> OptionError:
        kind = component.kind
        others = listing(c.name for c in self.components(kind, design=design))
        advice = f"Use one of: {others}." if others else f"No installed {kind} does."
        return OptionError(
            f"The {kind} {component.name!r} does not fit the {design} design. {advice}"
        )

    def _claims(self, kind: str) -> list[_Claim]:
        check_choice("kind", kind, list(BASE_OF_KIND))
        by_hand = [c for c in self._registered if c.kind == kind]
        claims = {component: _path(component) for component in by_hand}
        for plugin in self.plugins():
            for component in plugin.components:
                if component.kind == kind and not any(_clash(component, c) for c in by_hand):
                    claims.setdefault(component, plugin.full_name)
        return [_Claim(*claim) for claim in claims.items()]

    def _load(self) -> None:
        names = (name.strip() for name in os.environ.get(_DISABLE, "").split(","))
        switches = [*((name, True) for name in names if name), *self._switches]
        # The list grows in place, so a plugin may use those before it while it is imported.
        self._plugins = []
        try:
            for plugin in load_plugins(switches):
                self._plugins.append(plugin)
        except BaseException:
            self._plugins = None
            raise
        for problem in self.problems():
            if problem not in self._reported:
                self._reported.add(problem)
                warnings.warn(problem, RankcoreWarning, stacklevel=2)

    def _switch(self, name: str, *, disabled: bool) -> None:
        with self._lock:
            installed = discover()
            if not any(is_named(plugin, name) for plugin in installed):
                raise OptionError.unknown("plugin", name, (plugin.name for plugin in installed))
            self._switches.append((name, disabled))
            self._resolved.clear()
            self._plugins = None


def _path(component: type) -> str:
    return f"{component.__module__}.{component.__qualname__}"


def _fits(component: type[Component], design: str | None) -> bool:
    return design is None or design in getattr(component, "designs", (design,))


def _clash(first: type[Component], second: type[Component]) -> bool:
    if (first.kind, first.name) != (second.kind, second.name):
        return False
    return any(_fits(first, design) for design in getattr(second, "designs", (None,)))


def _describe_clash(pair: tuple[_Claim, _Claim]) -> str:
    first, second = pair
    return (
        f"The {first.component.kind} {first.component.name!r} is claimed by both {first.owner} "
        f"and {second.owner}, so neither is used. Disable one, as in {_DISABLE}={second.owner}."
    )


registry = Registry()
Component._resolver = registry.resolve
