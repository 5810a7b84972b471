"""Making the contents of a result immutable, and turning them into JSON's types."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from rankcore._arrays import read_only


class FrozenMapping(Mapping[str, Any]):
    """A mapping that cannot be changed and, unlike a mapping proxy, can be pickled."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self._items = {key: freeze(value) for key, value in items.items()}

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._items,)


PLAIN = frozenset((type(None), str, float, int, bool, FrozenMapping))


def freeze(value: Any) -> Any:
    """Return an immutable equal of a number, an array, a list or a mapping."""
    if type(value) in PLAIN:
        return value
    if type(value) in (list, tuple):
        return tuple(map(freeze, value))
    if type(value) is dict:
        return FrozenMapping(value)
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        return value.item()
    if isinstance(value, np.ndarray):
        return read_only(value.copy()) if value.flags.writeable else value
    if isinstance(value, Mapping):
        return FrozenMapping(value)
    return value


def plain(value: Any) -> Any:
    """Return a value in the types of strict JSON. A number that is not finite becomes None."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
