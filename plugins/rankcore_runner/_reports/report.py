"""What a report holds, whatever its format."""

import importlib.metadata
import platform
from collections.abc import Sequence
from typing import Any

import attrs

import rankcore as rc
from rankcore_runner._plans.entries import Entry, Failure, Success
from rankcore_runner._plans.screening import gathered
from rankcore_runner._reports.sentence import method_of


@attrs.frozen
class Report:
    """The entries of a run, and a record of each data file: its name, hash, rows and notes."""

    title: str
    entries: Sequence[Entry]
    files: Sequence[dict[str, Any]]
    is_of_a_plan: bool = True

    @property
    def shown(self) -> list[Entry]:
        """The entries for a reader, who gets many outcomes as one table."""
        return gathered(self.entries)

    @property
    def successes(self) -> list[Success]:
        return [entry for entry in self.entries if isinstance(entry, Success)]

    @property
    def results(self) -> list[rc.Result]:
        return [entry.result for entry in self.successes]

    @property
    def failures(self) -> list[Failure]:
        return [entry for entry in self.entries if isinstance(entry, Failure)]

    @property
    def notes(self) -> list[str]:
        """What was skipped or assumed in reading the files."""
        return [f"{file['name']}: {note}" for file in self.files for note in file["notes"]]

    def plugins(self) -> list[Any]:
        """Return the plugins whose components gave the results."""
        used = {component for entry in self.successes for component in entry.components}
        return [plugin for plugin in rc.registry.plugins() if used.intersection(plugin.components)]

    def versions(self) -> dict[str, str]:
        """Return the versions of Python, the numerical libraries, and the plugins' packages."""
        found = {"rankcore": rc.__version__, "python": platform.python_version()}
        found |= {name: importlib.metadata.version(name) for name in ("numpy", "scipy", "pandas")}
        return found | {plugin.distribution: plugin.version for plugin in self.plugins()}

    def seeds(self) -> list[int]:
        return sorted({entry.seed for entry in self.successes if entry.seed is not None})

    def record(self) -> rc.Summary:
        """Say what is needed to repeat the run."""
        facts = [
            (file["name"], f"{file['rows']} rows, SHA-256 {file['sha256']}") for file in self.files
        ]
        facts += [("seed", ", ".join(map(str, self.seeds())))] if self.seeds() else []
        facts.append(
            ("plugins", ", ".join(p.full_name.removeprefix("rankcore:") for p in self.plugins()))
        )
        facts.append(("versions", ", ".join(f"{name} {v}" for name, v in self.versions().items())))
        return rc.Summary("Record", facts, warnings=self.notes)


def in_words(entry: Success) -> str:
    """Say what was tested or estimated, on how many observations, and how the p-value was got."""
    result = entry.result
    left_out = result.details.get("rows_omitted", 0)
    rows = f"{result.n} observations" + (
        f", leaving out {left_out} with a missing value" if left_out else ""
    )
    if isinstance(result, rc.EstimateResult):
        return f"Estimated from {rows}, with {100 * result.shown_level:g}% confidence intervals."
    if not isinstance(result, rc.TestResult):
        return ""
    how = _source_of_pvalue(result)
    if joint_law := result.details.get("joint_law"):
        by = "the joint large-sample distribution" if joint_law == "asymptotic" else joint_law
        how += f", before it is adjusted by {by}"
    return f"Tested whether {result.hypothesis}, against {entry.against}, on {rows}. The p-value is {how}."


def _source_of_pvalue(result: rc.TestResult) -> str:
    method = method_of(result)
    if method is None or method.description is None:
        return f"from the method {result.method}"
    return str(method.description).replace("{n_resamples}", str(result.details.get("n_resamples")))
