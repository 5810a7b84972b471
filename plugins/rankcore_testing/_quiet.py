"""Holding back a component's warnings while it is checked, in this thread only."""

import contextlib
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import rankcore as rc


class _InThisThread:
    """Stands in a filter for the pattern of a message, so that it leaves other threads alone."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self._thread


@contextlib.contextmanager
def without_any_warnings() -> Iterator[None]:
    """Also hold back a `rankcore.RankcoreWarning` that a plugin hands to ``warnings.warn`` itself."""
    filters: Any = warnings.filters
    own = ("ignore", _InThisThread(), rc.RankcoreWarning, None, 0)
    filters.insert(0, own)
    try:
        with rc.data.without_warnings():
            yield
    finally:
        with contextlib.suppress(ValueError):  # The plugin may have reset the filters.
            filters.remove(own)
