"""Null data on which a design and its methods are checked."""

from typing import Any

import numpy as np

from rankcore._component import Component
from rankcore._errors import PluginError


class WithExamples(Component):
    """What the conformance kit asks."""

    __slots__ = ()

    @classmethod
    def example(cls, rng: np.random.Generator, n: int) -> dict[str, Any]:
        """Draw the constructor's arguments for about n rows under the null, for `rankcore.testing`."""
        raise PluginError(f"To be checked, the {cls.name} design must define example(rng, n).")

    @classmethod
    def examples(cls, rng: np.random.Generator, n: int) -> list[dict[str, Any]]:
        """Do as `example` for each shape that the data can have; by default there is one."""
        return [cls.example(rng, n)]
