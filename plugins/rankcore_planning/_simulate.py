"""The level and the power of tests, by simulation."""

import concurrent.futures
import contextlib
import itertools
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

import rankcore as rc
from rankcore.data import warn
from rankcore_planning import _checks as check
from rankcore_planning._blocks import Block, run
from rankcore_planning._scenarios import Scenario, doubt_symmetry

if TYPE_CHECKING:
    import pandas as pd

_BLOCK = 100
_FAR_FROM_THE_TAIL = 0.01
_MOST_BLOCKS = 10**6
_SETTINGS = ("alternative", "method", "n_resamples", "refine_below")


def simulate(
    design: str | Callable[[np.random.Generator, Any, float, rc.Density], rc.Design],
    tests: Any = "wilcoxon",
    *,
    n: Any,
    shifts: Any = (0, 1),
    effect: Any = 1,
    densities: Any = "normal",
    alpha: float = 0.05,
    replicates: int = 1000,
    seed: int = 0,
    workers: int = 1,
    executor: concurrent.futures.Executor | None = None,
    progress: bool | None = None,
) -> "pd.DataFrame":
    """Estimate how often some tests reject, for each sample size, density and shift.

    All the tests see the same data sets. Each block of 100 replicates has a seed of its own, so the
    result does not depend on where the blocks run.

    Parameters
    ----------
    design : str, type or callable
        A design that defines `rankcore.Design.simulated`, or its name; or a function
        ``(rng, n, shift, density)`` that returns a design.
    tests : list
        Each is a score, or a mapping of the arguments of `rankcore.rank_test` with perhaps a ``name``.
    n : int or list
        The sample sizes to try. For groups, each is the size of every group, or a list of sizes.
    shifts : list of float
        Multiples of the effect. The shift 0 gives the level.
    effect : float or array_like
        As for `power`. The predictors of a linear model are standard normal, and a signal is this
        vector in every row.
    densities : list
        Of the errors. For one sample, pairs or a signal, they are centred at their median.
    alpha : float
    replicates, seed : int
    workers : int
        The number of local processes.
    executor : concurrent.futures.Executor, optional
        Runs the blocks instead, such as ``distributed.Client(address).get_executor()``.
    progress : bool, optional
        Whether to show a bar; by default, on a terminal.

    Returns
    -------
    DataFrame
        A row for each ``n``, ``density``, ``shift`` and ``test``, with the share of rejections ``power``
        and its Monte Carlo error ``stderr``. ``replicates`` counts the data sets that gave a p-value,
        and ``failed`` those on which the test could not be done.
    """
    import pandas as pd

    check.number("alpha", alpha, 0, 1)
    for name, value, low in (
        ("replicates", replicates, 0),
        ("seed", seed, -1),
        ("workers", workers, 0),
    ):
        check.number(name, value, low, whole=True)
    draw: Any = design
    if isinstance(design, type) or not callable(design):
        draw = Scenario(check.design(design), check.numbers("effect", effect))
    laws = [rc.Density.resolve(density) for density in check.listed(densities)]
    cells = list(itertools.product(check.listed(n), laws, check.numbers("shifts", shifts).tolist()))
    if not cells or not check.listed(tests) or len(cells) * replicates > _BLOCK * _MOST_BLOCKS:
        raise rc.OptionError(
            f"A simulation needs a test, a size and a density; "
            f"it draws at most {_BLOCK * _MOST_BLOCKS:.0e} data sets."
        )
    examples = [
        draw(np.random.default_rng(seed), size, 0.0, law)
        for size, law, shift in cells
        if shift == cells[0][2]
    ]
    for example in examples:
        if not isinstance(example, rc.Design):
            raise rc.OptionError(
                f"The function must return a design, not a {type(example).__name__}."
            )
    for law in laws if isinstance(draw, Scenario) else ():
        if note := doubt_symmetry(examples[0], law):
            warn(note, stacklevel=2)
    names, calls = zip(*(_resolve(test, examples[0]) for test in check.listed(tests)), strict=True)
    if alpha >= _FAR_FROM_THE_TAIL:  # Working out far tails would take most of the time.
        calls = tuple({"refine_below": 0} | call for call in calls)
    blocks = [
        Block(
            draw,
            cell,
            calls,
            alpha,
            min(_BLOCK, replicates - start),
            np.random.SeedSequence(seed, spawn_key=(c, start)),
        )
        for c, cell in enumerate(cells)
        for start in range(0, replicates, _BLOCK)
    ]
    counts = np.zeros((len(cells), len(calls), 2), dtype=int)
    reasons: dict[int, str] = {}
    with (
        _progress(len(blocks), progress) as advance,
        contextlib.closing(run(blocks, workers, executor)) as outcomes,
    ):
        for block, (found, failures) in zip(blocks, outcomes, strict=True):
            counts[block.seed.spawn_key[0]] += found
            reasons |= failures
            advance(1)
    rows = []
    for (size, law, shift), per_test in zip(cells, counts, strict=True):
        for test, (rejected, failed) in enumerate(per_test.tolist()):
            if failed == replicates:
                raise rc.DataError(
                    f"The test {names[test]!r} failed on every data set of size {size}: {reasons[test]}"
                )
            done, label = replicates - failed, tuple(size) if np.ndim(size) else size
            share = rejected / done
            rows.append(
                (
                    label,
                    law.spec,
                    shift,
                    names[test],
                    share,
                    (share * (1 - share) / done) ** 0.5,
                    done,
                    failed,
                )
            )
    return pd.DataFrame(
        rows, columns=["n", "density", "shift", "test", "power", "stderr", "replicates", "failed"]
    )


def _resolve(test: Any, example: rc.Design) -> tuple[str, dict[str, Any]]:
    """Turn names into instances here, so that a worker needs no registration of its own."""
    options = dict(test) if isinstance(test, Mapping) else {"scores": test}
    name, score = options.pop("name", None), rc.Score.resolve(options.pop("scores", "wilcoxon"))
    settings = {key: options.pop(key) for key in _SETTINGS if key in options}
    spec = options.pop("statistic", None) or rc.registry.default("statistic", example, options)
    statistic = rc.registry.resolve("statistic", spec, design=type(example), options=options)
    assert isinstance(statistic, rc.Statistic)
    parts = [statistic.spec if options or spec != statistic.name else spec]
    parts += [score.spec] * statistic.uses_scores + [str(value) for value in settings.values()]
    return str(name or ", ".join(parts)), {"statistic": statistic, "scores": score, **settings}


@contextlib.contextmanager
def _progress(length: int, show: bool | None) -> Iterator[Callable[[int], None]]:
    import click

    is_shown = sys.stderr.isatty() if show is None else show
    with click.progressbar(
        length=length, label="Simulating", file=sys.stderr, hidden=not is_shown
    ) as bar:
        yield bar.update
