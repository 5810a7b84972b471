"""A family's parts, of which a p-value may need only a few."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import rankcore as rc


class OnDemand(Sequence[rc.null.Evaluation | None]):
    """Evaluations that are made when they are first looked up."""

    def __init__(self, count: int, make: Callable[[int], rc.null.Evaluation | None]) -> None:
        self._places, self._make = range(count), functools.cache(make)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, place: Any) -> Any:
        return self._make(self._places[place])
