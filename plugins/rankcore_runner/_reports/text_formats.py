"""Reports as text, JSON, CSV and Markdown."""

import csv
import io
import json
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import rankcore as rc
from rankcore_runner._plans.entries import Failure, Success, TableResult
from rankcore_runner._reports.account import Account, account_of
from rankcore_runner._reports.report import Report, in_words

RESULTS_FORMAT = 1


def as_text(report: Report) -> str:
    blocks = []
    for entry in report.shown:
        if isinstance(entry, Failure):
            blocks.append(f"FAILED {rc.printable(str(entry))}")
        else:
            blocks.append(_as_text(entry, account_of(entry, is_of_a_plan=report.is_of_a_plan)))
    return "\n\n".join([*blocks, report.record().text()]) + "\n"


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        rc.printable(text), 100, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False
    )


def _as_text(entry: Success, account: Account) -> str:
    title, _, rest = account.summary.text().partition("\n")
    if not account.sentence:
        title = ": ".join(filter(None, [title, rc.printable(account.method)]))
        return "\n".join([title, *_wrapped(in_words(entry)), rest])
    lines = [title, *_wrapped(account.method), *_wrapped(in_words(entry)), rest, ""]
    return "\n".join([*lines, *_wrapped(account.sentence), *_wrapped(account.advice)])


def as_json(report: Report) -> str:
    content = {
        "format": RESULTS_FORMAT,
        "title": report.title,
        "versions": report.versions(),
        "plugins": [plugin.full_name for plugin in report.plugins()],
        "seeds": report.seeds(),
        "files": report.files,
        "results": [entry.result.to_dict() for entry in report.successes],
        "failures": [
            {"place": failure.place, "error": failure.error} for failure in report.failures
        ],
    }
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def as_csv(report: Report) -> str:
    """Write a row for each test, member of a family, coefficient, row of a table, and failure."""
    record = {
        "plugins": " ".join(plugin.full_name for plugin in report.plugins()),
        "versions": " ".join(f"{name}={version}" for name, version in report.versions().items()),
        "file_notes": " ".join(report.notes),
    }
    rows: list[dict[str, Any]] = []
    for entry in report.entries:
        rows += (
            _rows(entry)
            if isinstance(entry, Success)
            else [{"kind": "failure", "name": entry.place, "error": entry.error}]
        )
    last = ["description", "warnings", "seed", "data_sha256", *record]
    keys = [key for key in dict.fromkeys(key for row in rows for key in row) if key not in last]
    text = io.StringIO()
    writer = csv.DictWriter(text, keys + last, lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in (row | record).items()} for row in rows)
    return text.getvalue()


def _rows(entry: Success) -> Iterator[dict[str, Any]]:
    result = entry.result.to_dict()
    details = result["details"]
    shared = {
        key: result[key]
        for key in ("kind", "name", "design", "data", "scores", "n")
        if result.get(key)
    }
    shared |= {
        key: details[key]
        for key in ("outcome", "rows_omitted", "where", "counts")
        if key in details
    }
    shared |= dict(zip(["level"], details.get("by", {}).values(), strict=False))
    shared |= {"description": in_words(entry), "warnings": " ".join(result["warnings"])}
    shared |= {"seed": entry.seed, "data_sha256": entry.sha256}
    if isinstance(entry.result, rc.TestResult):
        own = {
            key: result[key]
            for key in ("test", "statistic", "df", "pvalue", "method", "alternative")
        }
        own |= {key: details[key] for key in ("adjusted_pvalue", "adjustment") if key in details}
        if "table" not in result:
            own |= {key: True for key in details if key.endswith("pvalue_is_bound")}
            own |= {key: details[key] for key in entry.effect_sizes if key in details}
            yield shared | own
            return
        own.setdefault("adjustment", details.get("adjust"))
        # A member's own columns, such as "n", come before the family's.
        for row in result["table"]:
            yield shared | own | row
    elif isinstance(entry.result, rc.EstimateResult):
        columns = {
            "term": result["names"],
            "estimate": result["estimate"],
            "stderr": result["stderr"],
        }
        columns |= {key: result["confidence_interval"][key] for key in ("low", "high")}
        columns |= {"pvalue": result["pvalues"]} if "pvalues" in result else {}
        for values in zip(
            *(np.atleast_1d(np.array(c, dtype=object)) for c in columns.values()), strict=True
        ):
            yield (
                shared
                | {"estimator": result["estimator"]}
                | dict(zip(columns, values, strict=True))
            )
        yield from (shared | {"kind": "anova"} | row for row in result.get("anova", ()))
    else:
        assert isinstance(entry.result, TableResult)
        settings = [f"{key}={value}" for key, value in details.items()]
        shared["description"] = "; ".join([entry.result.title, *settings])
        for row, exact in zip(result["rows"], entry.result.rows, strict=True):
            yield shared | row | {key: math.inf for key in row if exact[key] == math.inf}


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = " ".join(map(str, value))
    if not isinstance(value, str):
        return value
    # A spreadsheet runs a cell that begins like a formula, also after splitting at a semicolon.
    return re.sub(r"(^|;)(?=[\s\"]*[-+=@])", r"\1'", rc.printable(value))


def _escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~#$!@]|:(?=//)|(?<=www)\.)", r"\\\1", rc.printable(text))


def _markdown_table(rows: Sequence[Sequence[str]], rule: str) -> str:
    lines = [f"| {' | '.join(map(_escaped, row))} |" for row in rows]
    return "\n".join([lines[0], "|---|" + f"{rule}|" * (len(rows[0]) - 1), *lines[1:]])


def _markdown(summary: rc.Summary, words: str = "") -> list[str]:
    blocks = [f"## {_escaped(summary.title)}", _escaped(words)]
    blocks += [_markdown_table([("", ""), *summary.lines()], "---")] if summary.facts else []
    blocks += (_markdown_table(table, "--:") for table in summary.cells())
    return blocks + [f"**Warning:** {_escaped(warning)}" for warning in summary.warnings]


def as_markdown(report: Report) -> str:
    blocks = [f"# {_escaped(report.title)}"]
    for entry in report.shown:
        if isinstance(entry, Failure):
            blocks += [f"## Failed: {_escaped(entry.place)}", f"**Error:** {_escaped(entry.error)}"]
        else:
            summary, method, words, advice = account_of(entry, is_of_a_plan=report.is_of_a_plan)
            summary = summary if words else entry.result.summary()
            blocks += _markdown(
                summary, f"{method}. {in_words(entry)}" if words else in_words(entry)
            )
            blocks += [f"> {_escaped(words)}" * bool(words), _escaped(advice)]
    return "\n\n".join(filter(None, blocks + _markdown(report.record()))) + "\n"
