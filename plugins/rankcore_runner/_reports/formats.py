"""The formats of the report, and the choice among them."""

from pathlib import Path

import rankcore as rc
from rankcore_runner._reports import text_formats
from rankcore_runner._reports.page import as_html
from rankcore_runner._reports.report import Report
from rankcore_runner.hookspecs import ReportFormat


class Text(ReportFormat):
    """For a terminal."""

    name, suffixes = "text", (".txt", ".text", ".log", ".out", "")

    def write(self, report: Report) -> str:
        return text_formats.as_text(report)


class Json(ReportFormat):
    """For programs."""

    name, suffixes = "json", (".json",)

    def write(self, report: Report) -> str:
        return text_formats.as_json(report)


class Csv(ReportFormat):
    """For spreadsheets."""

    name, suffixes = "csv", (".csv",)

    def write(self, report: Report) -> str:
        return text_formats.as_csv(report)


class Markdown(ReportFormat):
    """For notes."""

    name, suffixes = "markdown", (".md", ".markdown")

    def write(self, report: Report) -> str:
        return text_formats.as_markdown(report)


class Html(ReportFormat):
    """One page, with plots."""

    name, suffixes = "html", (".html", ".htm")

    def write(self, report: Report) -> str:
        return as_html(report)


FORMATS: list[type[ReportFormat]] = [Text, Json, Csv, Markdown, Html]


def choose_format(name: str | None, output: Path | None) -> ReportFormat:
    """Return the format of that name, or else the one that the output file's ending asks for."""
    formats = rc.registry.collect("rankcore_report_formats", ReportFormat)  # type: ignore[type-abstract]
    suffix = output.suffix.lower() if output else ""
    for candidate in formats:
        if candidate.name == name or (name is None and suffix in candidate.suffixes):
            return candidate()
    if name is not None:
        raise rc.OptionError.unknown("format", name, (candidate.name for candidate in formats))
    endings = ", ".join(candidate.suffixes[0] for candidate in formats if candidate.suffixes)
    raise rc.OptionError(
        f"Cannot write a {suffix} file. End the name with one of {endings}, or give --format. "
        "For a PDF, print the HTML page from a browser."
    )
