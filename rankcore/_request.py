"""One analysis that a user asks for, as the hook ``rankcore_analyse`` sees it."""

import contextlib
import contextvars
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from rankcore._contracts.design import Design
from rankcore._contracts.estimator import Estimator
from rankcore._contracts.score import Score
from rankcore._contracts.statistic import Statistic
from rankcore.null._way import Way

_is_within = contextvars.ContextVar("is_within_an_analysis", default=False)


@attrs.frozen(eq=False)
class Request:
    """The components and the settings of one call of `rank_test` or `rank_estimate`.

    Attributes
    ----------
    design : Design
    method : Statistic or Estimator
        Its ``kind`` says which.
    score : Score
        As given, before it adapts to the data.
    alternative : str, or None for an estimate
    way : Way, or None for an estimate
        How the p-value is to be found.
    """

    design: Design
    method: Statistic | Estimator
    score: Score
    alternative: str | None = None
    way: Way | None = None
    _analysis: Callable[["Request"], Any] = attrs.field(kw_only=True, repr=False)

    def run(self) -> Any:
        """Do the analysis, with no hook around it, and return its result."""
        return self._analysis(self)


@contextlib.contextmanager
def within_an_analysis() -> Iterator[None]:
    """Keep the hook ``rankcore_analyse`` from the tests and estimates that are only steps of something else.

    Those that a statistic or an estimator runs are kept from it already. A simulation needs this.
    """
    token = _is_within.set(True)
    try:
        yield
    finally:
        _is_within.reset(token)


def is_within_an_analysis() -> bool:
    """Say whether this thread is within `within_an_analysis`."""
    return _is_within.get()
