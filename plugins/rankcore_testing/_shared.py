"""What the checks of several kinds share: null data, and ways to disturb it."""

import contextlib
import functools
import pickle
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

import numpy as np

from rankcore import DataError, Design, Floats, OptionError, Score, registry

_USUAL_ROWS = 24
_DRAWN = {"example", "examples"}
_SMALL_SIZES = (12, 8, 6, 4)  # For a scheme that can be listed in full.

Maker = Callable[[np.random.Generator, int], dict[str, Any]]


class BreachError(Exception):
    """A contract is not kept. The message says what to mend."""


class NotCheckedError(Exception):
    """A check had nothing that it could have failed. The message says why."""


def expect(holds: Any, advice: str) -> None:
    """Fail a check unless something holds everywhere."""
    if not np.all(holds):
        raise BreachError(advice)


def agree(first: Any, second: Any, tolerance: float = 1e-5) -> bool:
    """Say whether numbers agree, relative to the largest of them."""
    size = np.max(np.abs(second), where=np.isfinite(second), initial=0.0)
    return bool(np.all(np.isclose(first, second, rtol=0, atol=tolerance * size + 1e-9)))


def it_pickles(component: Any) -> None:
    """A simulation sends components to other processes."""
    try:
        pickle.loads(pickle.dumps(component))
    except Exception as error:
        raise BreachError(
            f"It cannot be pickled ({error}). Define the class at the top of a module, and keep "
            "lambdas out of its fields."
        ) from None


class Ranks(Score):
    """The kit's own score, so that it needs no particular plugin."""

    name = "ranks"

    def phi(self, u: Floats) -> Floats:
        return u


def require_own(component: object, base: type, *names: str) -> None:
    """Skip a check that would only compare the base class with itself."""
    if all(getattr(type(component), name) is getattr(base, name) for name in names):
        raise NotCheckedError(f"it leaves {', '.join(names)} to the base class")


class Example(NamedTuple):
    """A design, and a way to draw its arguments under the null hypothesis."""

    design: type[Design]
    make: Maker

    def draw(self, seed: int = 0, n: int = _USUAL_ROWS) -> dict[str, Any]:
        return self.make(np.random.default_rng(seed), n)

    def build(self, seed: int = 0, n: int = _USUAL_ROWS) -> Design:
        return self.design(**self.draw(seed, n))

    def small(self) -> Iterator[Design]:
        """Yield it with fewer and fewer rows, as far as the design takes them."""
        for n in _SMALL_SIZES:
            with contextlib.suppress(DataError):
                yield self.build(n=n)

    def with_ties(self) -> "Example":
        """Return the example with only four distinct values in each column of its response."""

        def make(rng: np.random.Generator, n: int) -> dict[str, Any]:
            arguments, response = self.make(rng, n), self.design.data_arguments()[0]
            values = np.asarray(arguments[response], dtype=float)
            cuts = np.quantile(values, [0.25, 0.5, 0.75], axis=0, method="lower")
            middles = np.quantile(values, [0.125, 0.375, 0.625, 0.875], axis=0, method="lower")
            quarters = sum(values > cut for cut in cuts)
            return arguments | {response: np.take_along_axis(middles, np.asarray(quarters), axis=0)}

        return Example(self.design, make)

    def in_blocks(self) -> "Example":
        """Return the example in blocks that differ much, and that mostly go with any groups."""

        def make(rng: np.random.Generator, n: int) -> dict[str, Any]:
            arguments = self.make(rng, n)
            data = [key for key in self.design.data_arguments() if key in arguments]
            labels = [key for key in data if key in self.design.label_arguments]
            rows = len(arguments[data[0]])
            blocks = rng.integers(2, size=rows)
            for key in labels[:1]:
                codes = np.unique(arguments[key], return_inverse=True)[1]
                blocks = np.where(rng.random(rows) < 0.5, codes > codes.mean(), blocks)
            for key in set(data).difference(labels):
                values = np.asarray(arguments[key], dtype=float)
                arguments[key] = (values.T + 10 * values.std() * blocks).T
            return arguments | {"blocks": blocks}

        return Example(self.design, make)

    def shuffled(self) -> Design:
        """Return `build` with its rows in another order."""
        arguments, data = self.draw(), self.design.data_arguments()
        order = np.random.default_rng(1).permutation(len(arguments[data[0]]))
        return self.design(
            **{k: np.asarray(v)[order] if k in data else v for k, v in arguments.items()}
        )


def examples_of(design: type[Design]) -> list[Example]:
    """Return a design's examples. A subclass with its own `example` does not keep its parent's."""
    nearest = next(cls for cls in design.__mro__ if vars(cls).keys() & _DRAWN)
    if "examples" not in vars(nearest):
        return [Example(design, design.example)]
    shapes = range(len(design.examples(np.random.default_rng(0), _USUAL_ROWS)))
    return [Example(design, functools.partial(_example, design, shape)) for shape in shapes]


def _example(design: type[Design], shape: int, rng: np.random.Generator, n: int) -> dict[str, Any]:
    return design.examples(rng, n)[shape]


def _designs_of(component: Any) -> list[type[Design]]:
    if "*" not in component.designs:
        return [cast(type[Design], registry.find("design", name)) for name in component.designs]
    every = cast(tuple[type[Design], ...], registry.components("design"))
    return [d for d in every if any(vars(c).keys() & _DRAWN for c in d.__mro__ if c is not Design)]


def fitting_examples(component: Any, attempt: Callable[[Design], object]) -> Iterator[Example]:
    """Yield the examples of a component's designs, less those that it refuses for their shape."""
    refusal, found = "", False
    for kind in _designs_of(component):
        for example in examples_of(kind):
            design = example.build()
            try:
                attempt(design)
            except OptionError as error:
                refusal = str(error)
            else:
                found = True
                yield example
    expect(found, f"It refuses every example of its designs: {refusal}")
