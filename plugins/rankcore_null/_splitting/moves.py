"""Small random changes of rearrangements, each as likely as its reverse."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankcore import Floats, Integers
from rankcore.null import Rearrangements
from rankcore_null._draws import Draws

_FEW_DRAWN, _RARE = 40, 10
_STEPPING = 4  # Entries, on average.
_SWAPPED, _REDRAWN = 0.15, 0.4  # Of few draws, the moves below each of these tosses; the rest step.

Statistic = Callable[[NDArray[Any]], Floats]
# Takes a batch, the share of the entries to change, and a generator; returns a changed copy.
Move = Callable[[NDArray[Any], float, np.random.Generator], NDArray[Any]]


def move_of(scheme: Rearrangements) -> Move | None:
    """Return the move that stays within a scheme, if the core knows the scheme."""
    if type(scheme) is Draws:
        return lambda batch, share, rng: _of_draws(batch, share, rng, scheme.population)
    if scheme.flips_freely():
        return _flipped
    if scheme.permutes_freely():
        return lambda batch, share, rng: _swapped(batch, share, rng, None)
    if (strata := scheme.plain_strata()) is not None:
        return lambda batch, share, rng: _swapped(batch, share, rng, strata)
    return None


def by_rare_labels(
    statistic: Statistic, scheme: Rearrangements
) -> tuple[Statistic, Rearrangements]:
    """Where most rows have one label, swaps seldom change anything; so move only the other labels."""
    labels = scheme.observed
    if type(scheme) is Draws or not scheme.permutes_freely():
        return statistic, scheme
    common = np.sort(labels)[len(labels) // 2]
    rare = np.flatnonzero(labels != common)
    if _RARE * len(rare) > len(labels):
        return statistic, scheme

    def of_places(places: Integers) -> Floats:
        batch = np.full((len(places), len(labels)), common)
        np.put_along_axis(batch, places, labels[rare], axis=1)
        return statistic(batch)

    return of_places, Draws(rare, len(labels))


def _windows(length: int, rows: int, share: float, rng: np.random.Generator) -> Integers:
    """Give each row its own run of places in a list that has been shuffled."""
    count = int(np.clip(share * length + rng.random(), 1, max(length // 2, 1)))
    return np.asarray((rng.integers(length, size=(rows, 1)) + np.arange(count)) % length)


def _places(batch: NDArray[Any], columns: Integers) -> Integers:
    return np.asarray(columns + batch.shape[1] * np.arange(len(batch))[:, None])


def _flipped(batch: NDArray[Any], share: float, rng: np.random.Generator) -> NDArray[Any]:
    n, moved = batch.shape[1], batch.copy()
    moved.ravel()[_places(batch, rng.permutation(n)[_windows(n, len(batch), share, rng)])] *= -1
    return moved


def _swapped(
    batch: NDArray[Any], share: float, rng: np.random.Generator, strata: Integers | None
) -> NDArray[Any]:
    order = rng.permutation(batch.shape[1])
    firsts = np.arange(0, len(order) - 1, 2)
    if strata is not None:
        order = order[np.argsort(strata[order], kind="stable")]
        ordered = strata[order]
        is_even = (np.arange(len(order)) - np.searchsorted(ordered, ordered)) % 2 == 0
        firsts = rng.permutation(np.flatnonzero(is_even[:-1] & (ordered[1:] == ordered[:-1])))
    chosen, moved = firsts[_windows(len(firsts), len(batch), share, rng)], batch.copy()
    one, other, flat = (
        _places(batch, order[chosen]),
        _places(batch, order[chosen + 1]),
        moved.ravel(),
    )
    flat[one], flat[other] = flat[other], flat[one]
    return moved


def _of_draws(batch: Integers, share: float, rng: np.random.Generator, population: int) -> Integers:
    """Few rows must all lie far out, where a fresh draw seldom lands; so they mostly take steps."""
    m, toss = batch.shape[1], rng.random()
    if m > 1 and toss < _SWAPPED:
        return _swapped(batch, share, rng, None)
    if m <= _FEW_DRAWN and toss > _REDRAWN:
        return _stepped(batch, rng, population)
    return _redrawn(batch, share, rng, population)


def _stepped(batch: Integers, rng: np.random.Generator, population: int) -> Integers:
    """Move some entries to nearby rows, at a distance of any scale; a clash undoes the move."""
    scales = population ** rng.random((len(batch), 1))
    is_moved = rng.random(batch.shape) * batch.shape[1] < _STEPPING
    moved = (
        batch + np.rint(rng.normal(size=batch.shape) * scales * is_moved).astype(np.intp)
    ) % population
    clashes = (np.diff(np.sort(moved, axis=1), axis=1) == 0).any(axis=1)
    return np.where(clashes[:, None], batch, moved)


def _redrawn(batch: Integers, share: float, rng: np.random.Generator, population: int) -> Integers:
    """Replace entries by other rows; one that is drawn already, or twice, leaves its entry as it is."""
    (rows, m), moved = batch.shape, batch.copy()
    places = _places(batch, rng.permutation(m)[_windows(m, rows, share, rng)])
    drawn = rng.integers(population, size=places.shape)
    offsets = population * np.arange(rows)[:, None]
    taken = np.sort(np.hstack((batch, drawn)), axis=1) + offsets
    repeated = taken[:, 1:][taken[:, 1:] == taken[:, :-1]]
    is_free = ~np.isin(drawn + offsets, repeated)
    moved.ravel()[places[is_free]] = drawn[is_free]
    return moved
