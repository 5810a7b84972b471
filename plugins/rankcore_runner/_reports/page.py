"""A report as one self-contained HTML page."""

import html
from collections.abc import Sequence
from pathlib import Path
from typing import cast

import numpy as np

import rankcore as rc
from rankcore_runner._extras import MissingExtraError
from rankcore_runner._plans.entries import Entry, Failure, Success
from rankcore_runner._reports.account import Account, account_of
from rankcore_runner._reports.figures import images
from rankcore_runner._reports.report import Report, in_words

_MOST_FIGURES = 60
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _text(text: str) -> str:
    return html.escape(rc.printable(text))


def _table(rows: Sequence[Sequence[str]]) -> str:
    head = "".join(f"<th>{_text(cell)}</th>" for cell in rows[0])
    body = "".join(
        f"<tr>{''.join(f'<td>{_text(cell)}</td>' for cell in row)}</tr>" for row in rows[1:]
    )
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _paragraph(text: str, kind: str = "") -> str:
    opening = f'<p class="{kind}">' if kind else "<p>"
    return f"{opening}{_text(text)}</p>" if text else ""


def _section(anchor: str, account: Account, words: str = "", figures: str = "") -> str:
    """Put the sentence, the tables and the plots first, and the working after them."""
    summary = account.summary
    facts = "".join(
        f"<dt>{_text(key)}</dt><dd>{_text(value)}</dd>" for key, value in summary.lines()
    )
    parts = [f"<h2>{_text(summary.title)}</h2>", _paragraph(account.method, "method")]
    parts += [
        _paragraph(account.sentence, "sentence"),
        *(_paragraph(w, "warning") for w in summary.warnings),
    ]
    working = [_paragraph(words), f"<dl>{facts}</dl>" * bool(facts)]
    shown = [*map(_table, summary.cells()), figures, _paragraph(account.advice, "method")]
    parts += (
        [*shown, '<div class="working">', *working, "</div>"]
        if account.sentence
        else [*working, *shown]
    )
    return f'<section id="{anchor}">{"".join(parts)}</section>'


def _headline(entry: Entry, account: Account | None) -> tuple[str, str]:
    """Return an entry's line in the overview."""
    if isinstance(entry, Failure):
        return entry.place or "Analysis", "failed"
    result = entry.result
    finding = "estimates" if isinstance(result, rc.EstimateResult) else "table"
    if isinstance(result, rc.TestResult):
        is_bound = "pvalue_is_bound" in result.details or result.pvalue <= 1e-300
        finding = (
            f"p {rc.format_pvalue(result.pvalue, True)}" if is_bound else f"p = {result.pvalue:.3g}"
        )
        if "adjusted_pvalue" in result.details:
            finding += f", adjusted {result.details['adjusted_pvalue']:.3g}"
    elif isinstance(result, rc.EstimateResult) and len(result.names) == 1:
        ends = np.ravel([result.estimate, *result.confidence_interval(result.shown_level)])
        finding = "{:.4g} ({:.4g} to {:.4g})".format(*ends)
    title = (
        account.summary.title
        if account and (account.sentence or entry.screen)
        else result.name or result.data
    )
    title, scores = title or result.summary().title, getattr(result, "scores", None)
    title = f"{title}: {scores}" if scores not in (None, "wilcoxon") else title
    return title, finding + " \N{WARNING SIGN}" * bool(result.warnings)


def _figures(entry: Success, drawn: set[int]) -> str:
    is_first = id(entry.design) not in drawn
    drawn.add(id(entry.design))
    return "".join(
        f'<img alt="{_text(description)}" src="{source}">'
        if source
        else f'<p class="method">{_text(description)}</p>'
        for description, source in images(entry.design, entry.result, is_first=is_first)
    )


def as_html(report: Report) -> str:
    sections, overview, missing = [], [], ""
    drawn: set[int] = set()
    for number, entry in enumerate(report.shown, 1):
        account = (
            account_of(entry, is_of_a_plan=report.is_of_a_plan)
            if isinstance(entry, Success)
            else None
        )
        label, finding = _headline(entry, account)
        overview.append(
            f'<li><a href="#r{number}">{_text(label)}</a><span>{_text(finding)}</span></li>'
        )
        if isinstance(entry, Failure):
            body = f'<h2>Failed: {_text(label)}</h2><p class="failure">{_text(entry.error)}</p>'
            sections.append(f'<section id="r{number}">{body}</section>')
            continue
        try:
            figures = _figures(entry, drawn) if number <= _MOST_FIGURES else ""
        except MissingExtraError as error:
            figures, missing = "", f'<p class="method">No plots were drawn. {_text(str(error))}</p>'
        except ValueError as error:  # matplotlib refuses its own settings.
            figures = f'<p class="method">The plot could not be drawn: {_text(str(error))}</p>'
        sections.append(_section(f"r{number}", cast(Account, account), in_words(entry), figures))
    style = (Path(__file__).parent / "page.css").read_text(encoding="utf-8")
    notes = "".join(f'<p class="warning">{_text(note)}</p>' for note in report.notes)
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{_text(report.title)}</title><style>{style}</style></head><body><main>",
            f"<h1>{_text(report.title)}</h1>{notes}{missing}",
            f'<ol class="overview">{"".join(overview)}</ol>' * (len(overview) > 1),
            *sections,
            _section("record", Account(report.record())),
            "</main></body></html>\n",
        ]
    )
