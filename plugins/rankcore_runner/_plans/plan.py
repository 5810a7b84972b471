"""Reading a plan file."""

import re
from pathlib import Path

import rankcore as rc
from rankcore_runner._plans.analysis import COMPONENT_OF, Analysis
from rankcore_runner._plans.checking import check_analysis
from rankcore_runner._plans.files import LAYOUT_KEYS, Files
from rankcore_runner._plans.mistakes import Mistakes
from rankcore_runner._plans.studies import STUDY_KEYS, Study, check_study
from rankcore_runner._plans.toml import read_toml

PLAN_FORMAT = 1
_SHARED = ("data", "nan_policy", "confidence_level", *LAYOUT_KEYS)
_SETTINGS = ("format", "title", *_SHARED)
_HEADING = re.compile(r"\s*\[\[\s*(\w+)\s*\]\]")


def read_plan(path: Path, files: Files) -> tuple[str, list[Analysis | Study]]:
    """Return a plan's title and its requests, in the order written; or raise all its mistakes."""
    text, plan = read_toml(path)
    if plan.get("format", PLAN_FORMAT) != PLAN_FORMAT:
        raise rc.OptionError(
            f"{path} has the format {plan['format']!r}; this rankcore reads {PLAN_FORMAT}."
        )
    headings = [
        (m[1], line) for line, m in enumerate(map(_HEADING.match, text.split("\n")), 1) if m
    ]
    mistakes, entries = Mistakes(), []
    mistakes.place = path.name
    title = mistakes.text(plan, "title") or path.name
    for kind, listed in mistakes.known_keys(plan, [*_SETTINGS, *COMPONENT_OF, *STUDY_KEYS]).items():
        if kind in _SETTINGS:
            continue
        if not (isinstance(listed, list) and all(isinstance(entry, dict) for entry in listed)):
            mistakes.add(f"Each {kind} must begin with the line [[{kind}]].")
            continue
        lines = [line for heading, line in headings if heading == kind]
        lines = lines if len(lines) == len(listed) else [0] * len(listed)
        entries += [(lines[i], kind, i + 1, entry) for i, entry in enumerate(listed)]
    if not (entries or mistakes.found):
        mistakes.add("It has no [[test]], [[estimate]] or other section.")
    requests: list[Analysis | Study | None] = []
    shared = {key: plan[key] for key in _SHARED if key in plan}
    for line, kind, number, entry in sorted(entries, key=lambda item: item[0]):
        mistakes.place = f"{path.name}{f':{line}' if line else ''}, {kind} {number}"
        if kind in COMPONENT_OF:
            requests.append(check_analysis(kind, entry, files, mistakes, shared))
        else:
            requests.append(check_study(kind, entry, mistakes))
    mistakes.raise_any()
    return title, [request for request in requests if request]
