"""What the checks of several kinds share: null data, and ways to disturb it."""

import pickle
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, cast

import numpy as np

from rankcore._contracts.design import Design
from rankcore._errors import OptionError
from rankcore._plugins.registry import registry

Maker = Callable[[np.random.Generator, int], dict[str, Any]]


class BreachError(Exception):
    """A contract is not kept. The message says what to mend."""


def expect(holds: Any, advice: str) -> None:
    """Fail a check unless something holds everywhere."""
    if not np.all(holds):
        raise BreachError(advice)


def agree(first: Any, second: Any, tolerance: float = 1e-5) -> bool:
    """Say whether numbers agree, relative to the largest of them."""
    return bool(
        np.all(np.abs(np.subtract(first, second)) <= tolerance * np.max(np.abs(second)) + 1e-9)
    )


def it_pickles(component: Any) -> None:
    """A simulation sends components to other processes."""
    try:
        pickle.loads(pickle.dumps(component))
    except Exception as error:
        raise BreachError(
            f"It cannot be pickled ({error}). Define the class at the top of a module, and keep "
            "lambdas out of its fields."
        ) from None


_MAKERS: dict[str, tuple[Maker, ...]] = {
    "one-sample": (
        lambda r, n: {"x": r.logistic(size=n)},
        lambda r, n: {"x": r.normal(size=(n, 2))},
    ),
    "paired": (
        lambda r, n: {"x": r.logistic(size=n), "y": np.zeros(n)},
        lambda r, n: {"x": r.normal(size=(n, 2)), "y": np.zeros((n, 2))},
    ),
    "groups": (
        lambda r, n: {"y": r.logistic(size=n), "groups": np.arange(n) % 2},
        lambda r, n: {"y": r.logistic(size=n), "groups": np.arange(n) % 3},
    ),
    "ordered": (lambda r, n: {"y": r.logistic(size=n), "groups": np.arange(n) % 3},),
    "signal": (lambda r, n: {"x": r.normal(size=(n, 2)), "signal": r.normal(size=(n, 2))},),
    "linear": (lambda r, n: {"y": r.logistic(size=n), "x": r.normal(size=(n, 2))},),
}


class Example(NamedTuple):
    """A design, and a way to draw its arguments under the null hypothesis."""

    design: type[Design]
    make: Maker

    def draw(self, seed: int = 0, n: int = 24) -> dict[str, Any]:
        return self.make(np.random.default_rng(seed), n)

    def build(self, seed: int = 0, n: int = 24) -> Design:
        return self.design(**self.draw(seed, n))

    def shuffled(self) -> Design:
        """Return `build` with its rows in another order."""
        arguments, data = self.draw(), self.design.data_arguments()
        order = np.random.default_rng(1).permutation(len(arguments[data[0]]))
        return self.design(
            **{k: np.asarray(v)[order] if k in data else v for k, v in arguments.items()}
        )


def examples_of(design: type[Design]) -> list[Example]:
    """Return the kit's own examples of a core design, or the one that another design defines."""
    makers = _MAKERS.get(design.name, (design.example,))
    return [Example(design, make) for make in makers]


def fitting_examples(component: Any, attempt: Callable[[Design], object]) -> Iterator[Example]:
    """Yield the examples of a component's designs, less those that it refuses for their shape."""
    refusal, found = "", False
    for name in component.designs:
        for example in examples_of(cast(type[Design], registry.find("design", name))):
            design = example.build()
            try:
                attempt(design)
            except OptionError as error:
                refusal = str(error)
            else:
                found = True
                yield example
    expect(found, f"It refuses every example of its designs: {refusal}")
