"""The law of a linear statistic."""

import math
from collections.abc import Callable
from typing import cast

from rankcore import Floats, Integers
from rankcore.null import ExactLaw, LinearForm, Rearrangements
from rankcore_null._exact_laws.reach import require_reach


class LinearLaw(ExactLaw):
    """A linear statistic's description, with an exact way to its law if there is one."""

    def __init__(self, law: ExactLaw | None, form: Callable[[], LinearForm]) -> None:
        self._law, self._form = law, form

    @property
    def work(self) -> float:
        return self._law.work if self._law else math.inf

    def upper(self, t: float) -> float:
        require_reach(self.work)
        return cast(ExactLaw, self._law).upper(t)

    def lower(self, t: float) -> float:
        require_reach(self.work)
        return cast(ExactLaw, self._law).lower(t)

    def linear_form(self) -> LinearForm:
        return self._form()

    def tabulated(self) -> tuple[Floats, Floats] | None:
        return self._law.tabulated() if self._law else None

    def with_short_rows(self) -> tuple[Callable[[Integers], Floats], Rearrangements] | None:
        return self._law.with_short_rows() if self._law else None
