"""Running checked requests, and delivering their report."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

import rankcore as rc
from rankcore_runner._output import check_target, write_whole
from rankcore_runner._plans.analysis import Analysis
from rankcore_runner._plans.checking import Files
from rankcore_runner._plans.studies import Study
from rankcore_runner._reports import text_formats
from rankcore_runner._reports.page import as_html
from rankcore_runner._reports.report import Report

FORMATS: dict[str, Callable[[Report], str]] = {
    "text": text_formats.as_text,
    "json": text_formats.as_json,
    "csv": text_formats.as_csv,
    "markdown": text_formats.as_markdown,
    "html": as_html,
}
_FORMAT_OF_SUFFIX = {
    **dict.fromkeys([".txt", ".text", ".log", ".out", ""], "text"),
    ".json": "json",
    ".csv": "csv",
    **dict.fromkeys([".md", ".markdown"], "markdown"),
    **dict.fromkeys([".html", ".htm"], "html"),
}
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
        style = style or _format_of(output)
    entries = [entry for request in requests for entry in request.run(**where)]
    records = [
        {
            "name": source.name,
            "sha256": table.sha256,
            "rows": len(table.lines),
            "notes": table.notes,
        }
        for source, table in files.tables.items()
    ]
    report = Report(title, entries, records)
    if report.successes:
        text = FORMATS[style or "text"](report)
        if output:
            write_whole(output, text)
        else:
            click.echo(
                text if style in (None, "text") else text.encode(errors="backslashreplace"),
                nl=False,
            )
    for failure in report.failures[:_MOST_ERRORS_SHOWN]:
        click.echo(f"Error: {rc.printable(str(failure))}", err=True)
    if report.failures:
        raise click.exceptions.Exit(1 if any(failure.is_bug for failure in report.failures) else 2)


def _format_of(output: Path) -> str:
    if output.suffix.lower() not in _FORMAT_OF_SUFFIX:
        raise rc.OptionError(
            f"Cannot write a {output.suffix} file. End the name with .html, .md, .csv, .json or "
            ".txt, or give --format. For a PDF, print the HTML page from a browser."
        )
    return _FORMAT_OF_SUFFIX[output.suffix.lower()]
