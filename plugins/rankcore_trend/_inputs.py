"""Checking group sizes, spacings and weights."""

import numbers
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import rankcore as rc

# Preston's (1993) curves A to H: the gap i = 1, ..., c - 1 between the groups i and i + 1.
_SHAPES: dict[str, Callable[[rc.Floats, int], Any]] = {
    "equal": lambda i, c: np.ones(c - 1),
    "middle-step": lambda i, c: 1.0 + (i == np.ceil(c / 2)),
    "slightly-convex": lambda i, c: 1 + 0.1 * (i - 1),
    "convex-quadratic": lambda i, c: i,
    "convex-exponential": lambda i, c: 2.0 ** (i - max(1, c - 100)),
    "harmonic": lambda i, c: 1 / i,
    "concave-exponential": lambda i, c: 2.0 ** (1 - i),
    "concave-quadratic": lambda i, c: c - i,
}
_SHAPES |= dict(zip("ABCDEFGH", _SHAPES.values(), strict=True)) | {"linear": _SHAPES["equal"]}


def as_option(value: Any) -> Any:
    """Make a list or an array hashable, so that it can be a component's option."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return tuple(map(as_option, value)) if isinstance(value, list | tuple | range) else value


def _numbers(values: Any, name: str) -> rc.Floats:
    try:
        array = np.atleast_1d(np.asarray(values))
    except ValueError:
        array = np.array([None])
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise rc.OptionError(f"{name} must be finite numbers, not {values!r}.")
    return array.astype(float)


def check_sizes(sizes: Any) -> rc.Floats:
    """Return the share of each group."""
    array = _numbers(sizes, "sizes")
    if array.ndim != 1 or len(array) < 2 or array.min() <= 0:
        raise rc.OptionError(f"sizes must be two or more positive numbers, not {sizes!r}.")
    return array / float(array.sum())


def check_spacings(spacings: Any, groups: int, labels: Sequence[Any] | None = None) -> rc.Floats:
    """Return the gaps between adjacent groups, from numbers, a shape's name, or ``"labels"``."""
    if isinstance(spacings, str):
        if spacings == "labels" and labels is not None:
            return _gaps_between(labels)
        if spacings not in _SHAPES:
            names = [*(["labels"] if labels else []), *_SHAPES]
            raise rc.OptionError.unknown("spacings", spacings, names)
        return np.asarray(_SHAPES[spacings](np.arange(1.0, groups), groups))
    gaps = _numbers(spacings, "spacings")
    if gaps.shape != (groups - 1,):
        raise rc.OptionError(
            f"spacings are the gaps between adjacent groups, so {groups} groups need "
            f"{groups - 1} of them; found {gaps.size}."
        )
    if gaps.min() < 0:
        raise rc.OptionError(
            f"spacings cannot be negative; found {gaps.min():g}. For a falling trend, use the "
            "alternative 'decreasing'."
        )
    if not gaps.any():
        raise rc.OptionError("The spacings are all zero, which is no trend.")
    return gaps


def _gaps_between(labels: Sequence[Any]) -> rc.Floats:
    if not all(isinstance(label, numbers.Real) for label in labels):
        raise rc.OptionError(f"spacings='labels' needs numbers as labels; found {labels[0]!r}.")
    gaps = np.diff(_numbers([float(label) for label in labels], "The labels"))
    if gaps.min() < 0 < gaps.max():
        raise rc.OptionError(f"spacings='labels' needs labels that rise or fall; found {labels}.")
    return np.abs(gaps)


def check_weights(weights: Any, groups: int) -> rc.Floats:
    """Return the weights of the pairs of groups, as the upper triangle of a matrix."""
    if isinstance(weights, str):
        if weights != "all-pairs":
            raise rc.OptionError.unknown("weights", weights, ["all-pairs"])
        return np.triu(np.ones((groups, groups)), 1)
    given, matrix = _numbers(weights, "weights"), np.zeros((groups, groups))
    pairs = np.triu_indices(groups, 1)
    if given.shape == (groups - 1,):
        matrix = np.diag(given, 1)
    elif given.shape == pairs[0].shape:
        matrix[pairs] = given
    elif given.shape == matrix.shape and (not np.tril(given, -1).any() or (given == given.T).all()):
        matrix = np.triu(given, 1)
    else:
        raise rc.OptionError(
            f"For {groups} groups, weights are {groups - 1} numbers (adjacent pairs), "
            f"{len(pairs[0])} (all pairs), or an upper triangular or symmetric {groups} by {groups} "
            f"matrix; found shape {given.shape}."
        )
    if not matrix.any():
        raise rc.OptionError("The weights are all zero.")
    return matrix
