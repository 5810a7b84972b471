"""Collecting Python's warnings for the report."""

import contextlib
import re
import warnings
from collections.abc import Iterable, Iterator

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


def at_level(warnings: Iterable[str], level: float) -> tuple[str, ...]:
    """Leave out repeats, and that an interval which is not shown has no bounds."""
    other = re.compile(rf"a bounded (?!{re.escape(f'{100 * level:g}')}%)[\d.]+% interval")
    return tuple(warning for warning in dict.fromkeys(warnings) if not other.search(warning))
