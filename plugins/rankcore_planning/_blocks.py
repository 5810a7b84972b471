"""Blocks of replicates, and running them here, in other processes, or on an executor."""

import concurrent.futures
import contextlib
import functools
import pickle
import signal
from collections.abc import Callable
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

import rankcore as rc
from rankcore.data import without_warnings
from rankcore_planning import _checks as check

_KINDS = ("score", "design", "statistic", "estimator", "scatter", "density")


class Block(NamedTuple):
    """Some replicates of one cell, with a seed of their own."""

    draw: Callable[[np.random.Generator, Any, float, rc.Density], rc.Design]
    cell: tuple[Any, rc.Density, float]
    calls: tuple[dict[str, Any], ...]
    alpha: float
    replicates: int
    seed: np.random.SeedSequence


_Outcome = tuple[rc.Integers, dict[int, str]]


def _count(block: Block) -> _Outcome:
    """Count each test's rejections and failures."""
    (n, density, shift), rng = block.cell, np.random.default_rng(block.seed)
    counts, reasons = np.zeros((len(block.calls), 2), dtype=np.intp), {}
    with without_warnings():
        for _ in range(block.replicates):
            design, stream = block.draw(rng, n, shift, density), int(rng.integers(2**62))
            for test, call in enumerate(block.calls):
                try:
                    counts[test, 0] += _pvalue(design, rng=stream, **call) <= block.alpha
                except (rc.DataError, rc.ConvergenceError) as error:
                    counts[test, 1] += 1
                    reasons[test] = str(error)
    return counts, reasons


def _pvalue(
    design: rc.Design,
    statistic: rc.Statistic,
    scores: rc.Score,
    alternative: str | None = None,
    **settings: Any,
) -> float:
    """Return that of `rankcore.rank_test`, with no result and so no warnings."""
    alternative, way = alternative or design.alternatives[0], rc.null.Way(**settings)
    check.choice("alternative", alternative, *design.alternatives)
    evaluation = rc.evaluate(statistic, design.for_method(statistic), scores, alternative)
    alternative = design.usual_alternative(alternative)
    if isinstance(evaluation, rc.null.Family):
        return float(rc.null.findings_of(evaluation, alternative, way).adjusted.min())
    return rc.null.pvalue(evaluation, alternative, **settings)


def _packed(blocks: list[Block]) -> bytes:
    """Pickle what the blocks share by value, so that a fresh process has what a notebook defined."""
    installed = {component for plugin in rc.registry.plugins() for component in plugin.components}
    by_hand = [c for kind in _KINDS for c in rc.registry.components(kind) if c not in installed]
    cells = {block.seed.spawn_key[0]: block.cell for block in blocks}
    try:
        return bytes(cloudpickle.dumps((blocks[0], cells, [c for c in by_hand if _pickles(c)])))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise rc.OptionError(
            f"Other processes need the design's function and the components to be pickled: {error}"
        ) from None


def _pickles(thing: object) -> bool:
    with contextlib.suppress(Exception):  # One that is not in use is no obstacle.
        return bool(cloudpickle.dumps(thing))
    return False


@functools.lru_cache(maxsize=1)
def _unpacked(shared: bytes) -> tuple[Block, dict[int, Any]]:
    block, cells, by_hand = pickle.loads(shared)
    for component in by_hand:
        rc.registry.register(component, replace=True)
    return block, cells


def _count_elsewhere(shared: bytes, replicates: int, seed: np.random.SeedSequence) -> _Outcome:
    block, cells = _unpacked(shared)
    return _count(block._replace(cell=cells[seed.spawn_key[0]], replicates=replicates, seed=seed))


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def run(blocks: list[Block], workers: int, executor: concurrent.futures.Executor | None) -> Any:
    """Yield each block's counts, in order."""
    if executor is None and workers == 1:
        yield from map(_count, blocks)
        return
    with contextlib.ExitStack() as stack:
        if executor is None or isinstance(executor, concurrent.futures.ProcessPoolExecutor):
            shared = _packed(blocks)
            jobs: list[tuple[Any, ...]] = [
                (_count_elsewhere, shared, b.replicates, b.seed) for b in blocks
            ]
        else:
            jobs = [(_count_fields, *block) for block in blocks]
        if executor is None:
            executor = stack.enter_context(
                concurrent.futures.ProcessPoolExecutor(
                    min(workers, len(blocks)), initializer=_leave_interrupts_to_the_parent
                )
            )
        futures = [executor.submit(*job) for job in jobs]
        try:
            yield from (future.result() for future in futures)
        finally:
            for future in futures:
                future.cancel()


def _count_fields(*fields: Any) -> _Outcome:
    """Dask would take a tuple that begins with a function for a task of its own."""
    return _count(Block(*fields))
