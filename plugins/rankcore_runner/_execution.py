"""Running checked requests, and delivering their report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import rankcore as rc
from rankcore_runner._output import check_target, write_whole
from rankcore_runner._plans.analysis import Analysis
from rankcore_runner._plans.files import Files
from rankcore_runner._plans.studies import Study
from rankcore_runner._reports.formats import choose_format
from rankcore_runner._reports.report import Report
from rankcore_runner._spelling import entry_with_flags

_MOST_ERRORS_SHOWN = 10


def execute(
    title: str,
    requests: Sequence[Analysis | Study],
    files: Files,
    style: str | None,
    output: Path | None,
    plan: Path | None = None,
    **where: Any,
) -> None:
    """Run everything and report it. Then exit with 2 if input was at fault, or 1 for a bug."""
    if output:
        check_target(output, [*filter(None, [plan]), *(source.path for source in files.tables)])
    writer = choose_format(style, output)
    entries = [entry for request in requests for entry in request.run(**where)]
    entries = entries if plan else list(map(entry_with_flags, entries))
    records = [
        {
            "name": source.name,
            "sha256": table.sha256,
            "rows": len(table.lines),
            "notes": table.notes,
        }
        for source, table in files.tables.items()
    ]
    report = Report(title, entries, records, is_of_a_plan=plan is not None)
    if report.successes:
        content = writer.write(report)
        if output:
            write_whole(output, content)
        elif isinstance(content, str) and style not in (None, "text"):  # In UTF-8, on any terminal.
            click.echo(content.encode(errors="backslashreplace"), nl=False)
        else:
            click.echo(content, nl=False)
    for failure in report.failures[:_MOST_ERRORS_SHOWN]:
        click.echo(f"Error: {rc.printable(str(failure))}", err=True)
    if report.failures:
        raise click.exceptions.Exit(1 if any(failure.is_bug for failure in report.failures) else 2)
