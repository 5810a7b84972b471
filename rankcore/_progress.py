"""Saying how far a long run has come."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")
_PATIENCE, _INTERVAL = 2.0, 0.2  # Seconds.


def progress(items: Iterable[_Item], total: int, label: str) -> Iterator[_Item]:
    """Yield some items; after two seconds, show the share done on a terminal or in a notebook.

    Parameters
    ----------
    items : iterable
    total : int
        Their number.
    label : str
    """
    is_seen = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    due, line = time.monotonic() + _PATIENCE, ""
    try:
        for done, item in enumerate(items):
            if is_seen and time.monotonic() > due:
                due, line = time.monotonic() + _INTERVAL, f"{label}: {done / total:4.0%}"
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
            yield item
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
