"""Calling a hook that returns classes, so that one plugin's fault harms no other.

pluggy lets an exception end the whole call, and does not say which plugin gave which result. So
each implementation gets a guard, which checks and records what it returns, and what it raises.
"""

import enum
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import pluggy

from rankcore._errors import PluginError
from rankcore._plugins.kinds import check_class


class Precedence(enum.IntEnum):
    """Of two classes with one name, the higher takes it."""

    TRYLAST = 0
    USUAL = 1
    TRYFIRST = 2
    BY_HAND = 3


class Offer(NamedTuple):
    """A class, and the plugin that it comes from."""

    cls: Any
    owner: str
    precedence: Precedence


def describe_failure(error: BaseException) -> str:
    """Word an exception for a list of problems."""
    return str(error) if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"


def listed(returned: object, hook: str, base: type | None) -> list[Any]:
    """Check what one implementation returned."""
    if not isinstance(returned, list | tuple | Iterator | None):
        raise PluginError(f"{hook} returned {returned!r}, not a list of classes.")
    return [item if base is None else check_class(item, base) for item in returned or ()]


class GuardedHook:
    """One hook of a manager, with a guard around each of its implementations.

    Parameters
    ----------
    caller : pluggy.HookCaller
    base : type
        Of the classes that it returns.
    answers : dict
        What each function has returned already. None is called twice, so a class keeps its identity.

    Attributes
    ----------
    failures : dict
        From the name of a plugin to what went wrong.
    """

    def __init__(
        self, caller: pluggy.HookCaller, base: type, answers: dict[Any, list[Any]]
    ) -> None:
        self._caller, self._base, self._answers = caller, base, answers
        self._offers: dict[type, Offer] = {}
        self.failures: dict[str, str] = {}
        for implementation in caller.get_hookimpls():
            is_wrapper = implementation.wrapper or implementation.hookwrapper
            guard = (self._guard_wrapper if is_wrapper else self._guard)(implementation)
            implementation.function = guard  # type: ignore[misc]

    def offers(self) -> list[Offer]:
        """Call the hook; and again without them, if some plugins fail."""
        while True:
            failed = len(self.failures)
            returned = self._caller()
            if len(self.failures) == failed:
                classes = dict.fromkeys(cls for classes in returned for cls in classes or ())
                return [self._offers[cls] for cls in classes]

    def _record(self, returned: object, implementation: pluggy.HookImpl) -> list[Any]:
        classes, precedence = listed(returned, self._caller.name, self._base), Precedence.USUAL
        if implementation.tryfirst or implementation.trylast:
            precedence = Precedence.TRYFIRST if implementation.tryfirst else Precedence.TRYLAST
        for cls in classes:
            self._offers.setdefault(cls, Offer(cls, implementation.plugin_name, precedence))
        return classes

    def _guard(self, implementation: pluggy.HookImpl) -> Callable[[], list[Any] | None]:
        function, owner = implementation.function, implementation.plugin_name

        def guard() -> list[Any] | None:
            if owner in self.failures:
                return None
            try:
                if function not in self._answers:
                    self._answers[function] = listed(function(), self._caller.name, self._base)
                return self._record(self._answers[function], implementation)
            except (Exception, SystemExit) as error:
                self.failures[owner] = describe_failure(error)
                return None

        return guard

    def _guard_wrapper(self, implementation: pluggy.HookImpl) -> Callable[[], Any]:
        function: Any = implementation.function
        owner = implementation.plugin_name

        def guard() -> Generator[None, Any, Any]:
            inner = yield  # Lists of classes; for an old-style wrapper, the object that holds them.
            if owner in self.failures:
                return inner
            try:
                returned = _drive(function(), inner)
                lists = returned if implementation.wrapper else inner.get_result()
                if not isinstance(lists, list | tuple):
                    raise PluginError(f"Its wrapper returned {lists!r}, not a list of lists.")
                checked = [self._record(classes, implementation) for classes in lists]
            except (Exception, SystemExit) as error:
                self.failures[owner], checked = describe_failure(error), []
            return checked if implementation.wrapper else inner.force_result(checked)

        return guard


def _drive(wrapper: Generator[None, Any, Any], inner: Any) -> Any:
    """Run a wrapper to its end, giving it what the others returned."""
    next(wrapper)
    try:
        wrapper.send(inner)
    except StopIteration as stop:
        return stop.value
    raise PluginError("Its wrapper has a second yield.")
