"""Collecting Python's warnings for the report."""

import contextlib
import warnings
from collections.abc import Iterator

# Python shows these only to programmers.
_HIDDEN = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Yield a list that holds, after the block, the text of each distinct warning given within it."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield texts
        finally:
            texts += dict.fromkeys(
                str(w.message) for w in caught if not issubclass(w.category, _HIDDEN)
            )
