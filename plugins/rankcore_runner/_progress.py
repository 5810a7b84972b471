"""A progress bar, on a terminal only."""

import contextlib
import sys
from collections.abc import Callable, Iterator

import click

import rankcore as rc


@contextlib.contextmanager
def progress(length: int, label: str) -> Iterator[Callable[[int], None]]:
    """Yield the function that advances the bar."""
    hidden = length < 2 or not sys.stderr.isatty()
    with click.progressbar(
        length=length, label=rc.printable(label), file=sys.stderr, hidden=hidden
    ) as bar:
        yield bar.update
