"""Importing the installed plugins, and putting those that work on one pluggy manager."""

from collections.abc import Sequence
from typing import Any

import attrs
import pluggy

from rankcore import hookspecs
from rankcore._errors import OptionError, PluginError
from rankcore._offered import ESSENTIAL_PLUGINS
from rankcore._plugins.discovery import GROUP, Plugin, discover, is_named
from rankcore._plugins.guards import GuardedHook, Offer, Precedence, describe_failure, listed
from rankcore._plugins.kinds import BASE_OF_HOOK

_ADDS_HOOKS = "rankcore_hookspecs"


class Installed:
    """The plugins, and what they offer. While one is imported, it can use those before it.

    Attributes
    ----------
    plugins : dict of str to Plugin
        By full name.
    offers : list of Offer
        The components.
    manager : pluggy.PluginManager
    failures : list of str
        Those of the hooks that plugins have added, so far as they have been called.
    """

    def __init__(self) -> None:
        self.plugins: dict[str, Plugin] = {}
        self.offers: list[Offer] = []
        self.manager = _manager()
        self.failures: list[str] = []
        self._modules: dict[str, object] = {}
        self._own_hooks: dict[str, list[object]] = {}
        self._answers: dict[Any, list[Any]] = {}
        self._collected: dict[str, list[Offer]] = {}

    def load(self, switches: Sequence[tuple[str, bool]]) -> None:
        """Load each plugin, unless the last ``(name, disabled)`` that names it disables it."""
        for plugin, entry in discover().items():
            own = [(name, off) for name, off in switches if is_named(plugin, name)]
            if plugin.full_name in ESSENTIAL_PLUGINS:
                own = [(name, off) for name, off in own if name != plugin.distribution]
            off = own[-1][1] if own else False
            self.plugins[plugin.full_name] = attrs.evolve(plugin, disabled=off)
            try:
                if entry and not off:
                    self._take(plugin.full_name, entry.load())
            except (Exception, SystemExit) as error:
                self._fail(plugin.full_name, describe_failure(error))
        while failures := self._assemble():
            for name, reason in failures.items():
                self._fail(name, reason)
        for name, plugin in self.plugins.items():
            classes = tuple(offer.cls for offer in self.offers if offer.owner == name)
            self.plugins[name] = attrs.evolve(plugin, components=classes)

    def collect(self, hook: str, base: type) -> list[Offer]:
        """Call a hook that a plugin has added, once. A plugin that fails in it loses only that hook."""
        if hook not in self._collected:
            if hook in BASE_OF_HOOK:
                return [offer for offer in self.offers if issubclass(offer.cls, base)]
            if hook not in self._hooks():
                raise OptionError.unknown("hook", hook, self._hooks())
            guarded = GuardedHook(getattr(self.manager.hook, hook), base, self._answers)
            self._collected[hook] = guarded.offers()
            self.failures += (
                f"The hook {hook} of the plugin {name} has failed. {reason}"
                for name, reason in guarded.failures.items()
            )
        return self._collected[hook]

    def _hooks(self) -> list[str]:
        return [name for name, caller in vars(self.manager.hook).items() if caller.has_spec()]

    def _take(self, name: str, module: object) -> None:
        """Call a plugin's plain hooks now, for the plugins that are imported after it."""
        if any(module is other for other in self._modules.values()):
            return
        trial = _manager()
        trial.register(module, name)
        callers = dict.fromkeys(trial.get_hookcallers(module) or ())
        if not callers:
            raise PluginError("It implements no hook. Is @rankcore.hookimpl missing?")
        for caller in (c for c in callers if c.name in (*BASE_OF_HOOK, _ADDS_HOOKS)):
            for hook in (h for h in caller.get_hookimpls() if not (h.wrapper or h.hookwrapper)):
                found = listed(hook.function(), caller.name, BASE_OF_HOOK.get(caller.name))
                self._answers[hook.function] = found
                if caller.name == _ADDS_HOOKS:
                    self._own_hooks.setdefault(name, []).extend(found)
                else:
                    self.offers += (Offer(cls, name, Precedence.USUAL) for cls in found)
        self._modules[name] = module

    def _fail(self, name: str, reason: str) -> None:
        self.plugins[name] = attrs.evolve(self.plugins[name], error=reason)
        self.offers = [offer for offer in self.offers if offer.owner != name]
        self._modules.pop(name, None)

    def _assemble(self) -> dict[str, str]:
        """Put all plugins on a new manager, and collect their components. Return the plugins that fail."""
        self.manager, name = _manager(), ""
        self.manager.register(
            _Analysis, "rankcore"
        )  # The first to be registered is the last to be asked.
        try:
            for name in self._modules:
                for namespace in self._own_hooks.get(name, ()):
                    self.manager.add_hookspecs(namespace)  # type: ignore[arg-type]
            for name, module in self._modules.items():
                self.manager.register(module, name)
                self._require_known_hooks(module)
        except Exception as error:
            return {name: describe_failure(error)}
        offers: list[Offer] = []
        failures: dict[str, str] = {}
        for hook, base in BASE_OF_HOOK.items():
            guarded = GuardedHook(getattr(self.manager.hook, hook), base, self._answers)
            offers += guarded.offers()
            failures |= guarded.failures
        self.offers = offers
        return failures

    def _require_known_hooks(self, module: object) -> None:
        for caller in self.manager.get_hookcallers(module) or ():
            own = (hook for hook in caller.get_hookimpls() if hook.plugin is module)
            if not (caller.has_spec() or all(hook.optionalhook for hook in own)):
                raise PluginError(str(OptionError.unknown("hook", caller.name, self._hooks())))


class _Analysis:
    """The answer to a request that no plugin has answered."""

    @staticmethod
    @hookspecs.hookimpl
    def rankcore_analyse(request: Any) -> Any:
        return request.run()


def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager(GROUP)
    manager.add_hookspecs(hookspecs)
    return manager
