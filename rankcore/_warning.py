"""Giving warnings, and holding them back in one thread only.

Python's filters of warnings belong to the whole process, so ``warnings.catch_warnings`` in one
thread hides the warnings of the others, and can leave its filter behind for good.
"""

import contextlib
import contextvars
import warnings
from collections.abc import Iterator

from rankcore._errors import RankcoreWarning

_is_quiet = contextvars.ContextVar("is_quiet", default=False)


def warn(message: str, stacklevel: int = 1) -> None:
    """Give a `rankcore.RankcoreWarning`, unless this thread is within `without_warnings`.

    Parameters
    ----------
    message : str
    stacklevel : int
        As for ``warnings.warn``.
    """
    if not _is_quiet.get():
        warnings.warn(message, RankcoreWarning, stacklevel=stacklevel + 1)


@contextlib.contextmanager
def without_warnings() -> Iterator[None]:
    """Hold back what `warn` is given in this thread. Results still list their ``warnings``.

    Examples
    --------
    >>> with without_warnings():
    ...     warn("Nobody sees this.")
    """
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)
