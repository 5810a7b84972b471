"""The registry: which class each name stands for."""

import os
import threading
import warnings
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from rankcore._component import Component
from rankcore._contracts.design import Design
from rankcore._errors import OptionError, PluginError, RankcoreWarning, listing
from rankcore._options import check_choice
from rankcore._plugins import claims
from rankcore._plugins.building import build, rebuild
from rankcore._plugins.discovery import Plugin, discover, is_named
from rankcore._plugins.guards import Offer, Precedence
from rankcore._plugins.kinds import BASE_OF_KIND, check_class
from rankcore._plugins.loading import Installed
from rankcore._spec import parse_spec

_Class = TypeVar("_Class", bound=type[Component])
_Base = TypeVar("_Base")
_ForDesign = str | type[Design] | None


class Registry:
    """The installed plugins and the classes registered by hand. Use ``rankcore.registry``.

    Plugins load on first use. Those named in the environment variable ``RANKCORE_DISABLE``,
    separated by commas, are not imported.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._installed: Installed | None = None
        self._switches: list[tuple[str, bool]] = []
        self._registered: list[type[Component]] = []
        self._reported: set[str] = set()
        self._resolved: dict[tuple[str, str, _ForDesign], Component] = {}

    def plugins(self) -> tuple[Plugin, ...]:
        """Return every installed plugin, also those that are disabled or have failed."""
        return tuple(self._loaded().plugins.values())

    def components(self, kind: str, *, design: _ForDesign = None) -> tuple[type[Component], ...]:
        """Return the classes of one kind, sorted by name. The arguments are those of `find`."""
        offers, lineage = self._offers_for(kind, design), self._lineage(design)
        rivals = ([o for o in offers if o.cls.name == name] for name in _names(offers))
        return tuple(offer.cls for named in rivals for offer in claims.strongest(named, lineage))

    def kinds(self) -> tuple[str, ...]:
        """Name the kinds of component."""
        return tuple(BASE_OF_KIND)

    def check(self, component: type) -> None:
        """Raise a `PluginError` that says what is wrong, unless a class could be registered."""
        check_class(component, BASE_OF_KIND.get(getattr(component, "kind", ""), Component))

    def problems(self) -> tuple[str, ...]:
        """Describe each plugin that has failed, and each name that two plugins claim alike."""
        failures = [
            f"The plugin {plugin.full_name} could not be loaded. {plugin.error}"
            for plugin in self.plugins()
            if plugin.error
        ]
        ties = [
            claims.describe_tie(first, second)
            for first, second in self._contests()
            if first.precedence == second.precedence
            and first.cls in self.components(first.cls.kind)
        ]
        return (*failures, *self._loaded().failures, *ties)

    def overrides(self) -> tuple[str, ...]:
        """Describe each name that one class has taken from another."""
        won = (pair for pair in self._contests() if pair[0].precedence > pair[1].precedence)
        return tuple(claims.describe_win(*pair) for pair in won)

    @property
    def hook(self) -> Any:
        """Pluggy's relay, to call a hook that a plugin has added: ``registry.hook.name(key=value)``."""
        return self._loaded().manager.hook

    def collect(self, hook: str, base: type[_Base]) -> list[type[_Base]]:
        """Return the classes that all plugins give for a hook, in pluggy's order.

        A plugin that raises, or returns anything else, is left out and named in `problems`.

        Parameters
        ----------
        hook : str
            The name of a hook that takes no arguments.
        base : type
            What its classes must be subclasses of.
        """
        with self._lock:
            offers = self._loaded().collect(hook, base)
            self._report()
        return [offer.cls for offer in offers]

    def register(self, component: _Class, *, replace: bool = False) -> _Class:
        """Make a class known by its name, without packaging it. Also a class decorator.

        Running a notebook cell again replaces the class that it registered before.

        Parameters
        ----------
        component : type
            A subclass of one of the contracts.
        replace : bool
            Whether it may take a name that is in use, until it is unregistered. A name that was
            offered with ``trylast`` is free to take.
        """
        self.check(component)
        with self._lock:
            rivals = [o for o in self._offers(component.kind) if claims.clash(o.cls, component)]
            for rival in claims.strongest(rivals, None):
                if rival.owner != _path(component):  # Else it is being redefined.
                    _check_replacement(rival, component, replace)
            self._registered = [c for c in self._registered if not claims.clash(c, component)]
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

    def find(self, kind: str, name: str, *, design: _ForDesign = None) -> type[Component]:
        """Return the class that a name stands for.

        Parameters
        ----------
        kind : str
            Such as ``"score"``.
        name : str
        design : str or type, optional
            The design that a statistic or an estimator must fit. A subclass of a design also has
            those of its parent.
        """
        offers = self._offers_for(kind, design)
        named = [offer for offer in offers if offer.cls.name == name]
        if not named:
            error = OptionError.unknown(kind, name, _names(offers))
            absent = [p.full_name for p in self.plugins() if p.error or p.disabled]
            raise OptionError(f"{error} Not loaded: {listing(absent)}.") if absent else error
        fitting = claims.strongest(named, self._lineage(design))
        if not fitting:
            raise self._misfit(named[0].cls, design)
        if design is None:  # A namesake that a later release adds does not make the name ambiguous.
            fitting = [o for o in fitting if o.precedence > Precedence.TRYLAST] or fitting
        if len(fitting) > 1:
            if claims.clash(fitting[0].cls, fitting[1].cls):
                raise PluginError(claims.describe_tie(fitting[0], fitting[1]))
            raise OptionError(f"The {kind} {name!r} depends on the design: name one.")
        component: type[Component] = fitting[0].cls
        return component

    def default(self, kind: str, design: Design, options: Collection[str] = ()) -> str:
        """Name the statistic or the estimator of some data: the design's own, or the only one that fits.

        `options` names those that it will be given, which may call for `Design.fallback_statistic`.
        """

        def takes_the_options(spec: str) -> bool:
            found = self.find(kind, parse_spec(spec).name, design=type(design))
            return found.parameters().keys() >= set(options)

        named: str | None = getattr(design, f"default_{kind}")
        if named is not None:
            fallback = design.fallback_statistic if options and kind == "statistic" else None
            if fallback and not takes_the_options(named) and takes_the_options(fallback):
                return fallback
            return named
        classes = self.components(kind, design=type(design))
        classes = tuple(c for c in classes if claims.ANY_DESIGN not in getattr(c, "designs", ()))
        fitting = [c for c in classes if design.name in getattr(c, "designs", ())] or classes
        if len(fitting) != 1:
            found = listing(c.name for c in fitting) or "none is installed"
            raise OptionError(f"Name the {kind} for the {design.name} design: {found}.")
        return fitting[0].name

    def resolve(
        self,
        kind: str,
        spec: object,
        *,
        design: _ForDesign = None,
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
        self, kind: str, spec: object, design: _ForDesign, options: dict[str, Any]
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
        if claims.distance(type(instance), self._lineage(design)) is None:
            raise self._misfit(type(instance), design)
        return instance

    def _adapt(self, kind: str, spec: object) -> Component | None:
        classes = [offer.cls for offer in self._offers(kind)]
        if isinstance(spec, str) and parse_spec(spec).name in (c.name for c in classes):
            return None
        return next(filter(None, (component.adapt(spec) for component in classes)), None)

    def _lineage(self, design: _ForDesign) -> claims.Lineage:
        if not isinstance(design, str):
            return None if design is None else claims.lineage_of(design)
        named = claims.strongest([o for o in self._offers("design") if o.cls.name == design], None)
        return claims.lineage_of(named[0].cls) if len(named) == 1 else (design,)

    def _misfit(self, component: type[Component], design: _ForDesign) -> OptionError:
        kind, name = component.kind, getattr(design, "name", design)
        others = listing(c.name for c in self.components(kind, design=design))
        advice = f"Use one of: {others}." if others else f"No installed {kind} does."
        return OptionError(
            f"The {kind} {component.name!r} does not fit the {name} design. {advice}"
        )

    def _offers(self, kind: str) -> list[Offer]:
        check_choice("kind", kind, list(BASE_OF_KIND))
        by_hand = [Offer(c, _path(c), Precedence.BY_HAND) for c in self._registered]
        installed = (offer for offer in self._loaded().offers if offer.cls not in self._registered)
        return [offer for offer in (*by_hand, *installed) if offer.cls.kind == kind]

    def _offers_for(self, kind: str, design: _ForDesign) -> list[Offer]:
        """Leave out the methods that were written for a design whose name this one has taken."""
        designs = self._offers("design") if design is not None else []
        if isinstance(design, str):
            named = claims.strongest([o for o in designs if o.cls.name == design], None)
            design = named[0].cls if len(named) == 1 else None
        taken = claims.taken_names(design, designs) if design else set()
        return [offer for offer in self._offers(kind) if not claims.is_written_for(offer, taken)]

    def _contests(self) -> list[tuple[Offer, Offer]]:
        return [pair for kind in BASE_OF_KIND for pair in claims.contests(self._offers(kind))]

    def _loaded(self) -> Installed:
        with self._lock:
            if self._installed is None:
                names = (name.strip() for name in os.environ.get(claims.DISABLE, "").split(","))
                self._installed = Installed()
                try:
                    self._installed.load([*((n, True) for n in names if n), *self._switches])
                except BaseException:
                    self._installed = None
                    raise
                self._resolved.clear()  # A later plugin may have taken a name that an earlier used.
                self._report()
            return self._installed

    def _report(self) -> None:
        for problem in self.problems():
            if problem not in self._reported:
                self._reported.add(problem)
                warnings.warn(problem, RankcoreWarning, stacklevel=3)

    def _switch(self, name: str, *, disabled: bool) -> None:
        with self._lock:
            installed = discover()
            if not any(is_named(plugin, name) for plugin in installed):
                raise OptionError.unknown("plugin", name, (plugin.name for plugin in installed))
            self._switches.append((name, disabled))
            self._resolved.clear()
            self._installed = None


def _path(component: type) -> str:
    return f"{component.__module__}.{component.__qualname__}"


def _names(offers: list[Offer]) -> list[str]:
    return sorted({offer.cls.name for offer in offers})


def _check_replacement(rival: Offer, component: type[Component], is_asked_for: bool) -> None:
    if rival.precedence == Precedence.TRYLAST:
        return
    if not is_asked_for:
        raise PluginError(
            f"The {component.kind} {component.name!r} already comes from {rival.owner}. "
            "Choose another name, or pass replace=True."
        )
    designs = getattr(rival.cls, "designs", ())
    if lost := [design for design in designs if claims.distance(component, (design,)) is None]:
        raise PluginError(
            f"To replace {component.name!r}, the class must also take the designs: {listing(lost)}."
        )


registry = Registry()
Component._resolver = registry.resolve
