"""Collecting every mistake in a plan before anything runs."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import rankcore as rc


class PlanError(rc.OptionError):
    """Several mistakes, each with its place."""

    def __init__(self, mistakes: Sequence[str]) -> None:
        super().__init__("\n".join(mistakes))
        self.mistakes = mistakes


class Mistakes:
    """The mistakes found so far; `place` says where the check has got to."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self.place = ""
        self._said: set[tuple[str, str]] = set()

    def add(self, error: object, *, once: bool = False) -> None:
        """Record a mistake; with `once`, not again at another place."""
        key = ("" if once else self.place, str(error))
        if key not in self._said:
            self._said.add(key)
            self.found.append(f"{self.place}: {error}" if self.place else str(error))

    @contextlib.contextmanager
    def caught(self) -> Iterator[None]:
        """Record the error of a block, and go on after it."""
        try:
            yield
        except rc.RankcoreError as error:
            self.add(error)

    def known_keys(
        self, entry: Mapping[str, Any], known: Sequence[str], what: str = "key"
    ) -> dict[str, Any]:
        """Record each key that is not known, and return the others."""
        for key in entry:
            if key not in known:
                self.add(rc.OptionError.unknown(what, key, known))
        return {key: value for key, value in entry.items() if key in known}

    def text(self, entry: Mapping[str, Any], key: str) -> str | None:
        """Return an optional value that must be text."""
        value = entry.get(key)
        if isinstance(value, str | None):
            return value
        self.add(f"{key} must be text in quotes, not {value!r}.")
        return None

    def raise_any(self) -> None:
        """Stop, if there are mistakes."""
        if self.found:
            raise PlanError(self.found)


def as_list(value: Any) -> list[Any]:
    """Return a list as it is, and anything else as a list of one."""
    return list(value) if isinstance(value, list | tuple) else [value]
