"""The flags and arguments that several commands share."""

from collections.abc import Callable
from pathlib import Path

import click

Command = Callable[..., None]
PATH = click.Path(path_type=Path, readable=False)


def _all(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


report = _all(
    click.option(
        "--format",
        "style",
        metavar="NAME",
        help="text, json, csv, markdown, html, or a plugin's. By default as the output file's name ends.",
    ),
    click.option("-o", "--output", type=PATH, help="Write to this file."),
)
scores = click.option(
    "--scores",
    multiple=True,
    metavar="SPEC",
    help="Such as normal or 'student(df=3)'. Repeat it for several.",
)
assignments = click.argument("assignments", nargs=-1, metavar="KEY=VALUE...")
reading = _all(
    click.option("--sheet", help="The sheet of an Excel file."),
    click.option("--encoding", help="Such as cp1251."),
    click.option("--delimiter", help="One character, or tab."),
    click.option("--decimal", help="The decimal mark: . or ,"),
    click.option("--header", type=int, metavar="LINE", help="The line that has the names."),
    click.option(
        "--missing",
        multiple=True,
        metavar="TEXT",
        help="A spelling of a missing value; these replace the usual ones.",
    ),
    click.option(
        "--summary-rows", metavar="drop|keep", help="What to do with a row such as a total."
    ),
)
analysis = _all(
    click.argument("data"),
    click.argument("design"),
    assignments,
    scores,
    click.option("--nan-policy", metavar="raise|omit", help="What to do with missing values."),
    click.option("--by", metavar="COLUMN", help="Run it for each level of this column."),
    click.option(
        "--outcomes", metavar="COLUMNS", help="Run it for each of these: a list or a pattern."
    ),
    reading,
    report,
)
where = _all(
    click.option(
        "--workers", type=click.IntRange(1), default=1, help="Simulate in this many processes."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster."),
)
