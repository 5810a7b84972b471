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
    click.option("--sheet", help="The sheet of a workbook."),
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
        "--rank-lowest",
        multiple=True,
        metavar="TEXT",
        help="Text that ranks below every number, such as '<0.5' or '<*'.",
    ),
    click.option(
        "--rank-highest",
        multiple=True,
        metavar="TEXT",
        help="Text that ranks above every number, such as Undetermined.",
    ),
    click.option(
        "--summary-rows", metavar="drop|keep", help="What to do with a row such as a total."
    ),
    click.option(
        "--skip",
        type=int,
        metavar="ROWS",
        help="Rows under the header that are no data, such as units.",
    ),
    click.option(
        "--transpose",
        is_flag=True,
        default=None,
        help="The variables are the rows, and the samples the columns.",
    ),
    click.option(
        "--join", metavar="FILE", help="Add its columns, matching the first column of each."
    ),
    click.option(
        "--where",
        metavar="CONDITION",
        help="Keep only some rows, as in \"arm != 'C' and age >= 18\".",
    ),
    click.option(
        "--levels",
        multiple=True,
        metavar="COLUMN=WORDS",
        help="The order of ratings, as in y=poor,fair,good.",
    ),
    click.option("--counts", metavar="COLUMN", help="How many observations each row stands for."),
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
    click.option(
        "--confidence-level", type=float, metavar="LEVEL", help="Of the intervals; by default 0.95."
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
